import fc from "fast-check";
import { cons, lvar, lvars, unifier } from "segno/logic";
import { expect, test } from "vitest";
import { thrownBy } from "../amb/support.js";

const { x, y, z } = lvars();
const isEven = (n) => n % 2 === 0;
const passes = (values, ...where) => unifier([[x, y], values], { where }) !== undefined;

test("gives the merged term and the bindings, and leaves the variables free", () => {
  expect(
    unifier([
      [x, 2],
      [1, y],
    ]),
  ).toStrictEqual({ value: [1, 2], bindings: { x: 1, y: 2 } });
  expect(unifier([x, null])).toStrictEqual({ value: null, bindings: { x: null } });
  expect(unifier([cons(x, y), [1, z]])).toStrictEqual({ value: [1, z], bindings: { x: 1, y: [z] } });
});

test("three terms share one scope", () => {
  expect(
    unifier([
      [x, y, z],
      [y, z, lvar()],
      [lvar(), lvar(), 3],
    ]).bindings,
  ).toEqual({ x: 3, y: 3, z: 3 });
  expect(
    unifier([
      [x, 1],
      [2, y],
      [y, x],
    ]),
  ).toBeUndefined();
});

test("the occurs check is on", () => {
  expect(unifier([x, [x]])).toBeUndefined();
  expect(
    unifier([
      [x, y],
      [{ y }, { x }],
    ]),
  ).toBeUndefined();
});

test("constraints on one variable, on several together, and on each of several", () => {
  expect([passes([2, 1], [x, isEven]), passes([1, 2], [x, isEven])]).toEqual([true, false]);
  expect([4, 2].map((n) => passes([n, 0], [x, [isEven, (m) => m > 2]]))).toEqual([true, false]);
  expect(
    [
      [1, 2],
      [2, 1],
    ].map((pair) => passes(pair, [[x, y], (a, b) => a < b])),
  ).toEqual([true, false]);
  expect(
    [
      [2, 4],
      [2, 3],
    ].map((pair) => passes(pair, [new Set([x, y]), isEven])),
  ).toEqual([true, false]);
});

test("a set of allowed values", () => {
  const allowed = new Set([5, false, null, [1, 2]]);
  expect([5, false, null, [1, 2], 2, undefined].map((value) => passes([value, 0], [x, allowed]))).toEqual([
    true,
    true,
    true,
    true,
    false,
    false,
  ]);
  expect(
    [
      [1, 2],
      [2, 1],
    ].map((pair) => passes(pair, [[x, y], allowed])),
  ).toEqual([true, false]);
});

test("constraints that never became ground are reported, and not run", () => {
  const waiting = [[x, y], () => expect.unreachable()];
  expect(
    unifier(
      [
        [x, y],
        [2, [z]],
      ],
      { where: [[x, isEven], waiting] },
    ).pending,
  ).toEqual([waiting]);
  expect(passes([1, z], waiting, [x, isEven])).toBe(false);
});

test("aliases bind first", () => {
  expect(unifier([x, [1, 2]], { aliases: [[x, [y, z]]] }).bindings).toEqual({ x: [1, 2], y: 1, z: 2 });
});

test("variables with one name are told apart", () => {
  expect(
    unifier([
      [x, lvar("x"), lvar()],
      [1, 2, 3],
    ]).bindings,
  ).toEqual({ x: 1, "x#2": 2 });
});

test("the bindings make the terms equal, in either order", () => {
  const { term } = fc.letrec((tie) => ({
    term: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(x, y, z, 1),
      fc.tuple(tie("term"), tie("term")),
      fc.record({ f: tie("term") }, { noNullPrototype: true }),
    ),
  }));
  let unified = 0;
  const property = fc.property(term, term, (a, b) => {
    const result = unifier([a, b]);
    expect(unifier([b, a]) === undefined).toBe(result === undefined);
    if (result === undefined) return;
    unified++;
    const text = (whole) =>
      JSON.stringify(whole).replace(/"\?(.)"/g, (all, name) => JSON.stringify(result.bindings[name]) ?? all);
    expect([text(a), text(b)]).toEqual(Array(2).fill(JSON.stringify(result.value)));
  });
  fc.assert(property, { seed: 4, numRuns: 500 });
  expect(unified).toBeGreaterThan(100);
});

test("bad input", () => {
  expect(thrownBy(() => passes([1, 2], [z, isEven]))).toMatchObject({
    code: "SEGNO_UNKNOWN_VARIABLE",
    message: expect.stringContaining("?z"),
  });
  expect(thrownBy(() => unifier([1, 2], { where: [[[z], isEven]] })).code).toBe("SEGNO_UNKNOWN_VARIABLE");
  const calls = [
    () => unifier([1]),
    () => unifier(1, 2),
    () => unifier([1, 1], { were: [] }),
    () => unifier([1, 1], { where: {} }),
    () => passes([1, 2], x),
    () => passes([1, 2], ["x", isEven]),
    () => passes([1, 2], [x, 5]),
  ];
  for (const call of calls) expect(thrownBy(call).code).toBe("SEGNO_BAD_ARGUMENT");
});
