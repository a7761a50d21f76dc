"use cps";
import { AsyncLocalStorage } from "node:async_hooks";
import {
  abort,
  Coroutine,
  dynamic,
  effect,
  handle,
  handlerCase,
  letCC,
  on,
  reset,
  runAbortable,
  shift,
  wait,
} from "segno";
import { amb, ensure, findAll } from "segno/amb";
import { deserialize, serialize } from "segno/snapshot";
import { beforeEach, describe, expect, test } from "vitest";
import { thrownBy } from "../support/errors.js";

const ask = effect("ask");
const tenant = dynamic("public");
const storage = new AsyncLocalStorage();
const never = new Promise(() => {});
let log;
beforeEach(() => void (log = []));

function guarded() {
  using _resource = { [Symbol.dispose]: () => log.push("disposed") };
  try {
    return ask();
  } catch (error) {
    log.push(`caught ${error}`);
    return "recovered";
  } finally {
    log.push("finally");
  }
}

const CLEANED = ["finally", "disposed"];
const retry = (attempt, value) => attempt(value());

describe.each([
  ["in tail position", (value) => on(ask, (resume) => resume(value()))],
  ["under a binding", (value) => on(ask, (resume) => tenant.run("acme", () => resume(value())))],
  ["under a store", (value) => on(ask, (resume) => storage.run("acme", () => resume(value())))],
  ["in another position", (value) => on(ask, (resume) => [resume(value())][0])],
  ["never", (value) => on(ask, () => value())],
  ["through a local function", (value) => on(ask, (resume) => retry((x) => resume(x), value))],
  [
    "under an operator",
    (value) =>
      on(ask, (resume) =>
        handlerCase(
          () => resume(value()),
          on(Date, () => resume()),
        ),
      ),
  ],
])("a clause that resumes %s", (_name, answering) => {
  const run = (value) => handle(guarded, answering(value));

  test("cleans up the body when an error leaves it", () => {
    expect(thrownBy(() => run(() => null.field))).toBeInstanceOf(TypeError);
    expect(log).toEqual(CLEANED);
  });

  test("cleans it up when a jump leaves it", () => {
    expect([letCC((k) => run(() => k(1))), reset(() => run(() => abort(2)))]).toEqual([1, 2]);
    expect(log).toEqual([...CLEANED, ...CLEANED]);
  });

  test("cleans it up when it is cancelled", () => {
    const coroutine = new Coroutine(() => run(() => Coroutine.suspend(coroutine)));
    coroutine.resume();
    expect([coroutine.cancel("stopped"), log]).toEqual(["stopped", CLEANED]);
  });
});

test("a clause that calls nothing cleans up too", () => {
  expect(
    thrownBy(() =>
      handle(
        guarded,
        on(ask, (resume, missing) => resume(missing.field)),
      ),
    ),
  ).toBeInstanceOf(TypeError);
  expect(log).toEqual(CLEANED);
});

test("a body that has been resumed is not cleaned up again", () => {
  thrownBy(() =>
    handle(
      guarded,
      on(ask, (resume) => resume().field),
    ),
  );
  expect(log).toEqual(CLEANED);
});

test("a clause that returns, or that keeps resume, leaves the body alone", () => {
  let kept;
  const keeping = on(ask, (resume) => {
    kept = resume;
    throw new Error("later");
  });
  expect(
    handle(
      guarded,
      on(ask, () => "stopped"),
    ),
  ).toBe("stopped");
  thrownBy(() => handle(guarded, keeping));
  expect(log).toEqual([]);
  expect([kept("late"), log]).toEqual(["late", CLEANED]);
});

test("a failure in a clause leaves only the try blocks that its choice is outside", () => {
  const check = effect("check");
  const body = () => {
    try {
      return check(amb([1, 2]));
    } finally {
      log.push("finally");
    }
  };
  expect(
    findAll(() =>
      handle(
        body,
        on(check, (resume, n) => (ensure(n > 1), resume(n))),
      ),
    ),
  ).toEqual([2]);
  expect(log).toEqual(["finally"]);
});

test("a failure that stays inside the body's try still leaves that of the clause which resumed it", () => {
  const body = () => {
    try {
      const n = amb([1, 2]);
      ask(n);
      ensure(n > 1);
    } finally {
      log.push("body");
    }
  };
  const lending = on(ask, (resume, n) => {
    try {
      return resume();
    } finally {
      log.push(`returned ${n}`);
    }
  });
  findAll(() => handle(body, lending));
  expect(log).toEqual(["returned 1", "body", "returned 2"]);
});

test("a loop of effects inside a try takes constant space, however its clause resumes", () => {
  const loop = () => {
    try {
      for (let i = 0; i < 50_000; i++) ask(i);
      return shift((k) => k) && "ended";
    } finally {
      log.push("finally");
    }
  };
  const clause = on(ask, (resume, n) => (n < 0 ? [resume()] : resume()));
  const k = reset(() => handle(loop, clause));
  expect(serialize(k, { names: { log } }).length).toBeLessThan(5000);
});

describe("resume.throw and resume.cancel", () => {
  const suspended = () =>
    handle(
      guarded,
      on(ask, (resume) => resume),
    );

  test("throw goes on by throwing at the effect, any number of times, with or without a receiver", () => {
    const { throw: reject } = suspended();
    expect([reject("a"), reject("b")]).toEqual(["recovered", "recovered"]);
    expect(log).toEqual(["caught a", ...CLEANED, "caught b", ...CLEANED]);
  });

  test("cancel cleans up once, and the body is then gone", () => {
    const resume = suspended();
    expect([resume.cancel(), resume.cancel(), log]).toEqual([undefined, undefined, CLEANED]);
    expect([thrownBy(() => resume()).code, thrownBy(() => resume.throw()).code]).toEqual(
      Array(2).fill("SEGNO_CANCELLED"),
    );
  });

  test("cancel has nothing to clean up after a resumption", () => {
    const resume = suspended();
    resume();
    resume.cancel();
    expect(log).toEqual(CLEANED);
  });

  test("they survive a snapshot", () => {
    const copy = () => deserialize(serialize(suspended()));
    copy().cancel();
    expect([copy().throw("a"), log]).toEqual(["recovered", [...CLEANED, "caught a", ...CLEANED]]);
  });
});

describe("an abort", () => {
  /** Runs `body`, aborts it at its first wait, lets `gate` settle, and gives what the task rejects with. */
  async function aborted(body) {
    "use native";
    let open;
    const gate = new Promise((resolve) => (open = resolve));
    const controller = new AbortController();
    const task = runAbortable(controller.signal, body, gate);
    controller.abort("stop");
    open();
    return task.then(String, (reason) => `rejected: ${reason}`);
  }

  function flushing(flush) {
    try {
      try {
        log.push("work");
      } finally {
        flush();
        log.push("flushed");
      }
      log.push("went on");
    } finally {
      log.push("outer");
    }
  }

  test.each([
    ["waits", (gate) => flushing(() => [wait(gate), wait(gate)])],
    [
      "performs an effect whose clause waits",
      (gate) =>
        handle(
          () => flushing(ask),
          on(ask, (resume) => resume(wait(gate))),
        ),
    ],
    [
      "is in an async function with a mark",
      async (gate) => {
        "use cps";
        flushing(() => wait(gate));
      },
    ],
    [
      "is in one that inherits the mark",
      async (gate) => {
        try {
          try {
            log.push("work");
          } finally {
            await gate;
            log.push("flushed");
          }
          log.push("went on");
        } finally {
          log.push("outer");
        }
      },
    ],
  ])("lets a running finally finish that %s", async (_name, body) => {
    expect([await aborted(body), log]).toEqual(["rejected: stop", ["work", "flushed", "outer"]]);
  });

  test("cleans up what a waiting shift has suspended", async () => {
    const body = () =>
      reset(() => {
        try {
          shift((k) => k(wait(never)));
        } finally {
          log.push("finally");
        }
      });
    expect([await aborted(body), log]).toEqual(["rejected: stop", ["finally"]]);
  });

  test("is not undone by a failure in a finally", async () => {
    const body = () =>
      findAll(() => {
        log.push(amb([1, 2]));
        try {
          wait(never);
        } finally {
          ensure(false);
        }
      });
    expect([await aborted(body), log]).toEqual(["rejected: stop", [1]]);
  });
});
