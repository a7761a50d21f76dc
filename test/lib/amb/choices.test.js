import { dynamic, effect, handle, on, runAsync, wait } from "segno";
import { accept, amb, between, cost, ensure, fail, findAll, findFirst, not, once, solutions, withCut } from "segno/amb";
import { describe, expect, test } from "vitest";
import { counting, sorted, STRATEGIES, thrownBy } from "./support.js";

describe.each(STRATEGIES)("under %s", (strategy) => {
  const all = (body, options) => {
    "use cps";
    return findAll(body, { strategy, ...options });
  };

  test("choices go from left to right, and may depend on earlier ones", () => {
    "use cps";
    const pairs = all(() => {
      const x = between(1, 4);
      const y = between(x, 4);
      return accept(x + y === 5, [x, y]);
    });
    expect(pairs).toEqual([
      [1, 4],
      [2, 3],
    ]);
  });

  test("every kind of iterable is a choice, and an empty one fails", () => {
    "use cps";
    for (const make of [
      () => "a😀",
      () => new Set([1, 2]),
      () => new Map([[1, 2]]),
      () => Uint8Array.of(4, 5),
      () => [undefined, null].values(),
    ]) {
      expect(all(() => amb(make()))).toEqual([...make()]);
    }
    for (const empty of [[], "", new Set(), counting([], 0)]) expect(all(() => amb(empty))).toEqual([]);
    expect(all(() => between(2, 1))).toEqual([]);
    expect(all(() => between(1, 2.5))).toEqual([1, 2]);
    expect(findFirst(() => fail(), { strategy })).toBeUndefined();
  });

  test("variables rewind, and those outside the search do not", () => {
    "use cps";
    const reached = new Set();
    const totals = all(() => {
      let total = 0;
      [1, 2].forEach((n) => {
        const scale = amb([1, 10]);
        total += n * scale;
      });
      reached.add(total);
      return total;
    });
    expect(totals).toEqual([3, 21, 12, 30]);
    expect(reached.size).toBe(4);
  });

  test("an iterator is read once, and only as far as needed, and is then closed", () => {
    "use cps";
    const log = [];
    const numbers = counting(log);
    expect(all(() => amb(numbers), { limit: 3 })).toEqual([1, 2, 3]);
    expect(log).toEqual([1, 2, 3, "closed"]);
  });

  test("an iterator's exception is thrown at its choice, not where the branch failed", () => {
    "use cps";
    function* broken() {
      yield 1;
      throw new Error("broken");
    }
    const answers = all(() => {
      let n;
      try {
        n = amb(broken());
      } catch (error) {
        return error.message;
      }
      try {
        return accept(n > 1, n);
      } catch {
        return "wrong place";
      }
    });
    expect(answers).toEqual(["broken"]);
  });

  test("a search nests in a search of any strategy", () => {
    "use cps";
    for (const inner of STRATEGIES) {
      const answers = all(() => {
        const n = amb([4, 6]);
        const divisors = findAll(
          () => {
            const d = between(2, n - 1);
            return accept(n % d === 0, d);
          },
          { strategy: inner },
        );
        return [n, amb(divisors), amb(solutions(() => amb("a"), { strategy: inner }))];
      });
      expect(answers).toEqual([
        [4, 2, "a"],
        [6, 2, "a"],
        [6, 3, "a"],
      ]);
    }
  });

  test("a branch keeps its dynamic bindings", () => {
    "use cps";
    const name = dynamic("none");
    const answers = all(() => name.run(amb("ab"), () => (cost(1), between(1, 2) + name.get())) + name.get());
    expect(answers).toEqual(["1anone", "2anone", "1bnone", "2bnone"]);
  });

  test("an outer handler that resumes twice gets two whole searches", () => {
    "use cps";
    const scale = effect("scale");
    const results = handle(
      () => [
        all(
          () => {
            let total = amb(counting([], 2));
            const add = (n) => (total += n);
            cost(total);
            add(total === 1 ? scale() : 0);
            add(amb([0, 0.5]));
            return total;
          },
          { limit: 4 },
        ),
      ],
      on(scale, (resume) => [...resume(10), ...resume(20)]),
    );
    // Iterative deepening performs the effect in each round, and only the last round's value counts.
    expect([...new Set(sorted(results.map(sorted)))]).toEqual(
      sorted(
        [
          [11, 11.5, 2, 2.5],
          [21, 21.5, 2, 2.5],
        ].map(sorted),
      ),
    );
  });

  test("searches that wait can take turns", async () => {
    const search = (letters) =>
      runAsync(() => {
        "use cps";
        return all(() => wait(Promise.resolve(amb(letters))) + wait(between(1, 2)));
      });
    expect(await Promise.all([search("ab"), search("xy")])).toEqual([
      ["a1", "a2", "b1", "b2"],
      ["x1", "x2", "y1", "y2"],
    ]);
  });

  test("fail works from under a native frame", () => {
    const check = (n) => [n].forEach((m) => ensure(m !== 2));
    const body = () => {
      "use cps";
      const n = between(1, 3);
      check(n);
      return n;
    };
    expect(all(body)).toEqual([1, 3]);
  });

  test("once keeps the first answer and its assignments, and closes what it drops", () => {
    "use cps";
    const log = [];
    const answers = all(() => {
      let seen = 0;
      const least = amb([1, 2, 9]);
      const n = once(() => {
        const candidate = amb(counting(log, 4));
        seen += candidate;
        return accept(candidate > least, candidate);
      });
      return [n, seen];
    });
    expect(answers).toEqual([
      [2, 2],
      [3, 3],
    ]);
    expect(log).toEqual([1, 2, "closed", 1, 2, 3, "closed", 1, 2, 3, 4, "closed"]);
  });

  test("not fails if its body has an answer, and undoes its assignments otherwise", () => {
    "use cps";
    const primes = all(() => {
      let touched = false;
      const n = between(2, 12);
      not(() => {
        touched = true;
        ensure(n % between(2, n - 1) === 0);
      });
      return touched ? "touched" : n;
    });
    expect(primes).toEqual([2, 3, 5, 7, 11]);
  });

  test("a cut drops only the choices between its withCut and itself", () => {
    "use cps";
    const answers = all(() => {
      const before = amb("ab");
      return (
        before +
        withCut((cut) => {
          const n = between(1, 9);
          if (n === 2) cut();
          return n + amb("xy");
        })
      );
    });
    expect(answers).toEqual(["a1x", "a1y", "a2x", "a2y", "b1x", "b1y", "b2x", "b2y"]);
  });

  test("a cut inside once holds, and once still drops only its own choices", () => {
    "use cps";
    const answers = all(() => amb("ab") + withCut((cut) => amb("12") + once(() => (cut(), amb("xy")))));
    expect(answers).toEqual(["a1x", "b1x"]);
  });

  test("an item that has left its array before the branch reaches it is not chosen", () => {
    "use cps";
    const items = [1, 2];
    const answers = all(() => {
      const prefix = amb(["first", "second"]);
      if (prefix === "second") return prefix;
      const item = amb(items);
      try {
        ensure(item !== 1);
      } finally {
        items.length = 1;
      }
      return item;
    });
    expect(answers).toEqual(["second"]);
  });
});

test("a deterministic recursion a million deep, and a hundred thousand open choices", () => {
  "use cps";
  const count = (n, choices) => (n === 0 ? 0 : amb(choices) + count(n - 1, choices));
  expect(findFirst(() => count(1_000_000, [1]))).toBe(1_000_000);
  expect(findFirst(() => count(100_000, [1, 2]))).toBe(100_000);
});

describe("bad input", () => {
  test.each([
    ["amb", () => amb([1])],
    ["between", () => between(1, 2)],
    ["fail", () => fail()],
    ["ensure", () => ensure(false)],
    ["accept", () => accept(false, 1)],
    ["cost", () => cost(1)],
    ["once", () => once(() => 1)],
    ["not", () => not(() => 1)],
    ["withCut", () => withCut(() => 1)],
  ])("%s outside a search", (name, call) => {
    expect(thrownBy(call)).toMatchObject({ code: "SEGNO_NO_SEARCH", message: expect.stringContaining(name) });
  });

  test("arguments of the wrong kind", () => {
    "use cps";
    const bodies = [
      () => amb(5),
      () => amb(),
      () => amb({}),
      () => between(0.5, 2),
      () => between(1),
      () => between(1, NaN),
      () => cost("1"),
      () => cost(NaN),
      () => once(1),
      () => not(false),
      7,
    ];
    for (const body of bodies) expect(thrownBy(() => findAll(body)).code).toBe("SEGNO_BAD_ARGUMENT");
    for (const options of [
      null,
      { strategy: "wide" },
      { limit: -1 },
      { maxSteps: 1.5 },
      { signal: {} },
      { onProgress: 1 },
      { limits: 1 },
    ]) {
      expect(thrownBy(() => solutions(() => 1, options)).code).toBe("SEGNO_BAD_ARGUMENT");
    }
  });

  test.each(STRATEGIES)("a negative cost under %s", (strategy) => {
    "use cps";
    for (const body of [() => cost(-1), () => cost(1, -1)]) {
      expect(thrownBy(() => findAll(body, { strategy })).code).toBe("SEGNO_NEGATIVE_COST");
    }
  });

  test("a cut after its body has returned", () => {
    "use cps";
    expect(thrownBy(() => findAll(() => withCut((cut) => cut)())).code).toBe("SEGNO_LATE_CUT");
  });

  test("a choice in a body that was not compiled", () => {
    expect(thrownBy(() => findAll(() => amb([1, 2])))).toMatchObject({
      code: "SEGNO_NATIVE_FRAME",
      message: expect.stringContaining("use cps"),
    });
  });

  test("a second resumption that needs an iterator which the first one closed", () => {
    "use cps";
    const least = effect("least");
    const search = () =>
      findFirst(() => {
        const n = amb(counting([]));
        return accept(n >= least(), n);
      });
    const error = thrownBy(() =>
      handle(
        search,
        on(least, (resume) => [resume(1), resume(2)]),
      ),
    );
    expect(error.code).toBe("SEGNO_ITERATOR_CLOSED");
  });
});
