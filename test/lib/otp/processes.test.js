"use cps";
import fc from "fast-check";
import { call, cast, demonitor, Down, Exit, exit, ExitError, inspect, isAlive, kill, link, monitor } from "segno/otp";
import { receive, register, runProcess, self, send, sendAfter, sleep, spawn, start, TIMEOUT } from "segno/otp";
import { trapExits, unlink, unregister, whereis } from "segno/otp";
import { describe, expect, test } from "vitest";
import { downOf, failureOf, fateOf, idle, mail, now, processTest, settle, thrownBy, useWorld } from "./support.js";

useWorld();

describe("spawn", () => {
  processTest("gives unique pids, and returns before the body runs", () => {
    const seen = [];
    const pids = [1, 2, 3].map(() => spawn(() => seen.push(self())));
    expect(seen).toEqual([]);
    settle();
    expect(seen).toEqual(pids);
    expect(new Set(pids.map(String)).size).toBe(3);
    expect(pids[0]).not.toEqual(pids[1]);
  });

  processTest("applies link, name and trapExits before the body runs", () => {
    trapExits(true);
    const pid = spawn(() => exit(receive()), { link: true, name: "early", trapExits: true });
    expect(whereis("early")).toBe(pid);
    kill(pid, "soon");
    expect(receive()).toEqual(new Exit(pid, new Exit(self(), "soon")));
  });

  processTest("the reason is normal on return, r on exit(r), and the error on a throw", () => {
    const error = new Error("broken");
    const fail = (thrown) => () => {
      throw thrown;
    };
    expect(fateOf(spawn(() => 7))).toBe("normal");
    expect(fateOf(spawn(() => exit({ code: 7 })))).toEqual({ code: 7 });
    expect(fateOf(spawn(fail(error)))).toBe(error);
    expect(fateOf(spawn(fail(undefined)))).toBe(undefined);
    expect(failureOf(() => exit("caught"))).toBe("caught");
  });

  processTest("a body that returns a promise lives until it settles", () => {
    let reject;
    const pid = spawn(() => new Promise((_resolve, fail) => (reject = fail)));
    settle();
    expect(fateOf(pid, () => reject("late"))).toBe("late");
  });

  test("runProcess gives the result, the error, or an ExitError for an exit or a signal", async () => {
    const error = new Error("broken");
    expect(await runProcess(() => 7)).toBe(7);
    await expect(runProcess(() => Promise.reject(error))).rejects.toBe(error);
    for (const [body, reason] of [
      [() => exit("done"), "done"],
      [() => kill(self()), "killed"],
      [() => (spawn(() => exit("linked"), { link: true }), receive()), "linked"],
    ]) {
      await expect(runProcess(body)).rejects.toSatisfy((e) => e instanceof ExitError && e.reason === reason);
    }
  });
});

describe("send and receive", () => {
  processTest("send never blocks, and drops a message to a dead pid or an unknown name", () => {
    const pid = idle();
    for (let i = 0; i < 20_000; i++) send(pid, i);
    expect(inspect().processes.at(-1).mailboxSize).toBe(20_000);
    kill(pid);
    expect([send(self(), 1), send(pid, 1), send("nobody", 1)]).toEqual([true, false, false]);
  });

  processTest("order holds for each pair, and exit signals share it", () => {
    trapExits(true);
    const me = self();
    const sender = (tag) => () => [0, 1, 2].forEach((n) => (n === 1 ? kill(me, tag) : send(me, tag + n), sleep(0)));
    const pids = ["a", "b"].map((tag) => spawn(sender(tag), { link: true }));
    settle();
    const messages = mail();
    for (const [i, tag] of ["a", "b"].entries()) {
      const own = messages.filter((message) => message.from === pids[i] || message[0] === tag);
      expect(own).toEqual([`${tag}0`, new Exit(pids[i], tag), `${tag}2`, new Exit(pids[i], "normal")]);
    }
  });

  processTest("selective receive takes the oldest message that any clause accepts, and keeps the rest", () => {
    for (const message of ["a", 1, "b", true, 2]) send(self(), message);
    expect(receive({ match: (message) => message === true || typeof message === "number" })).toBe(1);
    expect(mail()).toEqual(["a", "b", true, 2]);
  });

  test("a mailbox agrees with an array under any sends and selective receives", async () => {
    const run = (steps) => {
      const model = [];
      for (const [i, [sends, kind]] of steps.entries()) {
        const match = (message) => message.kind === kind;
        if (sends) {
          model.push({ kind, i });
          send(self(), model.at(-1));
        } else {
          const index = model.findIndex(match);
          expect(receive({ match, timeout: 0 })).toBe(index < 0 ? TIMEOUT : model.splice(index, 1)[0]);
        }
      }
      expect(mail()).toEqual(model);
    };
    const scripts = fc.array(fc.tuple(fc.boolean(), fc.nat(2)), { size: "medium" });
    await fc.assert(
      fc.asyncProperty(scripts, (steps) => runProcess(() => run(steps))),
      { seed: 5 },
    );
  });

  processTest("tests each message once, however often it wakes", () => {
    const tested = [];
    for (const n of [1, 2, 3]) sendAfter(n, self(), n);
    receive({ match: (n) => tested.push(n) === 3 });
    expect(tested).toEqual([1, 2, 3]);
  });

  processTest("the timeout defaults to infinity, 0 looks once, and other mail does not extend it", () => {
    expect(receive({ timeout: 0 })).toBe(TIMEOUT);
    send(self(), "other");
    expect(receive({ match: (message) => message === "wanted", timeout: 0 })).toBe(TIMEOUT);
    expect(now()).toBe(0);
    for (const ms of [40, 80, 1e6]) sendAfter(ms, self(), ms);
    expect(receive({ match: (message) => message === "wanted", timeout: 100 })).toBe(TIMEOUT);
    expect([now(), mail()]).toEqual([100, ["other", 40, 80]]);
    expect(receive()).toBe(1e6);
  });

  processTest("undefined is a message, and a timeout that was not needed leaves no timer", () => {
    sendAfter(5, self(), undefined);
    sendAfter(6, self(), 6);
    expect(receive({ timeout: 100 })).toBe(undefined);
    expect(receive({ match: () => true, timeout: 100 })).toBe(6);
    expect(inspect().timers).toBe(0);
  });

  processTest("a match that throws loses no message and leaves no timer", () => {
    sendAfter(5, self(), null);
    expect(thrownBy(() => receive({ match: (message) => message.type, timeout: 100 }))).toBeInstanceOf(TypeError);
    expect([mail(), inspect().timers]).toEqual([[null], 0]);
  });

  processTest("a full mailbox drops messages but not signals", () => {
    const pid = idle({ mailboxLimit: 2, trapExits: true });
    expect([send(pid, 1), send(pid, 2), send(pid, 3), cast(pid, 4)]).toEqual([true, true, false, false]);
    expect(failureOf(() => call(pid, 5))).toBe("mailbox_full");
    kill(pid, "signal");
    expect(inspect().processes.at(-1)).toMatchObject({ mailboxSize: 3, status: "blocked" });
  });

  processTest('with overflow "exit", a full mailbox ends even a process that traps exits', () => {
    const pid = idle({ mailboxLimit: 1, overflow: "exit", trapExits: true });
    expect(fateOf(pid, () => expect([send(pid, 1), send(pid, 2)]).toEqual([true, false]))).toBe("mailbox_full");
  });
});

describe("monitors", () => {
  processTest("each has its own ref and gives one Down, for any exit", () => {
    const pid = spawn(() => {});
    const refs = [monitor(pid), monitor(pid)];
    expect(refs[0]).not.toEqual(refs[1]);
    settle();
    expect(mail()).toEqual(refs.map((ref) => new Down(ref, pid, "normal")));
    expect(downOf(monitor(pid))).toMatchObject({ pid, reason: "noproc" });
    expect(downOf(monitor("nobody"))).toMatchObject({ pid: "nobody", reason: "noproc" });
  });

  processTest("a name is resolved once", () => {
    const first = idle({ name: "post" });
    const ref = monitor("post");
    unregister("post");
    kill(idle({ name: "post" }));
    expect(mail()).toEqual([]);
    kill(first);
    expect(mail()).toEqual([new Down(ref, first, "killed")]);
  });

  processTest("demonitor stops one, and flush also removes its Down", () => {
    const pid = idle();
    const [stopped, kept, flushed] = [monitor(pid), monitor(pid), monitor(pid)];
    expect(demonitor(stopped)).toBe(true);
    kill(pid);
    send(self(), "last");
    expect([demonitor(kept), demonitor(flushed, { flush: true })]).toEqual([false, false]);
    expect(mail()).toEqual([new Down(kept, pid, "killed"), "last"]);
  });

  processTest("only its holder can stop one, and it ends with its holder", () => {
    const me = self();
    const pid = idle();
    const holder = spawn(() => (send(me, monitor(pid)), receive()));
    expect(demonitor(receive())).toBe(false);
    expect(inspect().processes[1].watchers).toBe(1);
    kill(holder);
    expect(inspect().processes[1].watchers).toBe(0);
  });
});

describe("the registry", () => {
  processTest("a name is free before any Exit or Down is sent", () => {
    trapExits(true);
    spawn(() => exit("gone"), { name: "post", link: true });
    receive();
    expect([whereis("post"), isAlive("post")]).toEqual([undefined, false]);
  });

  processTest("a taken name fails the spawn, and the body never runs", () => {
    const holder = idle({ name: "post" });
    const me = self();
    const error = thrownBy(() => spawn(() => send(me, "ran"), { name: "post" }));
    expect(error).toMatchObject({ reason: "already_registered", pid: holder });
    settle();
    expect(mail()).toEqual([]);
  });

  processTest("register and unregister, with one name for each process", () => {
    register("__proto__");
    send("__proto__", 1);
    expect([whereis("__proto__"), receive()]).toEqual([self(), 1]);
    expect(thrownBy(() => register("second")).code).toBe("SEGNO_ALREADY_NAMED");
    const other = idle();
    expect(failureOf(() => register("__proto__", other))).toBe("already_registered");
    expect([unregister("__proto__"), unregister("__proto__")]).toEqual([true, false]);
    register("second");
    kill(other);
    expect(failureOf(() => register("dead", other))).toBe("noproc");
    expect(inspect().names).toEqual(["second"]);
  });
});

test("outside a process, only spawn, send and cast work", () => {
  const pid = idle();
  expect([send(pid, 1), cast(pid, 1), isAlive(pid)]).toEqual([true, true, true]);
  const operations = [self, receive, link, unlink, monitor, kill, trapExits, start, call, sleep];
  for (const operation of [...operations, () => spawn(() => {}, { link: true })]) {
    expect(thrownBy(() => operation(pid)).code).toBe("SEGNO_NO_PROCESS");
  }
});

processTest("bad input is an error that shows the value", () => {
  for (const [misuse, shown] of [
    [() => receive({ timeout: -5 }), "-5"],
    [() => receive({ timeout: NaN }), "NaN"],
    [() => receive({ timeout: "10" }), '"10"'],
    [() => receive({ timout: 10 }), '"timout"'],
    [() => receive({ match: "ping" }), '"ping"'],
    [() => receive(100), "100"],
    [() => sleep(), "undefined"],
    [() => call(self(), 1, null), "null"],
    [() => call({ id: 1 }, 1), "{ id: 1 }"],
    [() => send([1, [2n]], 1), "[1, [2n]]"],
    [() => spawn("body"), '"body"'],
    [() => spawn(() => {}, { name: 5 }), "5"],
    [() => spawn(() => {}, { mailboxLimit: 0.5 }), "0.5"],
    [() => spawn(() => {}, { overflow: "block" }), '"block"'],
    [() => register(self(), "post"), String(self())],
    [() => trapExits("yes"), '"yes"'],
    [() => call(self(), 1, { timeout: 5 }), "{ timeout: 5 }"],
    [() => demonitor(new Map()), "Map {}"],
  ]) {
    expect(thrownBy(misuse)).toMatchObject({
      code: "SEGNO_BAD_ARGUMENT",
      message: expect.stringContaining(`but got ${shown}.`),
    });
  }
  expect(inspect().processes).toHaveLength(1);
});
