import { amb, findAll } from "segno/amb";
import * as datalog from "segno/datalog";
import { lvar, lvars, resolve, unify } from "segno/logic";
import { describe, expect, test } from "vitest";
import { thrownBy } from "../../support/errors.js";

const { _, chooseRow, compute, count, filter, knowledgeBase, not, query, rule, sum } = datalog;
const { x, y, z, a } = lvars();

const kb = knowledgeBase([
  ["bolt", "price", 2],
  ["nut", "price", 2],
  ["gear", "price", 30],
  ["belt", "price", "unknown"],
  ["bolt", "bin", "A"],
  ["nut", "bin", "A"],
  ["gear", "bin", "B"],
  ["bolt", "fits", "nut"],
  ["gear", "fits", "gear"],
]);

const ask = (find, ...where) => query(kb, { find, where });
const names = (...where) => ask([x], ...where).flat();

describe("joins", () => {
  test("take variables in any position, and give distinct tuples", () => {
    expect(ask([x, z], [x, "fits", y], [y, "bin", z])).toEqual([
      ["bolt", "A"],
      ["gear", "B"],
    ]);
    expect(names(["nut", x, _])).toEqual(["price", "bin"]);
    expect(names([_, "bin", x])).toEqual(["A", "B"]);
    expect(names([x, "colour", _])).toEqual([]);
  });

  test("hold a repeated variable equal, but not a repeated _", () => {
    expect(names([x, "fits", x])).toEqual(["gear"]);
    expect(names([x, "fits", _], [x, "price", _])).toEqual(["bolt", "gear"]);
    const own = lvars()._;
    expect(names([x, "fits", own], [x, "price", own])).toEqual(["bolt", "gear"]);
  });

  test("answer yes or no when there is nothing to find", () => {
    expect([ask([], ["nut", "bin", "A"]), ask([], ["nut", "bin", "B"]), ask([1])]).toEqual([[[]], [], [[1]]]);
  });

  test.each([2, 40, 3000])("order %d rows by when their values first came", (length) => {
    const facts = Array.from({ length }, (_, i) => [`id ${i}`, "is", `value ${i}`]);
    const links = facts.map((_, i) => [`id ${(i * 7 + 1) % length}`, "near", "all"]);
    const rows = query([...facts, ...links], { find: [z, x], where: [[x, "near", z]] });
    expect(rows).toEqual(facts.map(([id]) => ["all", id]));
  });

  test("run on any iterable of facts", () => {
    expect(query(new Set([[1, 2, 3]]), { find: [x], where: [[1, 2, x]] })).toEqual([[3]]);
  });

  test("do not walk a cross product that the rows do not need", () => {
    const facts = Array.from({ length: 5000 }, (_, i) => [i, "n", i]);
    const where = [x, y, z].map((each) => [each, "n", _]);
    expect(query(facts, { find: [y], where })).toHaveLength(5000);
  });

  test("start from the rarest triple, wherever it is written", () => {
    const facts = [...Array.from({ length: 1000 }, (_, i) => [i, "n", i]), [7, "is", "rare"]];
    const seen = [];
    const where = [filter((n) => seen.push(n), y), [x, "n", y], [x, "is", "rare"]];
    for (const order of [where, where.toReversed()]) expect(query(facts, { find: [y], where: order })).toEqual([[7]]);
    expect(seen).toEqual([7, 7]);
  });
});

describe("filters", () => {
  test.each([
    [filter("<", 1, y, 30), ["bolt", "nut"]],
    [filter("<=", 2n, y, 30), ["bolt", "nut", "gear"]],
    [filter(">", y, 2), ["gear"]],
    [filter(">=", y, "a"), []],
    [filter("=", y, 2, 2), ["bolt", "nut"]],
    [filter("not=", y, 2, 2), ["gear", "belt"]],
    [filter("!=", y, 30), ["bolt", "nut", "belt"]],
  ])("compare, and wait for their variables (%#)", (clause, expected) => {
    expect(names(clause, [x, "price", y])).toEqual(expected);
  });

  test("may be compiled functions, which may run queries", () => {
    const isInBin = (part, bin) => {
      "use cps";
      return ask([], [part, "bin", bin]).length > 0;
    };
    expect(names([x, "price", _], filter(isInBin, x, "B"))).toEqual(["gear"]);
  });

  test("compute binds, checks, and drops undefined", () => {
    const twice = (n) => (typeof n === "number" ? 2 * n : undefined);
    expect(names(compute(x, twice, z), compute(z, twice, y), [_, "price", y])).toEqual([8, 120]);
    expect(names([x, "price", y], compute(60, twice, y))).toEqual(["gear"]);
  });
});

test("not has local variables, and nests", () => {
  expect(names(not([x, "bin", y]), [x, "price", _])).toEqual(["belt"]);
  expect(names([x, "bin", _], not([x, "price", y], filter(">", y, 10)))).toEqual(["bolt", "nut"]);
  const everyPartFits = not([y, "bin", x], not([y, "fits", _]));
  expect(names([_, "bin", x], everyPartFits)).toEqual(["B"]);
});

test("parameters go by name or by variable", () => {
  const question = { find: [x, y], where: [[x, "price", z], filter(">", z, y)] };
  for (const params of [{ y: 10 }, [[y, 10]], new Map([[y, 10]])]) {
    expect(query(kb, { ...question, params })).toEqual([["gear", 10]]);
  }
});

describe("aggregates", () => {
  const { aggregate, average, collect, countDistinct, max, min } = datalog;
  const priced = [
    [x, "bin", y],
    [x, "price", z],
  ];

  test("group by the other terms, and count each match", () => {
    expect(ask([y, count(x), sum(z), countDistinct(z), collect(x)], ...priced)).toEqual([
      ["A", 2, 4, 1, ["bolt", "nut"]],
      ["B", 1, 30, 1, ["gear"]],
    ]);
    const joined = aggregate((values) => values.join(), z);
    expect(ask([min(z), max(x), average(z), joined], ...priced)).toEqual([[2, "nut", 34 / 3, "2,2,30"]]);
    expect(ask([sum(z)], [_, "price", z], filter(">", z, 0))).toEqual([[34]]);
  });

  test("give one row for no matches, unless they are grouped", () => {
    expect(ask(["all", count(x), sum(x), min(x)], [x, "colour", _])).toEqual([["all", 0, 0, undefined]]);
    expect(ask([y, count(x)], [x, "colour", y])).toEqual([]);
  });
});

test("values are compared by structure, and stay data", () => {
  const loop = () => ((value) => ((value.self = value), value))({});
  const deep = () => Array.from({ length: 50_000 }).reduce((inner) => [inner], []);
  const values = () => [
    "?x",
    "_",
    "__proto__",
    Symbol.for("?x"),
    new Set([1]),
    [1, { a: 2 }],
    NaN,
    null,
    loop(),
    deep(),
  ];
  const facts = knowledgeBase([...values(), ...values()].map((value, i) => [i % 10, "is", value]));
  expect(facts.size).toBe(10);
  values().forEach((value, i) => expect(query(facts, { find: [x], where: [[x, "is", value]] })).toEqual([[i]]));
});

describe("chooseRow", () => {
  test.each(["depth", "breadth"])("is a choice that binds variables (%s)", (strategy) => {
    const body = () => {
      "use cps";
      unify(y, amb(["B", "C", "A"]));
      const [part] = chooseRow(kb, { find: [x], where: [[x, "bin", y]] });
      chooseRow(kb, { find: [z], where: [[x, "price", z]] });
      return [part, ...resolve([x, z])].join();
    };
    expect(findAll(body, { strategy })).toEqual(["gear,gear,30", "bolt,bolt,2", "nut,nut,2"]);
  });

  test("unifies with a value that is partly known", () => {
    const facts = [1, 2].map((n) => [n, "at", [n, n * 10]]);
    const found = findAll(() => {
      "use cps";
      unify(y, [2, z]);
      chooseRow(facts, { find: [x, y], where: [[x, "at", y]] });
      return resolve([x, z]);
    });
    expect(found).toEqual([[2, 20]]);
  });

  test("refuses a value that is partly known, unless its variable is in find", () => {
    const body = () => {
      "use cps";
      unify(y, [2, z]);
      return chooseRow(kb, { find: [x], where: [[x, "bin", y]] });
    };
    expect(thrownBy(() => findAll(body)).code).toBe("SEGNO_NOT_GROUND");
  });

  test("takes two variables that the branch has unified as one", () => {
    const found = findAll(() => {
      "use cps";
      unify(x, y);
      return chooseRow(kb, { find: [x], where: [[x, "fits", y]] });
    });
    expect(found).toEqual([["gear"]]);
  });
});

const never = filter(() => expect.unreachable(), x);
const any = [x, "price", _];

test.each([
  ["UNBOUND_VARIABLE", /\?y is used in find/, () => ask([y], any, never)],
  ["UNBOUND_VARIABLE", /\?x is used in find/, () => ask([lvar("x")], any)],
  ["UNBOUND_VARIABLE", /\?_ is used in find/, () => ask([_], any)],
  ["UNBOUND_VARIABLE", /\?y is used in find/, () => ask([count(y)], any, not([x, "bin", y]))],
  ["UNBOUND_VARIABLE", /\?y is used in a filter/, () => names(any, never, filter("=", x, y))],
  ["UNBOUND_VARIABLE", /in a compute/, () => names(any, compute(y, String, z), compute(z, String, y))],
  ["UNBOUND_VARIABLE", /\?y is used in the head/, () => rule([x, "r", y], any)],
  ["UNKNOWN_OPERATOR", /"constructor"/, () => filter("constructor", x, y)],
  ["BAD_ARGUMENT", /at least 2 terms/, () => filter("<", x)],
  ["BAD_ARGUMENT", /length of a clause to be 3, but got 2/, () => names([x, "price"])],
  ["BAD_ARGUMENT", /length of the head/, () => rule([x, "r", x, x], any)],
  ["BAD_ARGUMENT", /length of a fact/, () => knowledgeBase([[1, 2]])],
  ["BAD_ARGUMENT", /iterable of facts/, () => query({}, { find: [], where: [] })],
  ["BAD_ARGUMENT", /"wher"/, () => query(kb, { find: [], wher: [] })],
  ["BAD_ARGUMENT", /each parameter/, () => query(kb, { find: [x], where: [any], params: { q: 1 } })],
  ["BAD_ARGUMENT", /aggregates only/, () => names([x, "price", count(x)])],
  ["BAD_ARGUMENT", /hold numbers/, () => ask([sum(z)], [_, "price", z])],
  ["BAD_ARGUMENT", /only numbers/, () => ask([datalog.min(z)], [_, "price", z])],
  ["NOT_GROUND", /\?x is inside a fact/, () => knowledgeBase([[1, 2, { x }]])],
  ["NOT_GROUND", /\?a is inside a constant/, () => names([x, "price", [a]])],
  [
    "BAD_ARGUMENT",
    /filter .* at once, but got a promise/,
    () =>
      names(
        any,
        filter(async () => false, x),
      ),
  ],
  ["BAD_ARGUMENT", /attributes that can be keys/, () => datalog.entity([[1, { a: 1 }, 2]], 1)],
  ["NO_SEARCH", /chooseRow/, () => chooseRow(kb, { find: [x], where: [any] })],
])("refuses with %s: %s", (code, message, body) => {
  expect(thrownBy(body)).toMatchObject({ code: `SEGNO_${code}`, message: expect.stringMatching(message) });
});
