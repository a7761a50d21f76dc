import { AsyncLocalStorage } from "node:async_hooks";
import { dynamic, wait } from "segno";
import {
  amb,
  between,
  cost,
  ensure,
  fail,
  findAll,
  findFirst,
  solutions,
  solutionsAsync,
  StepLimitError,
} from "segno/amb";
import { describe, expect, test } from "vitest";
import { counting, STRATEGIES, thrownBy } from "./support.js";

function endless() {
  "use cps";
  ensure(between(1, Infinity) < 0);
}

async function collect(iterator) {
  const answers = [];
  for await (const answer of iterator) answers.push(answer);
  return answers;
}

describe.each(STRATEGIES)("under %s", (strategy) => {
  test("maxSteps throws, past any catch in the body, and runs finally", () => {
    "use cps";
    const log = [];
    const body = () => {
      try {
        return endless();
      } catch {
        return "caught";
      } finally {
        log.push("finally");
      }
    };
    const error = thrownBy(() => findFirst(body, { strategy, maxSteps: 50 }));
    expect(error).toBeInstanceOf(StepLimitError);
    expect(error).toMatchObject({ code: "SEGNO_MAX_STEPS", maxSteps: 50 });
    expect(log).toEqual(["finally"]);
  });

  test("a search that needs exactly maxSteps ends as usual", () => {
    "use cps";
    expect(findAll(() => between(1, 3), { strategy, maxSteps: 3 })).toEqual([1, 2, 3]);
    expect(thrownBy(() => findAll(() => between(1, 3), { strategy, maxSteps: 2 }))).toBeInstanceOf(StepLimitError);
  });

  test("maxSteps covers a nested search, even if the body catches its error", () => {
    "use cps";
    const body = () => {
      try {
        return findAll(endless);
      } catch {
        return "caught";
      }
    };
    expect(thrownBy(() => findFirst(body, { strategy, maxSteps: 50 }))).toBeInstanceOf(StepLimitError);
  });

  test("a signal stops the search with its reason", () => {
    "use cps";
    const controller = new AbortController();
    const log = [];
    const body = () => {
      if (amb(counting(log)) === 2) controller.abort("enough");
      fail();
    };
    const options = { strategy, signal: controller.signal };
    expect(thrownBy(() => findAll(body, options))).toBe("enough");
    expect(log.at(-1)).toBe("closed");
    expect(thrownBy(() => findAll(() => log.push("ran"), options))).toBe("enough");
    expect(log).not.toContain("ran");
  });

  test("onProgress reports as the search goes and at its end, and its exception ends the search", () => {
    "use cps";
    const reports = [];
    findAll(() => ensure(between(1, 2500) % 2), { strategy, onProgress: (progress) => reports.push(progress) });
    expect(reports).toEqual([
      { steps: 1000, answers: 500 },
      { steps: 2000, answers: 1000 },
      { steps: 2500, answers: 1250 },
    ]);
    const onProgress = () => {
      throw "stop";
    };
    expect(thrownBy(() => findAll(endless, { strategy, onProgress }))).toBe("stop");
  });

  test("a limit of 0 runs nothing", () => {
    "use cps";
    expect(findAll(() => expect.unreachable(), { strategy, limit: 0 })).toEqual([]);
  });

  describe("no branch is left open", () => {
    const opening = (open, finish) => () => {
      "use cps";
      const token = { name: amb("abc") };
      open.add(token);
      try {
        cost(1);
        return finish(token.name + amb(counting([], 2)));
      } finally {
        open.delete(token);
      }
    };

    test("when the iterator is closed", () => {
      const open = new Set();
      const [first] = solutions(opening(open, String), { strategy });
      expect([first, open.size]).toEqual(["a1", 0]);
    });

    test("when the body throws, and the exception comes out as it is", () => {
      const open = new Set();
      const error = { data: "mine" };
      const body = opening(open, () => {
        throw error;
      });
      expect(thrownBy(() => findAll(body, { strategy }))).toBe(error);
      expect(open.size).toBe(0);
    });

    test("when the async iterator is closed", async () => {
      const open = new Set();
      const iterator = solutionsAsync(opening(open, wait), { strategy });
      expect((await iterator.next()).value).toBe("a1");
      await iterator.return();
      expect(open.size).toBe(0);
    });
  });
});

test("a parked branch whose finally throws does not keep the others from theirs", () => {
  "use cps";
  const log = [];
  const body = () => {
    const n = between(1, 4);
    try {
      cost(n);
    } finally {
      log.push(n);
      ensureNot(n);
    }
  };
  const ensureNot = (n) => {
    if (n === 2) throw "two";
  };
  expect(thrownBy(() => findFirst(body, { strategy: "best" }))).toBe("two");
  expect(log).toEqual([1, 2, 3, 4]);
});

test("an error from closing an iterator comes out, unless another is on its way", () => {
  "use cps";
  const stubborn = {
    [Symbol.iterator]: () => stubborn,
    next: () => ({ value: 1 }),
    return() {
      throw "closing";
    },
  };
  const throwing = () => {
    throw amb(stubborn);
  };
  expect(thrownBy(() => findFirst(() => amb(stubborn)))).toBe("closing");
  expect(thrownBy(() => findFirst(throwing))).toBe(1);
});

test("solutions does nothing until it is asked", () => {
  "use cps";
  const log = [];
  const iterator = solutions(() => amb(counting(log)));
  expect(log).toEqual([]);
  expect([iterator.next().value, iterator.next().value, log]).toEqual([1, 2, [1, 2]]);
});

describe("solutionsAsync", () => {
  test("keeps the async context of its call, whoever asks for the answers", async () => {
    const user = new AsyncLocalStorage();
    const iterator = user.run("ann", () => solutionsAsync(() => user.getStore()));
    expect(await user.run("bob", () => collect(iterator))).toEqual(["ann"]);
  });

  test("is lazy, answers overlapping requests in order, and keeps its caller's bindings", async () => {
    const log = [];
    const unit = dynamic("");
    const body = () => {
      "use cps";
      return wait(Promise.resolve(amb(counting(log, 3)))) + unit.get();
    };
    const iterator = unit.run("m", () => solutionsAsync(body));
    const firstTwo = await Promise.all([iterator.next(), iterator.next()]);
    expect([firstTwo.map(({ value }) => value), log]).toEqual([
      ["1m", "2m"],
      [1, 2],
    ]);
    expect(await collect(iterator)).toEqual(["3m"]);
  });

  test("rejects with what the body throws", async () => {
    const body = () => {
      "use cps";
      return amb([1, 2]) === 1 ? 1 : wait(Promise.reject("refused"));
    };
    await expect(collect(solutionsAsync(body))).rejects.toBe("refused");
  });

  test("a signal interrupts a wait, and finally may wait in turn", async () => {
    const controller = new AbortController();
    const log = [];
    const body = () => {
      "use cps";
      try {
        wait(new Promise(() => controller.abort("enough")));
      } finally {
        log.push(wait(Promise.resolve("finally")));
      }
    };
    await expect(collect(solutionsAsync(body, { signal: controller.signal }))).rejects.toBe("enough");
    expect(log).toEqual(["finally"]);
  });

  test("a signal that aborts between answers rejects the next request, but not a close", async () => {
    for (const [method, outcome] of [
      ["next", "enough"],
      ["return", { done: true }],
    ]) {
      const controller = new AbortController();
      const body = () => {
        "use cps";
        return between(1, 9);
      };
      const iterator = solutionsAsync(body, { signal: controller.signal });
      await iterator.next();
      controller.abort("enough");
      expect(await iterator[method]().catch((error) => error)).toEqual(outcome);
    }
  });

  test("a search that never waits still lets the event loop abort it", async () => {
    const controller = new AbortController();
    setImmediate(() => controller.abort("enough"));
    await expect(collect(solutionsAsync(endless, { signal: controller.signal }))).rejects.toBe("enough");
  });
});
