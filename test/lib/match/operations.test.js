import { effect, handle, on, runAsync, wait } from "segno";
import { amb, ensure, findAll } from "segno/amb";
import { cons } from "segno/logic";
import { chooseMatch, find, match, normalize, pattern, rewrite, rewrites, search, substitute } from "segno/match";
import { describe, expect, test } from "vitest";
import { thrownBy } from "../../support/errors.js";

const rules = (...texts) => texts.map((text) => text.split(" => ").map((half) => pattern(half)));

describe("clauses", () => {
  const clauses = [
    [pattern("[?x ?x]"), () => "same"],
    [pattern("[?x ?y]"), ({ x, y }) => x + y],
  ];

  test("match takes the first that fits, and throws if none does", () => {
    expect([match([1, 1], ...clauses), match([1, 2], ...clauses)]).toEqual(["same", 3]);
    expect(thrownBy(() => match([1], ...clauses))).toMatchObject({ code: "SEGNO_NO_MATCH", cause: [1] });
    expect(find([1], ...clauses)).toBeUndefined();
  });

  test("search takes them all, lazily", () => {
    expect([...search([1, 1], ...clauses)]).toEqual(["same", 2]);
    const seen = [];
    const results = search([1, 2, 3], pattern`scan(pred(${(n) => seen.push(n)} ?x))`);
    expect(seen).toEqual([]);
    expect([results.next().value, seen]).toEqual([{ x: 1 }, [1]]);
  });

  test.each([
    "[!a ... !b ...]",
    "[_ ... & _]",
    "{?k: _}",
    "Set{?x}",
    "Set{_ & ?r}",
    "Set{{a: 1} & ?r}",
    "with({%a: %b, %b: ?x} Set{%a})",
    "Map{{a: 1}: ?v}",
    "scan(1)",
    "$(1)",
    "[pred(isSome scan(1)) ...]",
  ])("match refuses %s before any clause runs", (text) => {
    const error = thrownBy(() => match(1, [pattern("_"), expect.unreachable], [pattern(text), () => 0]));
    expect(error.code).toBe("SEGNO_AMBIGUOUS_PATTERN");
  });

  test.each([
    "[?k {?k: 1}]",
    "[?k or({a: ?v} ?v)]",
    "not(scan(1))",
    "not(not([?k or(Set{[?k 1] & ?r} ?r)]))",
    "or(Set{_ & _} _)",
    "with({%s: a} [%s _])",
  ])("match takes %s", (text) => {
    expect(match(["a", { a: 1 }], [pattern(text), () => "fits"])).toBe("fits");
  });
});

describe("in compiled code", () => {
  test.each(["depth", "breadth", "iterative"])("a pattern is a choice in a %s search", (strategy) => {
    const body = () => {
      "use cps";
      const { a, b } = chooseMatch(amb([[1, 2], 0, [3]]), pattern("[!a ... !b ...]"));
      ensure(b.length > 0);
      return `${a}|${b}`;
    };
    expect(findAll(body, { strategy }).sort()).toEqual(["1|2", "|1,2", "|3"]);
  });

  test("predicates, guards and actions may wait", async () => {
    const results = await runAsync(() => {
      "use cps";
      const isBig = (n) => wait(Promise.resolve(n > 1));
      return [
        match([2], [pattern`[pred(${isBig} ?x)]`, ({ x }) => wait(Promise.resolve(x))]),
        find([1, 2, 3], pattern`scan(?x guard(${({ x }) => isBig(x)}))`),
        normalize([1, 2], [[pattern`pred(isNumber pred(${isBig}))`, () => wait(Promise.resolve(0))]]),
      ];
    });
    expect(results).toEqual([2, { x: 2 }, [1, 0]]);
  });

  test.each(["pred(f)", "guard(f)", "scan(pred(f))"])("%s refuses a promise for an answer", (text) => {
    expect(() => find([1], pattern(text, { f: async () => false }))).toThrow(/uses wait, but got a promise/);
  });

  test("a function that is resumed twice finds the bindings as it left them", () => {
    "use cps";
    const sign = effect("sign");
    const signed = pattern`[app(${(n) => n * sign()} !xs *last) ...]`;
    const expected = [[1, 2], [1, -2], [-1, 2], [-1, -2]].map((xs) => ({ xs, last: xs[1] })); // prettier-ignore
    const both = on(sign, (resume) => [...resume(1), ...resume(-1)]);
    expect(handle(() => [match([1, 2], signed)], both)).toEqual(expected);
    const chosen = pattern`[app(${(n) => n * amb([1, -1])} !xs *last) ... _ ..?none]`;
    const body = () => {
      const { none, ...bindings } = chooseMatch([1, 2], chosen);
      ensure(none === 0);
      return bindings;
    };
    expect(findAll(body, { strategy: "breadth" })).toEqual(expected);
  });
});

describe("substitute", () => {
  const bindings = { a: [1, 2, 3], b: [8], x: "?x", n: 2, o: { p: 1, q: 2 }, m: new Map([[1, 2]]), put: (v) => [v] };

  // prettier-ignore
  test.each([
    ["[?x *n word ~max]", ["?x", 2, "word", Math.max]],
    ["[!a !b !a !b]", [1, 8, 2, null]],
    ["[!a !b ...]", [1, 8]],
    ["[!a !b ..2]", [1, 8, 2, null]],
    ["[0 ..?n !a ..!a]", [0, 0, 2]],
    ["[[?x !a] ...]", [["?x", 1], ["?x", 2], ["?x", 3]]],
    ["[0 & ?a :as ?unused]", [0, 1, 2, 3]],
    ["(0 . !b ...)", cons(0, cons(8, []))],
    ["Set{0 & ?a}", new Set([0, 1, 2, 3])],
    ["{q: 0, ?x: ?n & ?o}", { q: 0, "?x": 2, p: 1 }],
    ["{& [[!a !b] ...]}", { 1: 8 }],
    ["{k: 0 & ?m}", new Map([["k", 0], [1, 2]])],
    ["Map{[?n]: 0}", new Map([[[2], 0]])],
    ["[app(max !a ?n) ...]", [2, 2, 3]],
    ["$(?put ?n)", [2]],
  ])("%s", (text, expected) => {
    expect(substitute(pattern(text, { max: Math.max }), bindings)).toStrictEqual(expected);
  });

  test("merges keys and members that are equal by structure", () => {
    expect([...substitute(pattern("Map{[1]: new & ?r}"), { r: new Map([[[1], "old"]]) })]).toEqual([[[1], "new"]]);
    expect([...substitute(pattern("Set{[1] [1] & ?r}"), { r: [[1], [2]] })]).toEqual([[1], [2]]);
  });

  test("ends a repeat that uses nothing up", () => {
    expect(substitute(pattern("[[!a ..?n] ...]"), { a: [1], n: 0 })).toEqual([]);
  });

  test("makes __proto__ an own key", () => {
    const built = substitute(pattern("{?k: {admin: true}}"), { k: "__proto__" });
    expect([Object.keys(built), built.admin]).toEqual([["__proto__"], undefined]);
  });
});

describe("rewrite", () => {
  test("works once, at the root", () => {
    const [swap, wrap] = rules("[?a ?b] => [?b ?a]", "?a => [?a]");
    expect(rewrite([[1, 2], 3], ...swap)).toEqual([3, [1, 2]]);
    expect([rewrite(1, ...swap), rewrite(1, swap, wrap), rewrite(1, [swap, wrap])]).toEqual([undefined, [1], [1]]);
    expect(rewrite(1, pattern("?n"), ({ n }) => n + 1)).toBe(2);
    expect([...rewrites([1, 2], rules("scan(?x) => ?x", "_ => 0"))]).toEqual([1, 2, 0]);
  });

  test("memory is flat, unless counts keep the shape", () => {
    const same = (text, value) => rewrite(value, pattern(text), pattern(text));
    expect(same("[[!x ...] ...]", [[1, 2], [3]])).toEqual([[1, 2, 3]]);
    expect(same("[[!x ..!n] ...]", [[1, 2], [], [3], []])).toEqual([[1, 2], [], [3], []]);
  });
});

describe("normalize", () => {
  const peano = rules("[+ 0 ?y] => ?y", "[+ [s ?x] ?y] => [s [+ ?x ?y]]");

  test("rewrites everywhere until nothing changes, and shares the rest", () => {
    const value = { sum: new Map([["k", ["+", ["s", ["s", 0]], ["+", 0, ["s", 0]]]]]), same: [[1]] };
    const result = normalize(value, peano);
    expect(result.sum.get("k")).toEqual(["s", ["s", ["s", 0]]]);
    expect(result.same).toBe(value.same);
    expect(normalize([1, NaN], rules("[?a ?b] => [?a ?b]", "[1 _] => null"))).toBeNull();
    expect(normalize([1], [])).toEqual([1]);
  });

  test("takes deep data that needs many steps", () => {
    const deep = Array.from({ length: 30_000 }).reduce((inner) => ["+", 0, inner], 1);
    expect(normalize(deep, peano)).toBe(1);
  });

  test.each(["[?a ?b] => [?b ?a]", "?x => [?x]", "[?a ?b] => [[?a ?b] 0 0]"])("stops the runaway %s", (text) => {
    expect(thrownBy(() => normalize([1, 2], rules(text))).code).toBe("SEGNO_REWRITE_LIMIT");
    expect(() => normalize([1, 2], rules(text), { maxSteps: 5 })).toThrow(/after 5 rewrites/);
  });

  test("works on a shared part once", () => {
    const result = normalize(
      Array.from({ length: 50 }).reduce((inner) => [inner, inner], ["+", 0, 1]),
      peano,
    );
    expect(Array.from({ length: 50 }).reduce((outer) => outer[1], result)).toBe(1);
  });

  test("refuses cyclic data", () => {
    const loop = { list: [1] };
    loop.list.push(loop);
    expect(thrownBy(() => normalize(loop, peano)).code).toBe("SEGNO_CYCLE");
  });
});

test.each([
  ["BAD_PATTERN", /\?x is under a repeat/, () => search([], pattern("[?x ...]"))],
  ["BAD_PATTERN", /\?x is under a repeat/, () => find([], pattern("with({%p: ?x} [%p ..?n])"))],
  ["BAD_PATTERN", /Only some branches of an or bind \?a/, () => find(1, pattern("or(?a ?b)"))],
  ["BAD_PATTERN", /%t is not defined/, () => find(1, pattern("[with({%t: 1} %t) %t]"))],
  ["BAD_PATTERN", /%u is not defined/, () => find(1, pattern("with({%t: %u} 1)"))],
  ["BAD_PATTERN", /\?x and !x/, () => find(1, pattern("[?x !x]"))],
  ["BAD_PATTERN", /would never end/, () => substitute(pattern("[?x ...]"), { x: 1 })],
  ["BAD_PATTERN", /does not say what to build/, () => rewrite(0, pattern("1"), pattern("[_]"))],
  ["UNBOUND_VARIABLE", /needs \?toString/, () => substitute(pattern("?toString"), {})],
  ["UNBOUND_VARIABLE", /needs \?y/, () => rewrite(0, pattern("[?x not(?y)]"), pattern("?y"))],
  ["BAD_ARGUMENT", /an array for !a/, () => substitute(pattern("!a"), { a: 1 })],
  ["BAD_ARGUMENT", /count of a repeat/, () => substitute(pattern("[0 ..?n]"), { n: Infinity })],
  ["BAD_ARGUMENT", /collection after &/, () => substitute(pattern("[& ?r]"), { r: "ab" })],
  ["BAD_ARGUMENT", /search expects a pattern/, () => search(1, "?x")],
  ["BAD_ARGUMENT", /clauses of the form/, () => match(1, [pattern("_"), 1])],
  ["BAD_ARGUMENT", /\[from, to\]/, () => rewrite(1, pattern("_"))],
  ["BAD_ARGUMENT", /well-formed tree/, () => pattern({ tag: "array" })],
  ["NO_SEARCH", /chooseMatch/, () => chooseMatch(1, pattern("_"))],
])("refuses with %s: %s", (code, message, body) => {
  expect(thrownBy(body)).toMatchObject({ code: `SEGNO_${code}`, message: expect.stringMatching(message) });
});
