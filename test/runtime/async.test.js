import { cps, effect, handle, on, reset, runAbortable, runAsync, shift, wait } from "segno";
import { describe, expect, test } from "vitest";

const never = new Promise(() => {});

test("runAsync starts at once, passes arguments, and lets helpers and callbacks wait", async () => {
  const log = [];
  const double = cps((n) => wait(Promise.resolve(2 * n)));
  const result = runAsync(
    cps((...numbers) => (log.push("started"), numbers.map(double))),
    1,
    2,
  );
  expect(log).toEqual(["started"]);
  expect(await result).toEqual([2, 4]);
});

test("a rejection is thrown at the wait, and an uncaught error rejects", async () => {
  const body = cps(() => {
    try {
      wait(Promise.reject("first"));
    } catch (error) {
      throw `${error}, second`;
    }
  });
  await expect(runAsync(body)).rejects.toBe("first, second");
});

test("a body that waits can be resumed twice", async () => {
  const body = cps(() => reset(() => shift((k) => [k(1), k(2)]) + wait(Promise.resolve(10))));
  expect(await runAsync(body)).toEqual([11, 12]);
});

describe("a marked async function", () => {
  async function turnsOf(task) {
    const log = [];
    const done = task(log).then((value) => log.push(value));
    for (let i = 0; i < 30; i++) log.push(await i);
    await done;
    return log;
  }
  async function* letters(log) {
    try {
      yield* ["a", "b", "c"];
    } finally {
      log.push("closed");
    }
  }

  test("takes the turns that it takes uncompiled", async () => {
    async function native(log) {
      log.push(await "value", await Promise.resolve("promise"));
      for await (const letter of letters(log)) if (log.push(letter) && letter === "b") break;
      for await (const item of [Promise.resolve("x"), "y"]) log.push(item);
      return Promise.resolve("end");
    }
    async function compiled(log) {
      "use cps";
      log.push(await "value", await Promise.resolve("promise"));
      for await (const letter of letters(log)) if (log.push(letter) && letter === "b") break;
      for await (const item of [Promise.resolve("x"), "y"]) log.push(item);
      return Promise.resolve("end");
    }
    expect(await turnsOf(compiled)).toEqual(await turnsOf(native));
  });

  test("lets its helpers wait", async () => {
    async function total(...promises) {
      "use cps";
      return promises.reduce((sum, promise) => sum + wait(promise), await 100);
    }
    expect(await total(Promise.resolve(1), 2)).toBe(103);
  });
});

describe("runAbortable", () => {
  test("runs finally blocks through nested handlers, lets them wait, and rejects with the reason", async () => {
    const ask = effect("ask");
    const log = [];
    const controller = new AbortController();
    const body = cps(() => {
      try {
        handle(
          () => {
            try {
              wait(ask());
            } catch {
              log.push("caught");
            } finally {
              log.push(wait(Promise.resolve("inner")));
            }
          },
          on(ask, (resume) => [resume(never)]),
        );
      } finally {
        log.push("outer");
      }
    });
    const result = runAbortable(controller.signal, body);
    controller.abort("enough");
    await expect(result).rejects.toBe("enough");
    expect(log).toEqual(["inner", "outer"]);
  });

  test("does not start once aborted, and is runAsync otherwise", async () => {
    const log = [];
    const body = cps((n) => log.push(wait(n)));
    await expect(runAbortable(AbortSignal.abort("early"), body, 1)).rejects.toBe("early");
    expect(await runAbortable(new AbortController().signal, body, 2)).toBe(1);
    expect(log).toEqual([2]);
  });
});
