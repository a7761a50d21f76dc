import fc from "fast-check";
import { _, compute, count, filter, knowledgeBase, max, not, query, rule } from "segno/datalog";
import { lvars } from "segno/logic";
import { describe, expect, test } from "vitest";
import { thrownBy } from "../../support/errors.js";
import { programs, rulesOf, saturate, solve, variablesOf } from "./programs.js";

const { x, y, z, a } = lvars();
const edges = (...pairs) => knowledgeBase(pairs.map(([from, to]) => [from, "to", to]));
const chain = (length) => knowledgeBase(Array.from({ length }, (_, i) => [i, "to", i + 1]));
const closure = (first, second) => [rule([x, "r", y], [x, "to", y]), rule([x, "r", y], [x, first, z], [z, second, y])];
const kb = edges("ab", "bc", "cb");
const text = (rows) => rows.map((row) => row.join("")).join(" ");

describe.each([
  ["left", closure("r", "to")],
  ["right", closure("to", "r")],
  ["double", closure("r", "r")],
])("%s recursion", (_name, rules) => {
  test("reaches the least fixed point on cyclic data, and leaves the facts alone", () => {
    expect(query(kb, { find: [y], where: [["a", "r", y]], rules })).toEqual([["b"], ["c"]]);
    expect(text(query(kb, { find: [x, "loop"], where: [filter("=", x, y), [x, "r", y]], rules }))).toBe("bloop cloop");
    expect(query(kb, { find: [y], where: [[_, "r", y]] })).toEqual([]);
  });

  test("closes a chain", () => {
    expect(query(chain(60), { find: [count(x)], where: [[x, "r", y]], rules })).toEqual([[(60 * 61) / 2]]);
  });
});

test("only what the query needs is derived", () => {
  const unused = rule([x, "other", y], [x, "to", y], filter(expect.unreachable));
  const rules = [...closure("r", "to"), unused];
  const rows = query(chain(50_000), { find: [y], where: [[x, "r", y]], rules, params: { x: 0 }, maxSteps: 50_000 });
  expect(rows).toHaveLength(50_000);
});

test("a rule with no body holds, and a head's attribute may be a variable", () => {
  const rules = [rule(["to", "is", "symmetric"]), rule([y, a, x], [a, "is", "symmetric"], [x, a, y])];
  expect(text(query(kb, { find: [y], where: [["b", "to", y]], rules }))).toBe("a c");
});

test("negation and aggregates wait for the rules below them", () => {
  const rules = [
    rule([x, "is", "source"], [x, "to", _], not([x, "is", "reached"])),
    rule(["all", "widest", max(z)], [_, "reaches", z]),
    rule([x, "reaches", count(y)], [x, "r", y]),
    rule([y, "is", "reached"], [_, "r", y]),
    ...closure("r", "to"),
  ];
  const ask = (find, ...where) => text(query(edges("ab", "bc", "cd", "ed"), { find, where, rules }));
  expect(ask([x, y], [x, "is", "source"], [x, "reaches", y])).toBe("a3 e1");
  expect(ask([x], [x, "reaches", y], ["all", "widest", y])).toBe("a");
  expect([ask([y], ["d", "reaches", y]), ask([x], [x, "reaches", 2])]).toEqual(["", "b"]);
});

test.each([
  [[rule([x, "wins", true], [x, "to", y], not([y, "wins", true]))]],
  [[rule([x, "p", 1], [x, "to", _], not([x, "q", 1])), rule([x, "q", y], [x, "s", y]), rule([x, "s", y], [x, "p", y])]],
  [[rule([x, "n", count(y)], [x, "n", y])]],
])("recursion through negation or an aggregate is refused, even if unused (%#)", (rules) => {
  expect(thrownBy(() => query(kb, { find: [], where: [], rules })).code).toBe("SEGNO_UNSTRATIFIED");
});

test("rules that invent values stop at a limit", () => {
  const next = [[_, "n", x], compute(y, (n) => n + 1, x)];
  const ask = (body, maxSteps) =>
    query([[0, "n", 0]], { find: [count(x)], where: [[0, "n", x]], rules: [rule([0, "n", y], ...body)], maxSteps });
  expect(ask([...next, filter("<", y, 10)])).toEqual([[10]]);
  expect(thrownBy(() => ask(next, 50))).toMatchObject({
    code: "SEGNO_RULE_LIMIT",
    message: expect.stringMatching(/after 50 steps/),
  });
  const sums = [[_, "n", x], [_, "n", z], compute(y, (m, n) => m + n + 1, x, z)];
  expect(thrownBy(() => ask(sums)).message).toMatch(/after 1000000 steps/);
});

test("random programs give what a naive evaluator gives, in one order however they are written", () => {
  const property = fc.property(programs, ({ facts, strata, where }) => {
    const find = variablesOf(where).slice(0, 2);
    const base = [[0, 1, 2], [3, "q", "r"], ...facts];
    const rules = rulesOf(strata);
    const rows = query(base, { find, where, rules });
    const expected = solve(saturate(base, strata), where).map((each) => find.map((variable) => each.get(variable)));
    expect(rows.map(String).sort()).toEqual([...new Set(expected.map(String))].sort());
    const reversed = rules.map(({ head, body }) => rule(head, ...body.toReversed())).reverse();
    expect(query(base, { find, where: where.toReversed(), rules: reversed })).toEqual(rows);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
