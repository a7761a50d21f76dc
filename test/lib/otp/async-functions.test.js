"use cps";
// The async functions of marked code belong to the process that called them.
import { runAsync, wait } from "segno";
import { kill, monitor, receive, self, sleep, spawn } from "segno/otp";
import { describe, expect } from "vitest";
import { processTest, settle, useWorld } from "./support.js";

useWorld();

const gated = () => {
  let open;
  return Object.assign(new Promise((resolve) => (open = resolve)), { open: (value) => open(value) });
};

/** Spawns `body`, signals it once it waits, and notes when it is down. */
function stopping(log, body, reason = "shutdown") {
  const pid = spawn(body);
  sleep(1);
  monitor(pid);
  kill(pid, reason);
  log.push(receive().reason);
}

async function inheriting(log, name, work, cleanUp) {
  try {
    await work();
    log.push(`${name} went on`);
  } catch {
    log.push(`${name} caught`);
  } finally {
    await cleanUp?.();
    log.push(`${name} cleaned up`);
  }
}

async function marked(log, name, work, cleanUp) {
  "use cps";
  try {
    await work();
    log.push(`${name} went on`);
  } catch {
    log.push(`${name} caught`);
  } finally {
    await cleanUp?.();
    log.push(`${name} cleaned up`);
  }
}

describe.each([
  ["with its own mark", marked],
  ["that inherits the mark", inheriting],
])("an async function %s", (_name, task) => {
  processTest("keeps its process after an await", () => {
    let seen;
    wait(task([], "", Object, () => (seen = self())));
    expect(seen).toBe(self());
  });

  processTest("cannot block its process, and is told what to do", () => {
    const outcome = task([], "", Object, () => receive()).catch((error) => error);
    expect(wait(outcome)).toMatchObject({ code: "SEGNO_NATIVE_FRAME", message: expect.stringContaining("callAsync") });
  });

  processTest("is cancelled before its caller, and before anyone hears of the exit", () => {
    const [log, gate] = [[], gated()];
    stopping(log, () => {
      try {
        wait(task(log, "outer", () => task(log, "inner", () => gate)));
      } finally {
        log.push("process");
      }
    });
    gate.open();
    settle();
    expect(log).toEqual(["inner cleaned up", "outer cleaned up", "process", "shutdown"]);
  });

  processTest("finishes a finally that is running", () => {
    const [log, gate] = [[], gated()];
    spawn(() => (sleep(5), gate.open()));
    stopping(log, () => wait(task(log, "outer", () => task(log, "inner", Object, () => gate))));
    expect(log).toEqual(["inner went on", "inner cleaned up", "outer cleaned up", "shutdown"]);
  });

  processTest("lasts through a finally whose try it began before", () => {
    const [log, gate] = [[], gated()];
    stopping(log, () => {
      const work = task(log, "work", () => gate);
      try {
        receive();
      } finally {
        gate.open();
        wait(work);
      }
    });
    expect(log).toEqual(["work went on", "work cleaned up", "shutdown"]);
  });

  processTest("runs no more code after a kill", () => {
    const [log, gate] = [[], gated()];
    stopping(log, () => wait(task(log, "work", () => gate)), "kill");
    gate.open();
    settle();
    expect(log).toEqual(["killed"]);
  });

  processTest("ends with a process that returns, unless runAsync has detached it", () => {
    const [log, gate] = [[], gated()];
    monitor(spawn(() => void [task(log, "owned", () => gate), runAsync(task, log, "detached", () => gate)]));
    log.push(receive().reason);
    gate.open();
    settle();
    expect(log).toEqual(["owned cleaned up", "normal", "detached went on", "detached cleaned up"]);
  });
});

processTest("an async generator is cancelled with its reader", () => {
  const log = [];
  async function* rows() {
    try {
      yield 1;
      await gated();
    } finally {
      log.push(self() === pid);
    }
  }
  let pid;
  stopping(log, async () => {
    pid = self();
    for await (const row of rows()) log.push(row);
  });
  expect(log).toEqual([1, true, "shutdown"]);
});

processTest("a shutdown lets a running finally finish, and takes effect at its end; a kill does not", () => {
  const log = [];
  const body = () => {
    try {
      log.push("work");
    } finally {
      sleep(10);
      sleep(10);
      log.push("released");
    }
    log.push("went on");
  };
  stopping(log, body);
  stopping(log, body, "kill");
  sleep(50);
  expect(log).toEqual(["work", "released", "shutdown", "work", "killed"]);
});
