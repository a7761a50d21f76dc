import { Socket } from "node:net";
import {
  abort,
  boundFn,
  cps,
  dynamic,
  effect,
  handle,
  handlerCase,
  unwindProtect,
  invokeRestart,
  letCC,
  on,
  promptTag,
  raise,
  reset,
  restartCase,
  runAsync,
  shift,
  strict,
  wait,
  withHandler,
} from "segno";
import { describe as describeSnapshot, deserialize, outline, serialize } from "segno/snapshot";
import { describe, expect, test } from "vitest";
import { thrownBy } from "../../support/errors.js";

const PAUSE = promptTag("pause");
const user = dynamic("nobody");
const ask = effect("ask");
const flip = effect("flip");

function pause(value) {
  "use cps";
  return shift((k) => ({ k, value }), PAUSE);
}

const start = cps((body) => reset(() => ({ result: body() }), PAUSE));

/** Runs `body`, and goes on from a copy at every pause. */
function throughSnapshots(body) {
  let state = start(body);
  while ("k" in state) {
    const { k, value } = deserialize(serialize(state));
    state = k(value);
  }
  return state.result;
}

test("frames, shared variables and closures come back, and each copy runs on its own", () => {
  const bytes = serialize(
    start(
      cps(() => {
        let total = 0;
        const seen = [];
        const add = (n) => (total += n);
        [1, 2].forEach((n) => seen.push(add(n === 2 ? pause() : n)));
        return [total, seen];
      }),
    ).k,
  );
  expect([10, 20].map((n) => deserialize(bytes)(n).result)).toEqual([
    [11, [1, 11]],
    [21, [1, 21]],
  ]);
});

test("a restored continuation rewinds its variables, also those of a first resumption before it was saved", () => {
  const { k } = start(
    cps(() => {
      let total = 1;
      const add = (n) => (total += n);
      return add(pause());
    }),
  );
  k(100);
  const copy = deserialize(serialize(k));
  expect([copy(10).result, copy(20).result]).toEqual([11, 21]);
});

test("only live variables are saved", () => {
  const body = cps(() => {
    const socket = new Socket();
    const writable = socket.writable;
    return [pause(), writable];
  });
  expect(outline(serialize(start(body).k))[0][0].variables).toEqual({ writable: "true" });
});

test("an async closure comes back", async () => {
  const body = cps(() => {
    const base = 40;
    const later = async (n) => base + (await n);
    pause();
    return later;
  });
  expect(await throughSnapshots(body)(2)).toBe(42);
});

test("loops go on at their place, and see a collection that changes", () => {
  const body = cps(() => {
    const seen = [];
    const queue = new Set([1]);
    for (const n of queue) if (seen.push(pause(n)) && n < 3) queue.add(n + 1).delete(n);
    for (const [key, value] of new Map([
      ["a", 1],
      ["b", 2],
    ]).entries())
      seen.push(key + pause(value));
    for (const letter of "x😀") seen.push(pause(letter));
    for (const key in { p: 0, q: 0 }) seen.push(pause(key));
    return seen;
  });
  expect(throughSnapshots(body)).toEqual([1, 2, 3, "a1", "b2", "x", "😀", "p", "q"]);
});

test("saving leaves the original's loop where it was", () => {
  const { k } = start(cps(() => Array.from(new Set([1, 2, 3]), (n) => (n === 1 ? pause() : n))));
  serialize(k);
  expect(k(0).result).toEqual([0, 2, 3]);
});

test("bindings, effect handlers, condition handlers and restarts come back", () => {
  const body = cps(() => {
    const local = dynamic(0);
    const risky = () => restartCase(() => raise(new RangeError(pause("bad"))), { use: (text) => pause(text) });
    const work = () => [pause(user.get()), ask(1), risky(), boundFn(() => [pause(1), local.get()])(), user.get()];
    const handled = () =>
      handle(
        work,
        on(ask, (resume, n) => resume(pause(n) + 1)),
      );
    return user.run("someone", () =>
      local.run(7, () =>
        withHandler(
          handled,
          on(RangeError, ({ message }) => invokeRestart("use", pause(message))),
        ),
      ),
    );
  });
  expect(throughSnapshots(body)).toEqual(["someone", 2, "bad", [1, 7], "someone"]);
});

test("a handler in the middle of resuming twice comes back", () => {
  const body = cps(() =>
    handle(
      () => {
        let total = 0;
        [1, 10].forEach((n) => (total += pause(flip()) ? n : 0));
        return [total];
      },
      on(flip, (resume) => [...resume(true), ...resume(false)]),
    ),
  );
  expect(throughSnapshots(body)).toEqual([11, 1, 10, 0]);
});

test("a pending finally goes on with its return, its error or its jump", () => {
  const body = cps(() => {
    const log = [];
    const guarded = (leave) => {
      try {
        return leave();
      } finally {
        log.push(pause("cleanup"));
      }
    };
    log.push(
      guarded(() => pause("returned")),
      reset(() => guarded(() => abort("aborted"))),
      letCC((k) => guarded(() => k(pause("jumped")))),
    );
    try {
      guarded(() => null.field);
    } catch (error) {
      log.push(error instanceof TypeError);
    }
    return log;
  });
  expect(throughSnapshots(body)).toEqual([
    "cleanup",
    "cleanup",
    "cleanup",
    "returned",
    "aborted",
    "jumped",
    "cleanup",
    true,
  ]);
});

test("a cancellation goes on after a finally that was saved has thrown", () => {
  const body = cps(() => {
    const tag = promptTag();
    const stubborn = () => {
      try {
        unwindProtect(
          () => abort("cancelled", tag, { isCancel: true }),
          () => raise(pause("cleanup failed")),
        );
      } catch {
        return "intercepted";
      }
    };
    return handlerCase(
      () => reset(stubborn, tag),
      on(String, (error) => error),
    );
  });
  expect(throughSnapshots(body)).toBe("cleanup failed");
});

test("strict is still in force", () => {
  expect(thrownBy(() => throughSnapshots(cps(() => strict(() => Math.abs(pause(1)))))).code).toBe("SEGNO_STRICT");
});

test("a letCC continuation runs the rest again, and can wait if it could before", async () => {
  const saved = [];
  await runAsync(
    cps((list) => wait(10) * letCC((k) => list.push(serialize(k))) + wait(1)),
    saved,
  );
  expect(await deserialize(saved[0])(4)).toBe(41);
});

test("a long run's snapshot does not grow", () => {
  let state = start(
    cps(() => {
      let odd = 0;
      for (const flip = () => (odd = 1 - odd); ;) {
        try {
          user.run("someone", pause);
        } finally {
          flip();
        }
      }
    }),
  );
  const sizes = Array.from({ length: 200 }, () => {
    const bytes = serialize(state.k);
    state = deserialize(bytes)();
    return bytes.length;
  });
  expect(Math.max(...sizes.slice(10))).toBeLessThanOrEqual(Math.max(...sizes.slice(0, 10)));
});

describe("code that uses a native function's variables", () => {
  function make() {
    const log = [];
    const note = cps((text) => log.push(pause(text)));
    function body() {
      "use cps";
      note("first");
      return log;
    }
    return { body, log };
  }

  test("is found through the name that it is given", () => {
    const [before, after] = [make(), make()];
    const bytes = serialize(start(before.body).k, { names: { body: before.body } });
    expect(deserialize(bytes, { names: { body: after.body } })("resumed").result).toBe(after.log);
    expect([before.log, after.log]).toEqual([[], ["resumed"]]);
  });

  test("cannot be saved with no name", () => {
    expect(thrownBy(() => serialize(start(make().body).k)).message).toMatch(
      /make\/note.*variables of the native function.*names/,
    );
  });
});

const nativeClosure = () => () => 1;
function* numbers() {
  yield 1;
}

test.each([
  ["a socket", () => new Socket(), /an instance of Socket.*registerClass\(Socket\).*module-level/],
  ["a promise", () => Promise.resolve(), /a promise\. Wait for it first/],
  ["a foreign closure", nativeClosure, /closure made outside compiled code.*Write it inside/],
  ["a generator", numbers, /generator.*array/],
  ["a WeakMap", () => new WeakMap(), /WeakMap/],
])("%s is an error that names the variable, the function, the line and the remedy", (_name, make, remedy) => {
  const holder = cps((order) => {
    pause();
    return order;
  });
  const { k } = start(holder.bind(null, { parts: [0, make()] }));
  const error = thrownBy(() => serialize(k));
  expect(error).toMatchObject({ code: "SEGNO_UNSTORABLE", message: expect.stringMatching(remedy) });
  expect(error.message).toMatch(
    /the variable order\.parts\[1\] of the function .*holder \(segno\/test\/.*continuations\.test\.js:\d+\)/,
  );
  expect(k().result.parts).toHaveLength(2);
});

function checkout(order) {
  "use cps";
  const placed = new Date(0);
  return [order.items.map((item) => [pause("price"), item]), placed];
}

test("describe shows the stack and its variables, with lines", () => {
  const text = describeSnapshot(serialize(start(checkout.bind(null, { items: [{ sku: "a", n: 2 }] })).k));
  expect(text).toMatch(
    /at checkout\/order\.items\.map \(segno\/test\/.*:\d+\), waiting for pause\("price"\)\n +item = \{ sku: "a", n: 2 \}/,
  );
  expect(text).toMatch(/at checkout \(.*\n +placed = Date 1970/);
});
