import fc from "fast-check";
import { _, compute, count, filter, knowledgeBase, not, query, rule } from "segno/datalog";
import { lvars } from "segno/logic";
import { explain, fire, matches, RuleLimitError, run, states, step } from "segno/rules";
import { describe, expect, test } from "vitest";
import { thrownBy } from "../../support/errors.js";
import { programs, rulesOf, saturate } from "../datalog/programs.js";

const { x, y, z } = lvars();
const cats = (n) => knowledgeBase(Array.from({ length: n }, (_, i) => [i + 1, "is", "cat"]));
const meow = { name: "meow", antecedent: [[x, "is", "cat"]], consequent: [[x, "says", "meow"]] };
const heard = { name: "heard", antecedent: [[x, "says", y]], consequent: [[x, "is", "heard"]] };
const counting = rule(
  [0, "n", y],
  [0, "n", x],
  compute(y, (n) => n + 1, x),
);
const added = (state, from) => state.facts.slice(from).map(([id, , value]) => `${id} ${value}`);

describe("step, states and run", () => {
  test("fire one match, each in turn, and all", () => {
    expect(step(cats(2), [meow]).size).toBe(3);
    expect(Array.from(states(cats(2), [meow]), (state) => state.size)).toEqual([2, 3, 4]);
    expect(added(run(cats(2), [meow]), 2)).toEqual(["1 meow", "2 meow"]);
  });

  test("keep the facts when nothing matches, or nothing is new", () => {
    const done = run(cats(2), [meow]);
    expect(step(done, [meow], { select: "random" })).toBe(done);
    expect(step([[1, 2, 3]], [meow]).facts).toEqual([[1, 2, 3]]);
  });

  test("never change an earlier state", () => {
    const [first, second, third] = states(cats(3), [meow]);
    const speakers = (state) => query(state, { find: [x], where: [[x, "says", _]] }).flat();
    expect([third, second, first].map(speakers)).toEqual([[1, 2], [1], []]);
    expect([first.has([1, "says", "meow"]), explain(first, [1, "says", "meow"])]).toEqual([false, undefined]);
    const one = step(cats(2), [meow]);
    const branches = [step(one, [meow]), step(one, [heard]), step(one, [meow])];
    expect(branches.flatMap((state) => added(state, 3))).toEqual(["2 meow", "1 heard", "2 meow"]);
  });

  test("states is lazy, and until ends a run", () => {
    const [, , third] = states([[0, "n", 0]], [counting]);
    expect(third.size).toBe(3);
    const until = (state) => state.has([0, "n", 5]);
    expect(run([[0, "n", 0]], [counting], { until }).size).toBe(6);
    expect([...states([[0, "n", 0]], [counting], { until })]).toHaveLength(6);
  });

  test("a production may have no antecedent, and several consequents", () => {
    const start = { antecedent: [], consequent: cats(2).facts };
    expect(Array.from(states([], [meow, start]), ({ size }) => size)).toEqual([0, 2, 3, 4]);
  });

  test("each match is looked at once, also from step to step", () => {
    const seen = [];
    const grow = rule(
      [x, "to", z],
      [x, "to", y],
      [y, "to", z],
      filter((...all) => seen.push(all.join()), x, y, z),
    );
    const ring = [0, 1, 2, 3].map((i) => [i, "to", (i + 1) % 4]);
    expect(run(ring, [grow]).size).toBe(16);
    expect([seen.length, new Set(seen.splice(0)).size]).toEqual([64, 64]);
    let state = ring;
    for (let i = 0; i < 20; i++) state = step(state, [grow]);
    expect([state.size, seen.length]).toEqual([16, 64]);
  });

  test("a negation waits for the productions that could make its facts", () => {
    const silent = rule([x, "is", "silent"], [x, "has", "ears"], not([x, "says", _]));
    const facts = [...cats(1), [1, "has", "ears"], [2, "has", "ears"]];
    expect(added(run(facts, [silent, meow]), 3)).toEqual(["1 meow", "2 silent"]);
  });
});

describe("selection", () => {
  const order = (options) => added(run(cats(2), [heard, meow], options), 2);

  test("first goes by production and then by age, and latest by age alone", () => {
    expect(order()).toEqual(["1 meow", "1 heard", "2 meow", "2 heard"]);
    expect(order({ select: "latest" })).toEqual(["2 meow", "2 heard", "1 meow", "1 heard"]);
  });

  test("a seed repeats a random run, and seeds reach every order", () => {
    const orders = () => Array.from({ length: 60 }, (_, seed) => order({ seed }).join());
    expect(orders()).toEqual(orders());
    expect(new Set(orders()).size).toBe(6);
  });

  test("a function gets the matches in production order", () => {
    const offers = [];
    const select = (all, random) => {
      offers.push(all.map(({ production, bindings }) => production.name + bindings.x).join());
      expect(random()).toBeLessThan(1);
      return all.at(-1);
    };
    expect(order({ select })).toEqual(["2 meow", "1 meow", "1 heard", "2 heard"]);
    expect(offers).toEqual(["meow1,meow2", "heard2,meow1", "heard2,heard1", "heard2"]);
  });

  test("matches and fire are a step by hand", () => {
    const [, second] = matches(cats(2), [heard, meow]);
    const state = fire(cats(2), second);
    expect(explain(state, [2, "says", "meow"])).toBe(second);
    expect(matches(state, [heard, meow]).map(({ bindings }) => bindings)).toEqual([{ x: 2, y: "meow" }, { x: 1 }]);
  });
});

test("a derived fact knows its rule and premises, through later runs too", () => {
  const state = run(run(cats(1), [meow]), [heard]);
  expect(explain(state, [1, "is", "heard"])).toEqual({
    production: heard,
    bindings: { x: 1, y: "meow" },
    premises: [[1, "says", "meow"]],
    conclusions: [[1, "is", "heard"]],
  });
  expect(explain(state, [1, "says", "meow"]).production).toBe(meow);
  expect([explain(state, [1, "is", "cat"]), explain(state, [9, "is", "cat"])]).toEqual([undefined, undefined]);
});

test("a run from an early state keeps only the reasons of that state", () => {
  const [given, early] = [...states(cats(3), [meow])];
  const state = run(run(early, []), [heard]);
  expect(state.facts.map((fact) => explain(state, fact)?.production.name).join()).toBe(",,,meow,heard");
  expect(explain(run(given, [heard]), [1, "is", "cat"])).toBe(undefined);
});

test("a runaway stops at the limit, with the facts so far", () => {
  const error = thrownBy(() => run([[0, "n", 0]], [counting], { maxSteps: 255 }));
  expect(error).toBeInstanceOf(RuleLimitError);
  expect([error.code, error.state.size, error.message]).toEqual([
    "SEGNO_RULE_LIMIT",
    256,
    expect.stringMatching(/255/),
  ]);
  expect(run(cats(2), [meow], { maxSteps: 2 }).size).toBe(4);
  const sums = rule([0, "n", z], [0, "n", x], [0, "n", y], compute(z, Math.max, x, y));
  expect(thrownBy(() => run([[0, "n", 0]], [sums, counting])).message).toMatch(/5000000 matches/);
});

test.each([
  ["UNBOUND_VARIABLE", /\?y is used in the consequent of "meow"/, [{ ...meow, consequent: [[x, "says", y]] }]],
  ["UNSTRATIFIED", /says/, [{ ...meow, antecedent: [[x, "is", "cat"], not([x, "says", _])] }]],
  ["BAD_ARGUMENT", /each part of a consequent/, [{ ...meow, consequent: [x, "says", "meow"] }]],
  ["BAD_ARGUMENT", /without aggregates/, [rule([0, "cats", count(x)], [x, "is", "cat"])]],
  ["BAD_ARGUMENT", /"when"/, [{ when: [] }]],
  ["BAD_ARGUMENT", /array of productions/, meow],
  ["BAD_ARGUMENT", /select to be/, [meow], { select: "best" }],
])("refuses with %s: %s", (code, message, productions, options) => {
  for (const start of [step, states, run]) {
    const error = thrownBy(() => start([], productions, options));
    expect(error).toMatchObject({ code: `SEGNO_${code}`, message: expect.stringMatching(message) });
  }
});

test("until cannot be async", () => {
  const options = { until: async () => false };
  expect(() => run(cats(1), [meow], options)).toThrow(/a promise/);
  expect(() => [...states(cats(1), [meow], options)]).toThrow(/a promise/);
});

test("a long chain of negations has a stratum for each, unless it closes", () => {
  const link = (from, to) => rule([x, to, true], [x, "is", "cat"], not([x, from, true]));
  const chain = Array.from({ length: 50 }, (_, i) => link(49 - i, 50 - i));
  expect(run(cats(1), chain).size).toBe(26);
  expect(thrownBy(() => run(cats(1), [...chain, link(50, 0)])).code).toBe("SEGNO_UNSTRATIFIED");
});

test("a selection must return one of its matches", () => {
  expect(() => run(cats(1), [meow], { select: () => 0 })).toThrow(/one of the matches/);
});

test("random programs end with the same facts in any order, each after its premises", () => {
  const property = fc.property(programs, fc.nat(), ({ facts, strata }, seed) => {
    const state = run(facts, rulesOf(strata), { seed });
    const all = state.facts.map(String);
    expect(all.toSorted()).toEqual(saturate(facts, strata).map(String).sort());
    for (let at = knowledgeBase(facts).size; at < all.length; at++) {
      const { premises } = explain(state, state.facts[at]);
      expect(all.slice(0, at)).toEqual(expect.arrayContaining(premises.map(String)));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
