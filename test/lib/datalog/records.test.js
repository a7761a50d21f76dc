import fc from "fast-check";
import { entity, fromRecord, fromTable, knowledgeBase, query, sequenceRules } from "segno/datalog";
import { lvars } from "segno/logic";
import { expect, test, vi } from "vitest";

const { s, c, d, i, x } = lvars();

test("a record gives a fact for each key, and for each member of a Set", () => {
  expect(fromRecord({ "kb/id": 7, n: "a", t: new Set([1, 2]), none: new Set(), in: { a: [1] } })).toEqual([
    [7, "n", "a"],
    [7, "t", 1],
    [7, "t", 2],
    [7, "in", { a: [1] }],
  ]);
});

test("the id function wins, and sees only the record", () => {
  const idOf = vi.fn((record) => record.n);
  expect(fromRecord({ "kb/id": 7, n: 0, list: [1, 2] }, idOf)[0]).toEqual([0, "n", 0]);
  expect(idOf).toHaveBeenCalledOnce();
  expect(() => fromRecord({}, idOf)).toThrow(/to give an id/);
});

test("rows with equal ids merge, and new ids meet no others", () => {
  const kb = fromTable([{ "kb/id": [1], a: 1 }, { "kb/id": [1], a: 2, b: 3 }, { a: 1 }, { a: 1 }]);
  expect(entity(kb, [1])).toEqual({ "kb/id": [1], a: new Set([1, 2]), b: 3 });
  expect(query(kb, { find: [x], where: [[x, "a", 1]] }).map(([id]) => typeof id)).toEqual([
    "object",
    "symbol",
    "symbol",
  ]);
  expect(entity(kb, 1)).toBeUndefined();
});

test("an array becomes linked cells", () => {
  const facts = fromRecord({ "kb/id": 1, list: ["p", "q", "r"], empty: [] });
  const where = [
    [1, "list", s],
    [s, "sequence/indexed?", true],
    [s, "sequence/items", c],
    [c, "cell/linked", d],
    [d, "cell/i", i],
    [d, "cell/head", x],
  ];
  const rows = query(facts, { find: [i, x], where, rules: sequenceRules });
  expect(rows.sort().join(" ")).toBe("0,p 1,q 2,r");
  expect(query(facts, { find: [c, d], where: [[c, "cell/linked", d]], rules: sequenceRules })).toHaveLength(6);
  expect(facts.filter(([, attribute]) => attribute === "cell/tail")).toHaveLength(2);
  expect(Object.keys(entity(facts, entity(facts, 1).empty))).toEqual(["sequence/indexed?", "kb/id"]);
});

test("__proto__ is an attribute like any other", () => {
  const found = entity(fromTable([JSON.parse('{"kb/id": 1, "__proto__": {"admin": true}}')]), 1);
  expect([Object.keys(found), found.admin]).toEqual([["__proto__", "kb/id"], undefined]);
});

test("a knowledge base is a set of facts", () => {
  const fact = [1, "at", [2, 3]];
  const kb = knowledgeBase([fact, structuredClone(fact)]);
  expect([kb.size, kb.facts, [...kb]]).toEqual([1, [fact], [fact]]);
  expect([kb.has([1, "at", [2, 3]]), kb.has([1, "at", 1]), kb.has([1, "at", 9])]).toEqual([true, false, false]);
});

test("facts are kept once and in order, however those of an entity are spread", () => {
  const run = fc.tuple(fc.nat(40), fc.array(fc.tuple(fc.nat(2), fc.nat(12)), { maxLength: 40, size: "max" }));
  const property = fc.property(fc.array(run), (runs) => {
    const facts = runs.flatMap(([id, pairs]) => pairs.map((pair) => [id, ...pair]));
    const kb = knowledgeBase(facts);
    expect(kb.facts.map(String)).toEqual([...new Set(facts.map(String))]);
    expect(facts.every((fact) => kb.has(fact))).toBe(true);
  });
  fc.assert(property, { seed: 1 });
});

test("an object with no contents to compare is a value by its identity", () => {
  const values = Array.from({ length: 20_000 }, () => new WeakSet());
  const kb = knowledgeBase([...values, values[0]].map((value) => [1, "has", value]));
  expect([kb.size, kb.has([1, "has", values[7]]), kb.has([1, "has", new WeakSet()])]).toEqual([20_000, true, false]);
});

test("strings of any length are told apart, and found again", () => {
  const strings = Array.from({ length: 3000 }, (_, i) => String(i).padStart(i % 60, "é"));
  const kb = knowledgeBase(["", ...strings, ...strings].map((text) => [1, "says", text]));
  expect(query(kb, { find: [x], where: [[1, "says", x]] }).flat()).toEqual(["", ...strings]);
  expect([kb.has([1, "says", "60"]), kb.has([1, "says", 60]), kb.has([1, "says", "3000"])]).toEqual([
    true,
    false,
    false,
  ]);
});
