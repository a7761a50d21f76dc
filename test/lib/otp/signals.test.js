"use cps";
import { wait } from "segno";
import { call, Exit, exit, inspect, isAlive, kill, link, monitor, receive, self, send, sleep } from "segno/otp";
import { spawn, start, trapExits, unlink, whereis } from "segno/otp";
import { describe, expect } from "vitest";
import { downOf, failureOf, fateOf, idle, mail, now, processTest, settle, useWorld, world } from "./support.js";

useWorld();

const linkedTo = (other) => spawn(() => (link(other), receive()));

describe("links", () => {
  processTest("are two-way", () => {
    for (const first of [0, 1]) {
      const pair = [idle()];
      pair.push(linkedTo(pair[0]));
      settle();
      expect(fateOf(pair[1 - first], () => kill(pair[first], "boom"))).toBe("boom");
    }
  });

  processTest("are one for each pair, and a link to oneself does nothing", () => {
    trapExits(true);
    const pid = linkedTo(self());
    link(pid);
    link(pid);
    link(self());
    settle();
    expect(inspect().processes[0].links).toEqual([pid]);
    kill(pid);
    expect(mail()).toEqual([new Exit(pid, "killed")]);
  });

  processTest("have no effect after unlink", () => {
    const pid = spawn(() => exit("boom"), { link: true });
    unlink(pid);
    expect(fateOf(pid)).toBe("boom");
  });

  processTest("to a dead pid give a trapper Exit(noproc), and others an error to catch", () => {
    const pid = idle();
    kill(pid);
    expect(failureOf(() => link(pid))).toBe("noproc");
    trapExits(true);
    link(pid);
    expect(mail()).toEqual([new Exit(pid, "noproc")]);
  });

  processTest("carry a reason down a chain of 20,000", () => {
    const chain = [idle()];
    while (chain.length < 20_000) chain.push(linkedTo(chain.at(-1)));
    const bystander = idle();
    settle();
    expect(fateOf(chain.at(-1), () => kill(chain[0], "boom"))).toBe("boom");
    expect(inspect().processes.map(({ pid }) => pid)).toEqual([self(), bystander]);
  });
});

describe("exit signals", () => {
  processTest("normal is ignored by a process that does not trap, even from itself", () => {
    const pid = idle();
    kill(pid, "normal");
    kill(self(), "normal");
    spawn(() => {}, { link: true });
    settle();
    expect([isAlive(pid), mail()]).toEqual([true, []]);
  });

  processTest("become messages while trapping, normal too", () => {
    expect(trapExits(true)).toBe(false);
    const [done, failed] = [() => {}, () => exit("boom")].map((body) => spawn(body, { link: true }));
    kill(self(), "own");
    settle();
    expect(mail()).toEqual([new Exit(self(), "own"), new Exit(done, "normal"), new Exit(failed, "boom")]);
    expect(trapExits(false)).toBe(true);
  });

  processTest("kill cannot be trapped, but killed can, and so can kill along a link", () => {
    trapExits(true);
    const victim = idle({ trapExits: true, link: true });
    kill(victim, "kill");
    expect(receive()).toEqual(new Exit(victim, "killed"));
    const quitter = spawn(() => exit("kill"), { link: true });
    expect(receive()).toEqual(new Exit(quitter, "kill"));
  });

  processTest("end a process that has not started, without running it", () => {
    const seen = [];
    const pid = spawn(() => seen.push("ran"));
    expect([fateOf(pid, () => kill(pid, "boom")), seen]).toEqual(["boom", []]);
  });
});

describe("a fatal signal", () => {
  const slow = {
    init: () => ({ state: 0 }),
    handleCall: (request, _from, state) => (sleep(10), { reply: request, state }),
  };

  function guarded(seen, body, cleanup = () => {}) {
    return spawn(() => {
      try {
        try {
          body();
          seen.push("went on");
        } catch {
          seen.push("caught");
        } finally {
          cleanup();
          seen.push("inner");
        }
      } finally {
        seen.push("outer");
      }
    });
  }

  for (const [name, body] of Object.entries({
    receive: () => receive(),
    "a selective receive": () => receive({ match: () => false, timeout: 500 }),
    sleep: () => sleep(500),
    call: () => call("slow", 1),
    wait: () => wait(new Promise(() => {})),
  })) {
    processTest(`in ${name} runs finally blocks, and no catch`, () => {
      start(slow, 0, { name: "slow" });
      const seen = [];
      const pid = guarded(seen, body);
      settle();
      expect([fateOf(pid, () => kill(pid, "boom")), seen]).toEqual(["boom", ["inner", "outer"]]);
      sleep(20);
      expect(inspect().timers).toBe(0);
    });
  }

  processTest("lets finally suspend, and links and monitors hear only after it", () => {
    const server = start(slow);
    const seen = [];
    const pid = guarded(seen, receive, () => seen.push(call(server, "flushed"), receive(), wait(Promise.resolve(3))));
    settle();
    const ref = monitor(pid);
    kill(pid, "first");
    kill(pid, "second");
    send(pid, "goodbye");
    expect([isAlive(pid), failureOf(() => call(pid, 1))]).toEqual([false, "noproc"]);
    expect(inspect().processes.at(-1).status).toBe("exiting");
    expect([downOf(ref).reason, now(), seen]).toEqual(["first", 11, ["flushed", "goodbye", 3, "inner", "outer"]]);
  });

  processTest("frees the name at once", () => {
    const old = idle({ name: "post" });
    kill(old, "boom");
    const next = idle({ name: "post" });
    settle();
    expect(whereis("post")).toBe(next);
  });

  processTest("kill skips finally blocks, and cuts short those that are running", () => {
    const seen = [];
    const [killed, stuck] = [guarded(seen, receive), guarded(seen, receive, receive)];
    settle();
    kill(stuck, "boom");
    settle();
    expect([killed, stuck].map((pid) => fateOf(pid, () => kill(pid)))).toEqual(["killed", "killed"]);
    expect(seen).toEqual([]);
  });

  processTest("to oneself stops the code there", () => {
    const seen = [];
    expect(fateOf(guarded(seen, () => kill(self(), "boom")))).toBe("boom");
    expect(seen.splice(0)).toEqual(["inner", "outer"]);
    expect(fateOf(guarded(seen, () => kill(self())))).toBe("killed");
    expect(seen.splice(0)).toEqual([]);
    expect(fateOf(guarded(seen, () => kill(idle({ link: true }))))).toBe("killed");
    expect(seen).toEqual(["inner", "outer"]);
  });

  processTest("to oneself from native code ends the process even if that catches the error", () => {
    function native() {
      "use native";
      try {
        kill(self(), "boom");
      } catch {
        return;
      }
    }
    expect(fateOf(spawn(() => (native(), receive())))).toBe("boom");
  });

  processTest("keeps its reason when finally throws, and that error is reported", () => {
    const error = new Error("cleanup failed");
    const pid = guarded([], receive, () => wait(Promise.reject(error)));
    settle();
    expect(fateOf(pid, () => kill(pid, "shutdown"))).toBe("shutdown");
    expect(world.reports).toMatchObject([{ kind: "cleanup", pid, reason: error }]);
  });

  processTest("is not caught by way of a finally that throws", () => {
    const seen = [];
    const failingCleanup = () => {
      try {
        receive();
      } finally {
        call("nobody", "flush");
      }
    };
    const pid = guarded(seen, failingCleanup, () => sleep(5));
    settle();
    expect([fateOf(pid, () => kill(pid, "shutdown")), seen]).toEqual(["shutdown", ["inner", "outer"]]);
    expect(world.reports).toMatchObject([{ kind: "cleanup", reason: "noproc" }]);
  });

  processTest("drops the promise that the victim waited for", () => {
    let reject;
    const seen = [];
    const pid = guarded(
      seen,
      () => wait(new Promise((_resolve, fail) => (reject = fail))),
      () => sleep(50),
    );
    settle();
    kill(pid, "boom");
    settle();
    expect([fateOf(pid, () => reject(new Error("late"))), now()]).toEqual(["boom", 51]);
  });
});
