"use cps";
import { wait } from "segno";
import { call, callAsync, cast, Exit, exit, genServer, inspect, isAlive, kill, receive, reply, self } from "segno/otp";
import { send, sendAfter, sleep, spawn, start, startAsync, startLink, stop, stopAsync, TIMEOUT } from "segno/otp";
import { trapExits, whereis } from "segno/otp";
import { describe, expect, test } from "vitest";
import * as stack from "./stack-server.js";
import { failureOf, fateOf, idle, mail, now, processTest, settle, thrownBy, useWorld, world } from "./support.js";

useWorld();

/** A server that runs the functions it is sent, and notes in `seen` everything else that happens to it. */
const puppet = (seen = [], overrides = {}) =>
  genServer({
    init: (act) => act?.() ?? { state: 0 },
    handleCall: (act, from, state) => act(state, from),
    handleCast: (act, state) => act(state),
    handleInfo: (message, state) => (seen.push(message), { state }),
    handleContinue: (act, state) => act(state),
    terminate: (reason, state) => seen.push({ reason, state }),
    ...overrides,
  });

const get = (state) => ({ reply: state, state });
const add = (state) => ({ state: state + 1 });
const trapping = () => void trapExits(true);
const broken = new Error("broken");
function crash() {
  throw broken;
}

describe("callbacks", () => {
  processTest("run one at a time in mailbox order, and one that suspends holds up the rest", () => {
    const seen = [];
    const server = start(puppet(seen));
    cast(server, (state) => (sleep(50), seen.push("slow"), add(state)));
    send(server, "info");
    cast(server, (state) => wait(Promise.resolve(add(state))));
    expect([call(server, get), now(), seen]).toEqual([2, 50, ["slow", "info"]]);
  });

  processTest("may belong to a class instance or a module, and are looked up at every use", () => {
    class Counter {
      #step = 10;
      init = (state) => ({ state });
      handleCall(_request, _from, state) {
        return { reply: state, state: state + this.#step };
      }
    }
    const counter = new Counter();
    const server = start(genServer(counter), 5);
    expect([call(server), call(server)]).toEqual([5, 15]);
    counter.handleCall = (_request, _from, state) => get(`reloaded ${state}`);
    expect(call(server)).toBe("reloaded 25");

    const module = start(genServer(stack), [1, 2]);
    cast(module, 3);
    expect([call(module, "pop"), call(module, "pop")]).toEqual([3, 2]);
  });

  processTest("may be native async functions", () => {
    const later = async (result) => result;
    const seen = [];
    const terminate = async () => void seen.push(await later("closed"));
    const server = start(puppet([], { terminate }), () => later({ state: 4 }));
    expect(call(server, (state) => later(get(state)))).toBe(4);
    stop(server);
    expect(seen).toEqual(["closed"]);
  });

  processTest("an idle timeout calls handleInfo once, and any message cancels it", () => {
    const seen = [];
    const server = start(puppet(seen), () => ({ state: 0, timeout: 100 }));
    sleep(99);
    call(server, (state) => ({ reply: 0, state, timeout: 100 }));
    sleep(99);
    expect(seen).toEqual([]);
    sleep(1000);
    expect(seen.splice(0)).toEqual([TIMEOUT]);
    cast(server, (state) => ({ state, timeout: 100 }));
    send(server, "wake");
    sleep(1000);
    expect(seen).toEqual(["wake"]);
  });

  processTest("continue runs before the next message, and after the reply", () => {
    const twice = (state) => (sleep(10), { state: state + 1, continue: add });
    const server = start(puppet(), () => (send(self(), "early"), { state: 0, continue: twice }));
    expect([now(), call(server, get), now()]).toEqual([0, 2, 10]);
    expect([call(server, (state) => ({ reply: "now", state, continue: twice })), now()]).toEqual(["now", 10]);
    expect(call(server, get)).toBe(4);
  });

  processTest("an endless continue lets other processes run", () => {
    const spin = (state) => (state.isOver ? { stop: "normal" } : { state, continue: spin });
    const state = { isOver: false };
    const server = start(puppet(), () => spin(state));
    expect(fateOf(server, () => (state.isOver = true))).toBe("normal");
  });

  for (const [result, shown] of [
    [undefined, "undefined"],
    [42, "42"],
    [{}, "{}"],
    [{ reply: 1 }, "{ reply: 1 }"],
    [{ replay: 1, state: 2 }, "{ replay: 1, state: 2 }"],
    [{ state: 2, timeout: -1 }, "{ state: 2, timeout: -1 }"],
    [{ state: 2, timeout: 1, continue: 3 }, "{ state: 2, timeout: 1, continue: 3 }"],
  ]) {
    processTest(`the result ${shown} stops the server, with an error that shows it`, () => {
      const seen = [];
      const reason = failureOf(() => call(start(puppet(seen)), () => result));
      expect(reason).toMatchObject({ code: "SEGNO_BAD_RETURN_VALUE", value: result });
      expect(reason.message).toContain(`handleCall returned ${shown}.`);
      expect(seen).toEqual([{ reason, state: 0 }]);
    });
  }

  processTest("a cast has nobody to reply to", () => {
    const server = start(puppet());
    expect(fateOf(server, () => cast(server, get)).code).toBe("SEGNO_BAD_RETURN_VALUE");
  });

  processTest("a missing one is undef, except that a missing handleInfo is only reported", () => {
    const bare = { init: (next) => ({ state: 0, continue: next }) };
    const server = start(bare);
    send(server, "stray");
    settle();
    expect(world.reports).toMatchObject([{ kind: "unhandled", pid: server, lastMessage: "stray" }]);
    expect(fateOf(server, () => cast(server, 1))).toBe("undef");
    expect(world.reports[1].text).toContain("handleCast");
    expect(failureOf(() => call(start(bare), 1))).toBe("undef");
    start(bare, "more");
    settle();
    expect(world.reports.at(-1)).toMatchObject({ reason: "undef", text: expect.stringContaining("handleContinue") });
  });
});

describe("start", () => {
  processTest("waits for init for as long as it takes", () => {
    const server = start(puppet(), () => sleep(1e6), { name: "post" });
    expect([now(), whereis("post"), call("post", get)]).toEqual([1e6, server, 0]);
  });

  processTest("fails if init stops, throws, returns junk or is missing, with no terminate", () => {
    const seen = [];
    const fail = (act) => failureOf(() => start(puppet(seen), act, { name: "post" }));
    expect(fail(() => ({ stop: "no" }))).toBe("no");
    expect(fail(crash)).toBe(broken);
    expect(fail(() => "junk")).toMatchObject({ code: "SEGNO_BAD_RETURN_VALUE", value: "junk" });
    expect(failureOf(() => start({}))).toBe("undef");
    expect([seen, inspect().processes.length]).toEqual([[], 1]);
  });

  processTest("ignore and error fail it, but the process exits normally", () => {
    expect(failureOf(() => startLink(puppet(), () => ({ ignore: true })))).toBe("ignore");
    expect(failureOf(() => startLink(puppet(), () => ({ error: "no" })))).toBe("no");
    expect(world.reports).toEqual([]);
  });

  processTest("a timeout kills the server and spares a linked caller", () => {
    expect(failureOf(() => startLink(puppet(), receive, { timeout: 50, name: "post" }))).toBe("timeout");
    expect([now(), whereis("post"), inspect().processes.length]).toEqual([50, undefined, 1]);
  });

  processTest("a taken name runs no init and sends no signal", () => {
    const holder = idle({ name: "post" });
    const error = thrownBy(() => startLink(puppet(), crash, { name: "post" }));
    settle();
    expect([error.reason, error.pid, world.reports]).toEqual(["already_registered", holder, []]);
  });

  processTest("fails at once if the server is killed in init", () => {
    spawn(() => (sleep(5), kill("post")));
    expect([failureOf(() => start(puppet(), receive, { name: "post", timeout: 99 })), now()]).toEqual(["killed", 5]);
  });

  processTest("startLink: a failed init kills the caller, or leaves no Exit if it traps", () => {
    const seen = [];
    expect(fateOf(spawn(() => seen.push(failureOf(() => startLink(puppet(), crash)))))).toBe(broken);
    trapExits(true);
    expect(failureOf(() => startLink(puppet(), crash))).toBe(broken);
    expect([seen, mail()]).toEqual([[], []]);
    const server = startLink(puppet());
    cast(server, crash);
    expect(receive()).toEqual(new Exit(server, broken));
  });

  processTest("refuses a class, and a bad timeout", () => {
    expect(thrownBy(() => start(class Counter {})).message).toContain("[function Counter]");
    expect(thrownBy(() => start(puppet(), null, { timeout: "1s" })).message).toContain('"1s"');
  });
});

describe("call", () => {
  const never = (state) => ({ state });

  processTest("waits 5000 by default, or for ever, and its error has the arguments", () => {
    const server = start(puppet());
    const error = thrownBy(() => call(server, never));
    expect(error).toMatchObject({ reason: "timeout", operation: { name: "call", args: [server, never, 5000] } });
    expect(now()).toBe(5000);
    expect(call(server, (state) => (sleep(1e6), get(state)), Infinity)).toBe(0);
  });

  processTest("fails with noproc, or at once with the server's reason, and leaves other mail alone", () => {
    const server = start(puppet());
    send(self(), "before");
    sendAfter(5, self(), "during");
    expect(failureOf(() => call(server, () => (sleep(10), exit("boom"))))).toBe("boom");
    expect([server, "nobody"].map((ref) => failureOf(() => call(ref, get)))).toEqual(["noproc", "noproc"]);
    expect([now(), mail(), inspect().timers]).toEqual([10, ["before", "during"], 0]);
  });

  processTest("fails for every caller that is still in the mailbox", () => {
    const server = start(puppet());
    const callers = [crash, get, get].map((act) => spawn(() => call(server, act)));
    const reasons = [];
    for (const pid of callers) spawn(() => reasons.push(fateOf(pid)));
    settle();
    expect(reasons).toEqual([broken, broken, broken]);
  });

  processTest("a timeout does not cancel the request, and the late reply is dropped", () => {
    const server = start(puppet());
    expect(failureOf(() => call(server, () => (sleep(100), get("late")), 10))).toBe("timeout");
    expect(call(server, (state) => ({ reply: `after ${state}`, state }))).toBe("after late");
    expect(mail()).toEqual([]);
  });

  processTest("to itself fails at once", () => {
    const server = start(puppet(), null, { name: "post" });
    for (const act of [() => call("post", get), () => stop(self())]) {
      expect([call(server, () => get(failureOf(act))), now()]).toEqual(["calling_self", 0]);
    }
  });

  processTest("can be answered later, once, by any process", () => {
    const answers = [];
    const defer = (state, from) => (spawnReplier(from), { state });
    const spawnReplier = (from) => spawn(() => (sleep(5), answers.push(reply(from, from.pid), reply(from, "again"))));
    expect(call(start(puppet()), defer)).toBe(self());
    expect([answers, mail()]).toEqual([[true, false], []]);
    expect(thrownBy(() => reply(self(), 1)).code).toBe("SEGNO_BAD_ARGUMENT");
  });

  processTest("a reply key answers even with undefined", () => {
    expect(call(start(puppet()), () => get(undefined))).toBe(undefined);
  });

  processTest("uncaught, is an abnormal exit even if the server stopped normally", () => {
    const server = start(puppet());
    const reason = fateOf(spawn(() => call(server, (state) => ({ stop: "normal", state }))));
    expect(reason).toMatchObject({ code: "SEGNO_EXIT", reason: "normal" });
  });

  processTest("cast returns at once, and tolerates a missing server", () => {
    expect([cast(start(puppet()), receive), cast("nobody", add), now()]).toEqual([true, false, 0]);
  });
});

describe("stopping", () => {
  processTest("with a reply, terminate runs first; without one, the call fails", () => {
    const seen = [];
    const server = start(puppet(seen, { terminate: (reason, state) => (sleep(10), seen.push(reason, state)) }));
    expect(call(server, () => ({ stop: "normal", reply: "bye", state: 1 }))).toBe("bye");
    expect([seen, isAlive(server)]).toEqual([["normal", 1], false]);
    expect(failureOf(() => call(start(puppet()), () => ({ stop: "done" })))).toBe("done");
  });

  processTest("stop runs terminate after earlier messages, and waits for the exit", () => {
    const seen = [];
    const server = start(puppet(seen), null, { mailboxLimit: 1 });
    cast(server, (state) => (sleep(10), add(state)));
    stop(server);
    expect([seen, isAlive(server)]).toEqual([[{ reason: "normal", state: 1 }], false]);
    expect(failureOf(() => stop(server))).toBe("noproc");
    expect(failureOf(() => stop(start(puppet([], { terminate: () => receive() })), "shutdown", 5))).toBe("timeout");
  });

  processTest("terminate gets the previous state after a throw, and its own throw becomes the reason", () => {
    const seen = [];
    expect(failureOf(() => call(start(puppet(seen)), crash))).toBe(broken);
    expect(seen).toEqual([{ reason: broken, state: 0 }]);
    const failing = () => start(puppet([], { terminate: crash }));
    expect(failureOf(() => stop(failing()))).toBe(broken);
    expect(call(failing(), (state) => ({ stop: "normal", reply: "bye", state }))).toBe("bye");
  });

  processTest("a trapping server terminates on its parent's exit, and hands others to handleInfo", () => {
    const seen = [];
    const parent = spawn(() => (startLink(puppet(seen), trapping, { name: "post" }), receive()));
    settle();
    kill("post", "stranger");
    expect(fateOf("post", () => send(parent, "finish"))).toBe("normal");
    expect(seen).toEqual([new Exit(self(), "stranger"), { reason: "normal", state: 0 }]);
  });

  processTest("under plain start, the starter is no parent", () => {
    const seen = [];
    const server = start(puppet(seen), trapping);
    kill(server, "shutdown");
    expect([call(server, get), seen]).toEqual([0, [new Exit(self(), "shutdown")]]);
  });

  processTest("terminate does not run on kill, or on a signal that is not trapped", () => {
    const seen = [];
    const [killed, signalled, busy] = [trapping, null, null].map((init) => start(puppet(seen), init));
    cast(busy, () => {
      try {
        receive();
      } finally {
        return { state: "rescued" }; // oxlint-disable-line no-unsafe-finally
      }
    });
    settle();
    expect(fateOf(killed, () => kill(killed))).toBe("killed");
    for (const pid of [signalled, busy]) expect(fateOf(pid, () => kill(pid, "shutdown"))).toBe("shutdown");
    expect(seen).toEqual([]);
  });

  processTest("only exits other than normal, shutdown and { shutdown } are reported", () => {
    for (const reason of ["normal", "shutdown", { shutdown: "moving" }, "boom"]) stop(start(puppet()), reason);
    expect(world.reports.map(({ reason }) => reason)).toEqual(["boom"]);
  });
});

test("normal code has a promise form of start, call and stop", async () => {
  const seen = [];
  const server = await startAsync(puppet(seen), null, { name: "post" });
  cast(server, add);
  expect(await Promise.all([callAsync(server, get), callAsync("post", (_, from) => get(from.pid))])).toEqual([
    1,
    undefined,
  ]);
  const late = callAsync(server, (state) => ({ state })).catch((error) => [error.reason, now()]);
  await world.clock.advance(9000);
  expect(await late).toEqual(["timeout", 5000]);
  await stopAsync(server, "shutdown");
  expect(seen).toEqual([{ reason: "shutdown", state: undefined }]);
  await expect(callAsync(server, get)).rejects.toMatchObject({ reason: "noproc" });
  await expect(callAsync(server, get, -1)).rejects.toMatchObject({ code: "SEGNO_BAD_ARGUMENT" });
  await expect(stopAsync(server)).rejects.toMatchObject({ reason: "noproc" });
  await expect(startAsync(puppet(), crash)).rejects.toMatchObject({ reason: broken, cause: broken });
  expect(inspect()).toMatchObject({ processes: [], timers: 0 });
});

processTest("a starter that traps exits hears of a server that dies before startLink has returned", () => {
  trapExits(true);
  const queueWork = () => void [add, crash, add].forEach((act) => cast(self(), act));
  const pid = startLink(puppet(), queueWork);
  settle();
  expect(mail()).toEqual([new Exit(pid, broken)]);
});
