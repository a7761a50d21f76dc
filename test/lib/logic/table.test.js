import fc from "fast-check";
import { amb, between, ensure, findAll, findFirst, not, once, StepLimitError } from "segno/amb";
import { cons, differ, either, isLVar, lvar, lvars, member, resolve, table, unify } from "segno/logic";
import { expect, test } from "vitest";
import { sorted, STRATEGIES, thrownBy } from "../amb/support.js";

const { x, y } = lvars();

function paths(edges, shape) {
  "use cps";
  const edge = (a, b) => member([a, b], edges);
  const path = table((a, b) => {
    const via = lvar();
    either(
      () => ((shape === "right" ? edge : path)(a, via), (shape === "left" ? edge : path)(via, b)),
      () => edge(a, b),
    );
  });
  return path;
}

test.each(STRATEGIES)("left, right and double recursion give the transitive closure under %s", (strategy) => {
  const graphs = fc.array(fc.tuple(fc.nat(5), fc.nat(5)), { maxLength: 10 });
  const property = fc.property(graphs, fc.constantFrom("left", "right", "double"), (edges, shape) => {
    "use cps";
    const closure = new Map(edges.map((edge) => [String(edge), edge]));
    for (let round = 0; round < 6; round++) {
      for (const [a, b] of closure.values()) for (const [c, d] of edges) if (b === c) closure.set(`${a},${d}`, [a, d]);
    }
    const path = paths(edges, shape);
    const expected = sorted([...closure.values()]);
    expect(sorted(findAll(() => (path(x, y), resolve([x, y])), { strategy }))).toEqual(expected);
    expect(sorted(findAll(() => (unify(x, between(0, 5)), path(x, y), resolve([x, y])), { strategy }))).toEqual(
      expected,
    );
  });
  fc.assert(property, { seed: 4, numRuns: 60 });
});

test("what a relation returns is part of its answer, and its variables rewind", () => {
  "use cps";
  const even = table(() =>
    either(
      () => 0,
      () => (odd() + 1) % 10,
    ),
  );
  const odd = table(() => {
    let n = 0;
    const add = (more) => (n += more);
    add(1);
    add(even());
    return n;
  });
  expect(findAll(() => odd()).sort()).toEqual([1, 3, 5, 7, 9]);
});

test("a goal runs once in a search, and again in the next", () => {
  "use cps";
  let runs = 0;
  const fib = table((n) => (runs++, n < 2n ? n : fib(n - 1n) + fib(n - 2n)));
  expect([findAll(() => fib(amb([90n, 3n]))), runs]).toEqual([[2880067194370816120n, 2n], 91]);
  findFirst(() => fib(1n));
  expect(runs).toBe(92);
});

test("a chain of twenty thousand goals", () => {
  "use cps";
  const sum = table((n) => (n === 0 ? 0 : n + sum(n - 1)));
  expect(findFirst(() => sum(20_000))).toBe(200_010_000);
});

test("answers may have variables, which are new at each use, and a list is one goal however it is written", () => {
  "use cps";
  let runs = 0;
  const twins = table((_list, pair) => {
    const twin = lvar();
    runs++;
    either(
      () => unify(pair, [twin, twin]),
      () => unify(pair, [x, x]),
    );
  });
  const answers = findAll(() => {
    const { a, b } = lvars();
    twins([1, { p: 1, q: 2 }], a);
    twins(cons(1, [{ q: 2, p: 1 }]), b);
    unify(a, [1, lvar()]);
    return resolve([a, b]);
  });
  expect([answers.length, runs, answers[0][0]]).toEqual([1, 1, [1, 1]]);
  expect(answers[0][1].map(isLVar)).toEqual([true, true]);
});

test("not, once and findAll inside a tabled relation see complete answers", () => {
  "use cps";
  const path = paths(
    [
      [1, 2],
      [2, 1],
      [3, 3],
      [2, 4],
    ],
    "left",
  );
  const unreached = table(() => {
    const n = between(1, 4);
    not(() => path(1, n));
    once(() => path(n, n));
    return [n, findAll(() => path(2, lvar())).length];
  });
  expect(findAll(() => unreached())).toEqual([[3, 3]]);
});

test("the caller's constraints filter the answers, and not the table", () => {
  "use cps";
  const path = paths(
    [
      [1, 2],
      [2, 3],
    ],
    "left",
  );
  expect(
    findAll(
      () => (
        either(
          () => differ(x, 2),
          () => {},
        ),
        path(1, x),
        resolve(x)
      ),
    ),
  ).toEqual([3, 2, 3]);
});

test("an exception leaves no half-filled table", () => {
  "use cps";
  let isBroken = true;
  const digit = table(() => {
    const n = between(1, 3);
    if (n === 2 && isBroken) throw new Error("broken");
    return n;
  });
  const body = () => {
    try {
      digit();
    } catch {
      isBroken = false;
    }
    return digit();
  };
  expect(findAll(body)).toEqual([1, 2, 3]);
});

test("what a table cannot do is an error", () => {
  "use cps";
  const liar = table(() => not(() => liar()));
  const other = table((a) => differ(a, 1));
  const natural = table(() =>
    either(
      () => 0,
      () => natural() + 1,
    ),
  );
  expect(thrownBy(() => findAll(liar)).code).toBe("SEGNO_TABLE_CYCLE");
  expect(thrownBy(() => findAll(() => other(x))).code).toBe("SEGNO_TABLE_CONSTRAINT");
  expect(thrownBy(() => findAll(() => ensure(natural() < 0), { maxSteps: 500 }))).toBeInstanceOf(StepLimitError);
  expect(thrownBy(liar).code).toBe("SEGNO_NO_SEARCH");
  expect(thrownBy(() => table({})).code).toBe("SEGNO_BAD_ARGUMENT");
});
