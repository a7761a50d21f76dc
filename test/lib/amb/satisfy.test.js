import fc from "fast-check";
import { allDifferent, satisfy, satisfyAll, StepLimitError } from "segno/amb";
import { expect, test } from "vitest";
import { counting, sorted, thrownBy } from "./support.js";

const upTo = (n) => Array.from({ length: n }, (_, i) => i);
const each = (names, domain) => Object.fromEntries(names.map((name) => [name, domain]));

test("gives each assignment once", () => {
  const problem = { variables: { x: [1, 2, 2], y: [2, 3] }, constraints: [[["x", "y"], (x, y) => x < y]] };
  expect(satisfy(problem)).toEqual({ x: 1, y: 2 });
  expect(satisfyAll(problem)).toEqual([
    { x: 1, y: 2 },
    { x: 1, y: 3 },
    { x: 2, y: 3 },
  ]);
  expect(satisfyAll(problem, { limit: 2 })).toHaveLength(2);
});

test("an empty domain has no assignment, and no variables have one", () => {
  expect(satisfy({ variables: { x: [], y: [1] }, constraints: [[["x"], () => expect.unreachable()]] })).toBeUndefined();
  expect(satisfyAll({ variables: {} })).toEqual([{}]);
  expect(satisfyAll({ variables: {}, constraints: [[[], () => false]] })).toEqual([]);
});

test("any value, name and iterable will do", () => {
  const found = satisfyAll({ variables: { ["__proto__"]: new Set([undefined]), b: counting([], 1), c: [NaN, NaN] } });
  expect(found.map(Object.entries)).toEqual([
    [
      ["__proto__", undefined],
      ["b", 1],
      ["c", NaN],
    ],
  ]);
});

test("agrees with brute force", () => {
  const names = ["a", "b", "c", "d"];
  const predicates = [allDifferent, (...xs) => xs.reduce((a, b) => a + b) % 3 > 0, (...xs) => xs[0] <= xs.at(-1)];
  const scope = fc.oneof(
    fc.shuffledSubarray(names, { minLength: 1 }),
    fc.array(fc.constantFrom(...names), { minLength: 1, maxLength: 3 }),
  );
  const domains = fc.record(each(names, fc.array(fc.nat(3), { minLength: 1, maxLength: 5 })));
  const property = fc.property(
    domains,
    fc.array(fc.tuple(scope, fc.constantFrom(...predicates)), { maxLength: 4 }),
    (variables, constraints) => {
      const extend = (rows, name) =>
        rows.flatMap((row) => [...new Set(variables[name])].map((value) => ({ ...row, [name]: value })));
      const passes = (row) => constraints.every(([used, predicate]) => predicate(...used.map((name) => row[name])));
      expect(sorted(satisfyAll({ variables, constraints }))).toEqual(sorted(names.reduce(extend, [{}]).filter(passes)));
    },
  );
  fc.assert(property, { seed: 4, numRuns: 600 });
});

test("forward checking solves a chain without a choice", () => {
  const names = upTo(50).map(String);
  const constraints = names.slice(1).map((name, i) => [[names[i], name], (a, b) => b === a + 1]);
  expect(satisfy({ variables: { ...each(names, upTo(60)), 0: [5] }, constraints }, { maxSteps: 0 })[49]).toBe(54);
});

test("the smallest domain goes first", () => {
  const variables = { ...each(upTo(20), upTo(5)), x: [1, 2], y: [1, 2] };
  expect(satisfy({ variables, constraints: [[["x", "y"], () => false]] }, { maxSteps: 2 })).toBeUndefined();
});

test("allDifferent sees at once that there are too few values, or only one place for a value", () => {
  const pigeons = upTo(30).map(String);
  expect(
    satisfy({ variables: each(pigeons, upTo(29)), constraints: [[pigeons, allDifferent]] }, { maxSteps: 0 }),
  ).toBeUndefined();
  const variables = { a: [1, 2], b: [1, 2], c: [1, 2, 3], d: [3, 4] };
  const constraints = [
    [["a", "b", "c"], allDifferent],
    [["c", "a"], (c, a) => c - a === 2],
    [["c", "d"], allDifferent],
  ];
  expect(satisfy({ variables, constraints }, { maxSteps: 0 })).toEqual({ a: 1, b: 2, c: 3, d: 4 });
});

test("running out of steps is an error", () => {
  expect(thrownBy(() => satisfyAll({ variables: each(upTo(9), upTo(9)) }, { maxSteps: 99 }))).toBeInstanceOf(
    StepLimitError,
  );
});

test("bad input", () => {
  const variables = { x: [1] };
  expect(thrownBy(() => satisfy({ variables, constraints: [[["x", "toString"], () => true]] }))).toMatchObject({
    code: "SEGNO_UNKNOWN_VARIABLE",
    message: expect.stringContaining('"toString"'),
  });
  const wrong = [
    undefined,
    {},
    { variables: { x: 1 } },
    { variables, constraint: [] },
    { variables, constraints: [["x", Boolean]] },
    { variables, constraints: [[["x"]]] },
  ];
  for (const problem of wrong) expect(thrownBy(() => satisfy(problem)).code).toBe("SEGNO_BAD_ARGUMENT");
  expect(thrownBy(() => satisfy({ variables: { x: counting([]) } })).code).toBe("SEGNO_DOMAIN_TOO_LARGE");
});
