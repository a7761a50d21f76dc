"use cps";
import { call, cast, countChildren, deleteChild, exit, inspect, isAlive, kill, receive, restartChild } from "segno/otp";
import { self, send, sleep, spawn, start, startChild, startLink, stop, supervisor, terminateChild } from "segno/otp";
import { trapExits, unlink, whereis, whichChildren } from "segno/otp";
import { beforeEach, describe, expect } from "vitest";
import { failureOf, fateOf, idle, now, processTest, settle, thrownBy, useWorld, world } from "./support.js";

useWorld();

/** "+a" for each start of the child a, and "-a" for each time that its supervisor stops it. */
let events;
beforeEach(() => void (events = []));
const eventsSoFar = () => events.splice(0).join(" ");

/** A child that is registered under its id, and exits with whatever is cast to it. */
function child(id, { init, terminate, ...spec } = {}) {
  const server = {
    init: () => init?.() ?? (events.push(`+${id}`), { state: 0 }),
    handleCast: (reason) => ({ stop: reason, state: "by itself" }),
    terminate: (_reason, state) => state === 0 && (terminate?.(), events.push(`-${id}`)),
  };
  return { id, start: () => startLink(server, null, { name: id, trapExits: true }), ...spec };
}

function tree(spec, ...children) {
  const pid = start(supervisor({ intensity: 100, ...spec, children: children.map((c) => (c.id ? c : child(c))) }));
  events.length = 0;
  return pid;
}

function end(id, reason = "boom") {
  cast(id, reason);
  settle();
  return eventsSoFar();
}

const statuses = (pid) => Object.fromEntries(whichChildren(pid).map(({ id, status }) => [id, status]));

describe("starting", () => {
  processTest("goes one by one, in order, and returns after the last", () => {
    const slow = (id, ms) => child(id, { init: () => sleep(ms) });
    startLink(supervisor({ children: [slow("a", 30), slow("b", 20), slow("c", 10)] }));
    expect([eventsSoFar(), now()]).toEqual(["+a +b +c", 60]);
  });

  processTest("on a failure, stops those that started in reverse, and starts no more", () => {
    trapExits(true);
    const children = [child("a"), child("b"), child("c", { init: () => exit("no") }), child("d")];
    const reason = failureOf(() => startLink(supervisor({ children })));
    expect(reason).toEqual({ shutdown: { failedToStartChild: "c", reason: "no" } });
    expect([eventsSoFar(), inspect().processes.length]).toEqual(["+a +b -b -a", 1]);
  });

  processTest("keeps the spec of an ignored child, unless it is temporary", () => {
    const init = () => ({ ignore: true });
    const pid = tree({}, child("a", { init }), child("b", { init, restart: "temporary" }), {
      id: 3,
      start: () => "ignore",
    });
    expect(statuses(pid)).toEqual({ a: "stopped", 3: "stopped" });
  });

  processTest("supervises a plain process, even if its start did not link", () => {
    tree({}, { id: "a", start: () => idle({ name: "a" }) });
    const first = whereis("a");
    kill(first);
    settle();
    expect([isAlive("a"), whereis("a") === first]).toEqual([true, false]);
  });

  processTest("fails when a start returns no pid", () => {
    const { shutdown } = failureOf(() => tree({}, { id: "a", start: () => ({ ok: 1 }) }));
    expect(shutdown.reason.message).toContain('child "a" returned { ok: 1 }');
  });

  processTest("refuses a bad spec with an error that shows the value", () => {
    const start = () => "ignore";
    const withChild = (spec) => ({ children: [{ id: "a", start, ...spec }] });
    for (const [spec, shown] of [
      [undefined, "undefined"],
      [{ strategy: "oneForNone" }, '"oneForNone"'],
      [{ intensity: -1 }, "is -1"],
      [{ period: 0 }, "is 0"],
      [{ maxRestarts: 3 }, '"maxRestarts"'],
      [{ children: "a" }, 'is "a"'],
      [{ children: [null] }, "child spec null"],
      [{ children: [{ start }] }, "id must be"],
      [{ children: [{ id: "a" }] }, '{ id: "a" }. Its start must be'],
      [{ children: [child("a"), child("a")] }, 'the id "a"'],
      [{ strategy: "simple-one-for-one" }, "exactly one"],
      [{ backoff: { initial: 10, max: 5 } }, "is 5"],
      [withChild({ restart: "always" }), '"always"'],
      [withChild({ shutdown: "soon" }), 'is "soon"'],
      [withChild({ type: null }), "is null"],
      [withChild({ significant: true }), "transient or temporary"],
      [withChild({ significant: true, restart: "transient" }), "autoShutdown"],
    ]) {
      const error = thrownBy(() => supervisor(spec));
      expect(error).toMatchObject({ code: "SEGNO_BAD_SPEC", message: expect.stringContaining(shown) });
    }
  });
});

describe("restarting", () => {
  for (const [strategy, expected] of [
    [undefined, "+b"],
    ["one-for-one", "+b"],
    ["one-for-all", "-d -c -a +a +b +c +d"],
    ["rest-for-one", "-d -c +b +c +d"],
    ["rest_for_one", "-d -c +b +c +d"],
  ]) {
    processTest(`under ${strategy ?? "the default strategy"}`, () => {
      tree({ strategy }, "a", "b", "c", "d");
      expect([end("b"), end("b")]).toEqual([expected, expected]);
    });
  }

  processTest("a permanent child always comes back, and a transient one after an abnormal exit", () => {
    const pid = tree({}, "a", child("b", { restart: "transient" }));
    for (const reason of ["normal", "shutdown", { shutdown: 1 }]) {
      expect([end("a", reason), end("b"), end("b", reason)]).toEqual(["+a", "+b", ""]);
      expect(statuses(pid).b).toBe("stopped");
      restartChild(pid, "b");
      eventsSoFar();
    }
  });

  processTest("an exit that needs no restart leaves siblings alone, and a temporary child never comes back", () => {
    const temporary = (id) => child(id, { restart: "temporary" });
    const pid = tree({ strategy: "one-for-all" }, "a", temporary("b"), temporary("c"));
    expect([end("b"), end("a"), statuses(pid)]).toEqual(["", "-c +a", { a: "running" }]);
  });

  processTest("by default, a second restart within 5 seconds ends the supervisor", () => {
    const pid = start(supervisor({ children: [child("a"), child("b"), child("c")] }));
    end("a");
    sleep(5000);
    expect(end("b")).toBe("+b");
    sleep(4990);
    expect([fateOf(pid, () => cast("a", "last")), eventsSoFar()]).toEqual(["shutdown", "-c -b"]);
    expect(world.reports.at(-1)).toMatchObject({ kind: "gave-up", pid, reason: "last" });
  });

  processTest("the period slides, and a group restart counts once", () => {
    const pid = tree({ strategy: "one-for-all", intensity: 2, period: 100 }, "a", "b", "c");
    for (let i = 0; i < 5; i++) {
      end("a");
      sleep(55);
    }
    end("b");
    expect(isAlive(pid)).toBe(true);
    end("c");
    expect(isAlive(pid)).toBe(false);
  });

  processTest("a failed restart is tried again at once, and counts again", () => {
    let tries = 0;
    const pid = tree({ intensity: 3 }, child("a", { init: () => (tries++ > 0 ? exit("no") : undefined) }));
    expect([fateOf(pid, () => cast("a", "boom")), tries, now()]).toEqual(["shutdown", 4, 0]);
  });

  processTest("a group goes on from a failed restart", () => {
    let tries = 0;
    tree({ strategy: "rest-for-one" }, "a", child("b", { init: () => (++tries === 2 ? exit("no") : undefined) }), "c");
    expect(end("a")).toBe("-c -b +a +b +c");
  });

  processTest("a failure climbs the tree, and a restarted supervisor forgets added children", () => {
    const inner = supervisor({ intensity: 0, children: [child("a")] });
    tree({}, { id: "inner", type: "supervisor", start: () => startLink(inner, null, { name: "inner" }) });
    startChild("inner", child("extra"));
    expect([end("a"), statuses("inner")]).toEqual(["+extra -extra +a", { a: "running" }]);
  });

  processTest("a signal from a living child is not its exit, and stray requests do no harm", () => {
    const me = self();
    const pid = tree(
      {},
      { id: "a", start: () => spawn(() => (kill(receive(), "boom"), send(me, self()), receive()), { name: "a" }) },
    );
    send("a", pid);
    const first = receive();
    cast(pid, "stray");
    send(pid, "stray");
    expect([failureOf(() => call(pid, "stray")), whichChildren(pid)[0].pid]).toEqual(["undef", first]);
  });
});

describe("back-off", () => {
  processTest("grows to its maximum, and starts over once the child has stayed up for a period", () => {
    tree({ period: 1000, backoff: { initial: 10, factor: 3, max: 200 } }, "a");
    const downtime = () => {
      const began = now();
      fateOf("a", () => cast("a", "boom"));
      while (!isAlive("a")) settle();
      return Math.round((now() - began) / 10) * 10;
    };
    expect([1, 2, 3, 4, 5].map(downtime)).toEqual([10, 30, 90, 200, 200]);
    sleep(1000);
    expect(downtime()).toBe(10);
  });

  processTest("leaves the supervisor answering, and terminateChild calls off the restart", () => {
    const pid = tree({}, child("a", { backoff: { initial: 100 } }));
    end("a");
    expect([restartChild, deleteChild].map((act) => failureOf(() => act(pid, "a")))).toEqual([
      "restarting",
      "restarting",
    ]);
    terminateChild(pid, "a");
    expect([statuses(pid), inspect().timers]).toEqual([{ a: "stopped" }, 0]);
  });

  processTest("keeps the order when two delayed restarts overlap", () => {
    tree({ strategy: "rest-for-one", backoff: { initial: 100 } }, "a", "b", "c");
    expect(end("b")).toBe("-c");
    sleep(50);
    end("a");
    sleep(60);
    expect(eventsSoFar()).toBe("");
    sleep(60);
    expect(eventsSoFar()).toBe("+a +b +c");
  });
});

describe("stopping", () => {
  processTest("the parent's exit stops the children one by one in reverse, and then the supervisor", () => {
    const slow = (id, ms) => child(id, { terminate: () => sleep(ms) });
    const children = [slow("a", 10), slow("b", 20), slow("c", 30)];
    spawn(() => (startLink(supervisor({ children }), null, { name: "top" }), sleep(5), exit("moving")));
    settle();
    expect([fateOf("top"), now(), eventsSoFar()]).toEqual(["moving", 65, "+a +b +c -c -b -a"]);
  });

  for (const [spec, time] of [
    [{}, 5000],
    [{ shutdown: 70 }, 70],
    [{ shutdown: "brutal-kill" }, 0],
  ]) {
    processTest(`a child that will not stop is killed after ${time} ms`, () => {
      const pid = tree({}, child("a", { ...spec, terminate: receive }));
      expect([fateOf("a", () => stop(pid)), now()]).toEqual(["killed", time]);
    });
  }

  processTest("a child of type supervisor has as long as it needs", () => {
    const pid = tree({}, child("a", { type: "supervisor", terminate: () => sleep(1e6) }));
    expect([fateOf("a", () => stop(pid)), now()]).toEqual(["shutdown", 1e6]);
  });

  processTest("waits for the finally blocks of a child, even one that has unlinked", () => {
    const body = (parent) => {
      try {
        unlink(parent);
        receive();
      } finally {
        sleep(30);
      }
    };
    const start = (parent = self()) => spawn(() => body(parent), { link: true });
    const pid = tree({}, { id: "a", start });
    settle();
    stop(pid);
    expect([now(), inspect().processes.length]).toEqual([31, 1]);
  });

  processTest("auto-shutdown follows any, or all, of the significant children", () => {
    const significant = (id) => child(id, { significant: true, restart: "transient" });
    const any = tree({ autoShutdown: "any-significant" }, "a", significant("b"), significant("c"));
    terminateChild(any, "c");
    expect([end("b"), fateOf(any, () => cast("b", "normal")), eventsSoFar()]).toEqual(["-c +b", "shutdown", "-a"]);
    const all = tree({ autoShutdown: "all-significant" }, "a", significant("b"), significant("c"));
    expect([end("b", "normal"), end("c", "normal"), isAlive(all)]).toEqual(["", "-a", false]);
  });
});

describe("dynamic children", () => {
  processTest("startChild appends to the order, or says why not", () => {
    const pid = tree({}, "a", "b");
    expect(startChild(pid, child("c"))).toBe(whereis("c"));
    expect(thrownBy(() => startChild(pid, child("a")))).toMatchObject({ reason: "already_started", pid: whereis("a") });
    terminateChild(pid, "b");
    expect(failureOf(() => startChild(pid, child("b")))).toBe("already_present");
    expect(failureOf(() => startChild(pid, child("d", { init: () => exit("no") })))).toBe("no");
    expect(thrownBy(() => startChild(pid, { id: "e" })).code).toBe("SEGNO_BAD_SPEC");
    expect(countChildren(pid)).toEqual({ specs: 3, active: 2, workers: 3, supervisors: 0 });
    stop(pid);
    expect(eventsSoFar()).toBe("+c -b -c -a");
  });

  processTest("terminateChild, restartChild and deleteChild", () => {
    const pid = tree({}, "a", child("b", { restart: "temporary" }));
    for (const act of [restartChild, deleteChild]) expect(failureOf(() => act(pid, "a"))).toBe("running");
    for (const id of ["a", "a", "b"]) terminateChild(pid, id);
    expect(whichChildren(pid)).toEqual([{ id: "a", pid: undefined, status: "stopped", type: "worker" }]);
    expect(restartChild(pid, "a")).toBe(whereis("a"));
    terminateChild(pid, whereis("a"));
    deleteChild(pid, "a");
    for (const act of [terminateChild, restartChild, deleteChild])
      expect(failureOf(() => act(pid, "a"))).toBe("not_found");
    expect(eventsSoFar()).toBe("-a -b +a -a");
  });

  processTest("these calls never time out, and need a supervisor", () => {
    startChild(tree({}), child("a", { init: () => sleep(1e6) }));
    expect(now()).toBe(1e6);
    expect(thrownBy(() => whichChildren("a")).message).toContain('expects a supervisor, but got "a"');
    expect(failureOf(() => whichChildren("nobody"))).toBe("noproc");
  });

  processTest("terminateChild on a template's supervisor takes any pid that has ended, and no live stranger", () => {
    const pid = tree({ strategy: "simple-one-for-one" }, { id: "job", restart: "temporary", start: () => idle() });
    const [job, stranger] = [startChild(pid, []), idle()];
    kill(job, "shutdown");
    settle();
    terminateChild(pid, job);
    for (const key of [stranger, "job"]) expect(failureOf(() => terminateChild(pid, key))).toBe("not_found");
    kill(stranger, "shutdown");
    terminateChild(pid, stranger);
    expect(failureOf(() => terminateChild(tree({}, "a"), job))).toBe("not_found");
  });

  processTest("terminateChild on the last pid of a template's child calls off a restart that is still to come", () => {
    const template = { id: "job", backoff: { initial: 50 }, start: (id) => child(id).start() };
    const pid = tree({ strategy: "simple-one-for-one" }, template);
    const [a, b] = [startChild(pid, ["a"]), startChild(pid, ["b"])];
    expect(end("a") + end("b")).toBe("+a +b");
    terminateChild(pid, a);
    sleep(100);
    terminateChild(pid, b);
    expect([eventsSoFar(), whichChildren(pid).map((info) => info.pid)]).toEqual(["+b", [whereis("b")]]);
  });

  processTest("simple-one-for-one: one template, arguments for each child, pids as addresses, a parallel stop", () => {
    const start = (id, ms) => child(id, { terminate: () => sleep(ms) }).start();
    const pid = tree({ strategy: "simple-one-for-one" }, { id: "template", start, shutdown: 100 });
    const pids = [
      ["a", 0],
      ["b", 60],
      ["c", 50],
      ["d", 999],
      ["e", 999],
    ].map((args) => startChild(pid, args));
    terminateChild(pid, pids[0]);
    expect([end("b"), countChildren(pid).specs]).toEqual(["+a +b +c +d +e -a +b", 4]);
    expect(thrownBy(() => startChild(pid, child("f"))).code).toBe("SEGNO_BAD_ARGUMENT");
    stop(pid);
    expect([eventsSoFar(), now(), inspect().processes.length]).toEqual(["-c -b", 101, 1]);
  });
});

describe("a child that its start did not link", () => {
  const nested = () => ({
    id: "inner",
    type: "supervisor",
    start: () => start(supervisor({ children: [child("a")] })),
  });

  processTest("has the supervisor as its parent, and so obeys a shutdown", () => {
    stop(tree({}, nested()));
    expect([eventsSoFar(), now(), inspect().processes.length]).toEqual(["-a", 0, 1]);
  });

  processTest("does not outlive a supervisor that is killed", () => {
    kill(tree({}, nested()));
    settle();
    expect([eventsSoFar(), inspect().processes.length]).toEqual(["-a", 1]);
  });
});

processTest("a delayed restart gets into a supervisor's full mailbox", () => {
  const children = [child("a"), child("slow", { terminate: () => sleep(50) })];
  const pid = start(supervisor({ children, backoff: { initial: 10 } }), null, { mailboxLimit: 1 });
  end("a");
  spawn(() => terminateChild(pid, "slow"));
  settle();
  send(pid, "filler");
  sleep(100);
  expect(statuses(pid)).toEqual({ a: "running", slow: "stopped" });
});
