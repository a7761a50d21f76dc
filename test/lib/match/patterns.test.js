import fc from "fast-check";
import { cons } from "segno/logic";
import { find, match, pattern, search, syntax } from "segno/match";
import { describe, expect, test } from "vitest";
import { thrownBy } from "../../support/errors.js";

const names = {
  isEven: (n) => n % 2 === 0,
  length: (value) => value.length,
  ascending: ({ a, b }) => a < b,
  total: ({ a, b }) => a + b,
  origin: { x: 0 },
  zero: 0,
  digits: /\d+/gm,
  pair: syntax((a, b) => pattern`[${a} ${b}]`),
  any: syntax((...all) => all.reduce((left, right) => pattern`or(${left} ${right})`)),
  twin: syntax(() => "pair(?t ?t)"),
};

const set = (...members) => new Set(members);
const map = (...entries) => new Map(entries);
const ab = (...pairs) => pairs.map(([a, b]) => ({ a, b }));
const FITS = [{}];

class Box {
  get size() {
    return 3;
  }
}

// prettier-ignore
const CASES = [
  ["[1 -2.5e1 3n 'a\\n' \"b\" word + true null undefined NaN]", [1, -25, 3n, "a\n", "b", "word", "+", true, null, undefined, NaN], FITS],
  ["1", "1", []],
  ["[~origin zero]", [{ x: 0 }, 0], FITS],
  ["origin", { x: 0, y: 0 }, []],
  ["[_ _any _any]", [1, 2, 3], FITS],
  ["[?x ?x]", [4, 4], [{ x: 4 }]],
  ["[?x ?x]", [4, 5], []],
  ["[?x ?x]", [{ a: [1] }, { a: [1] }], [{ x: { a: [1] } }]],
  ["[?x ?x]", [undefined, 1], []],
  ["[!xs _ !xs *y *y]", [1, 2, 3, 4, 5], [{ xs: [1, 3], y: 5 }]],
  ["[!xs ...]", [], [{ xs: [] }]],
  ["[_]", [1, 2], []],
  ["[_ ...]", "ab", []],
  ["[?x & ?r :as ?all]", [1, 2], [{ x: 1, r: [2], all: [1, 2] }]],
  ["[!a ... & ?r]", [1], [{ a: [], r: [1] }, { a: [1], r: [] }]],
  ["(f ?x & ?r)", cons("f", cons(1, cons(2, []))), [{ x: 1, r: cons(2, []) }]],
  ["(_)", [1], []],
  ["[_]", cons(1, []), []],
  ["[?x . !rest ...]", [1, 2, 3], [{ x: 1, rest: [2, 3] }]],
  ["[0 . !a !b ...]", [0, 1, 2, 3, 4], ab([[1, 3], [2, 4]])],
  ["[0 !a !b ...]", [0, 1, 2, 3, 4], []],
  ["[7 ..2 ?x]", [7, 7, 7, 9], [{ x: 9 }]],
  ["[7 ..2 ?x]", [7, 9], []],
  ["[7 ..0]", [], FITS],
  ["[!a ... !b ...]", [1, 2], ab([[], [1, 2]], [[1], [2]], [[1, 2], []])],
  ["[_ _ ... !b ...]", [1, 2, 3], [{ b: [1, 2, 3] }, { b: [3] }]],
  ["[?x ..1]", [2, 2], [{ x: 2 }]],
  ["[?x ..1]", [2, 3], []],
  ["[?x . ?x ...]", [2, 2, 2], [{ x: 2 }]],
  ["[a ..?n b ..?n]", [..."aabb"], [{ n: 2 }]],
  ["[?n . _ ..?n]", [2, 0], []],
  ["[[!x ..!n] ...]", [[1, 2], [], [3]], [{ x: [1, 2, 3], n: [2, 0, 1] }]],
  ["{a: ?x & ?r}", { a: 1, b: 2 }, [{ x: 1, r: { b: 2 } }]],
  ["{a: ?x & ?r}", map(["a", 1], [2, 3]), [{ x: 1, r: map([2, 3]) }]],
  ["{b: ?b}", { a: 1 }, [{ b: null }]],
  ["{b: ?b}", { b: undefined }, [{ b: undefined }]],
  ["{b: some(?b)}", { a: 1 }, []],
  ["{b: some(?b)}", { b: false }, [{ b: false }]],
  ["{_id: ?a, 1: ?b & ?r}", { _id: 1, 1: 2 }, [{ a: 1, b: 2, r: {} }]],
  ["{size: ?a, toString: ?b}", new Box(), ab([3, null])],
  ["{}", [], []],
  ["{}", null, []],
  ["Map{}", {}, []],
  ["Map{~origin: ?a, [1]: ?b}", map([{ x: 0 }, 1], [[1], 2]), ab([1, 2])],
  ["{?a: ?b}", { p: 1, q: 2 }, ab(["p", 1], ["q", 2])],
  ["{p: _, ?a: _, ?b: _ & ?r}", { p: 1, q: 2, r: 3 }, [{ a: "q", b: "r", r: {} }, { a: "r", b: "q", r: {} }]],
  ["[?a {?a: ?b}]", ["q", { p: 1, q: 2 }], ab(["q", 2])],
  ["Set{?a ?b}", set(1, 2), ab([1, 2], [2, 1])],
  ["Set{?a 1 & ?b}", set(1, 2, 3), ab([2, set(3)], [3, set(2)])],
  ["Set{~origin & ?r}", set(1, { x: 0 }), [{ r: set(1) }]],
  ["Set{1 1}", set(1, 2), []],
  ["Set{}", [], []],
  ["and(?a [?b])", [1], ab([[1], 1])],
  ["or([?a _] [_ ?a] ?a)", [1, 2], [{ a: 1 }, { a: 2 }, { a: [1, 2] }]],
  ["or(_ _)", 1, [{}, {}]],
  ["[or([?a _] [_ ?a]) ?a]", [[1, 2], 2], [{ a: 2 }]],
  ["or([!a 0] [_ !b])", [1, 2], ab([[], [2]])],
  ["[or([?a _] [_ ?a]) ?b guard(ascending)]", [[9, 1], 2, 0], ab([1, 2])],
  ["[?a not(?a)]", [1, 2], [{ a: 1 }]],
  ["not([?a ?a])", [1, 2], FITS],
  ["not(scan(2))", [1, 2], []],
  ["not(not([?a ?b]))", [1, 2], ab([1, 2])],
  ["[pred(isEven ?a) app(length ?b 3)]", [2, "abc"], ab([2, 3])],
  ["pred(isEven)", 1, []],
  ["and([?a ?b] guard(ascending) let(?c total) let(?d 0))", [1, 2], [{ a: 1, b: 2, c: 3, d: 0 }]],
  ["and([?a ?b] guard(ascending))", [2, 1], []],
  ["re(/(a+)(x)?[/]/ [_ ?a ?b])", "aa/", ab(["aa", null])],
  ["re(/a|ab/)", "ab", FITS],
  ["[re(digits) ...]", ["1", "22"], FITS],
  ["re(digits)", "1\n2", []],
  ["re(digits)", 1, []],
  ["scan(?a ?b)", [1, 2, 3], ab([1, 2], [2, 3])],
  ["scan([?a ?b])", { p: 1 }, ab(["p", 1])],
  ["scan([?a ?b])", map([1, 2]), ab([1, 2])],
  ["scan(pred(isEven ?a))", set(1, 2), [{ a: 2 }]],
  ["scan(_)", "ab", []],
  ["$(?a)", [[1], 2], [{ a: [[1], 2] }, { a: [1] }, { a: 1 }, { a: 2 }]],
  ["$(pred(isNumber ?a))", { p: map(["k", 1]), q: set(2) }, [{ a: 1 }, { a: 2 }]],
  ["with({%t: or(pred(isNumber, !n), [%t ...])}, %t)", [1, [2, [3]]], [{ n: [1, 2, 3] }]],
  ["with({%even: or([] [%odd]), %odd: [%even]} %even)", [[[]]], FITS],
  ["with({%even: or([] [%odd]), %odd: [%even]} %even)", [[]], []],
  ["with({%last: or([?a] [_ & %last])} %last)", [1, 2, 3], [{ a: 3 }]],
  ["with({%p: ?a} [%p with({%p: ?b} %p) %p])", [1, 2, 1], ab([1, 2])],
  ["pair(?a any(1 2 3))", [0, 3], [{ a: 0 }]],
  ["twin()", [1, 1], [{ t: 1 }]],
];

test.each(CASES)("%s on %o", (text, value, expected) => {
  const parsed = pattern(text, names);
  expect([...search(value, parsed)]).toStrictEqual(expected);
  expect(find(value, parsed)).toStrictEqual(expected[0]);
});

test("a context rebuilds the root around another value", () => {
  const root = { a: [1, map(["k", set("here")])], b: {} };
  const rebuilt = find(root, pattern("$(?put here)")).put(2);
  expect(rebuilt).toEqual({ a: [1, map(["k", set(2)])], b: {} });
  expect(rebuilt.b).toBe(root.b);
  expect(root.a[1].get("k")).toEqual(set("here"));
});

test("a getter may use the pattern that is reading it", () => {
  const pair = pattern("{a: ?a, b: ?b}");
  const inner = { a: 2, b: 3 };
  const outer = Object.defineProperty({ a: 1 }, "b", { get: () => match(inner, pair).b });
  expect([match(inner, pair), match(outer, pair)]).toEqual([inner, { a: 1, b: 3 }]);
});

describe("data stays data", () => {
  test("in a template, and in the value", () => {
    for (const text of ["?x", "_", "...", "] [", '"']) {
      expect([find([text], pattern`[${text}]`), find([1], pattern`[${text}]`)]).toEqual([{}, undefined]);
      expect(find(text, pattern("1"))).toBeUndefined();
    }
    expect(find(1, pattern`${{ tag: "wildcard" }}`)).toBeUndefined();
  });

  test("under the name __proto__", () => {
    const value = JSON.parse('{"__proto__": {"admin": true}, "a": 1}');
    expect(match({}, pattern("{__proto__: ?p}"))).toEqual({ p: null });
    const copies = [
      match(value, pattern("{__proto__: ?__proto__}")),
      match(value, pattern("{a: _ & ?r}")).r,
      find(value, pattern("$(?put 1)")).put(2),
    ];
    for (const copy of copies) expect([Object.keys(copy)[0], copy.admin]).toEqual(["__proto__", undefined]);
  });
});

describe("large and cyclic data", () => {
  const tree = pattern("with({%t: or(pred(isNumber !n) [%t ...])} %t)");

  test("depth and length use no stack", () => {
    const deep = () => Array.from({ length: 30_000 }).reduce((inner) => [inner], 7);
    expect(find(deep(), tree)).toEqual({ n: [7] });
    expect(find([deep(), deep()], pattern("[?x ?x]")) !== undefined).toBe(true);
    expect(find(find(deep(), pattern("$(?put 7)")).put(8), tree)).toEqual({ n: [8] });
    const long = Array.from({ length: 100_000 }, (_, i) => i);
    expect(find(long, pattern("[!a ... 99998 . !b ...]")).b).toEqual([99_999]);
    expect(find(long, pattern("scan(99998 ?b)"))).toEqual({ b: 99_999 });
  });

  test("$ visits a shared part twice, but each part of a cyclic graph once", () => {
    const shared = [1];
    expect([...search([shared, shared], pattern("$(1)"))]).toHaveLength(2);
    const nodes = Array.from({ length: 30 }, (_, id) => ({ id }));
    for (const node of nodes) node.links = [...nodes];
    expect([...search(nodes[0], pattern("$({id: ?id})"))]).toHaveLength(30);
  });

  test("a named pattern that goes in a circle says so", () => {
    const loop = [1, [2]];
    loop[1].push(loop);
    expect(thrownBy(() => find(loop, tree)).code).toBe("SEGNO_CYCLE");
    expect(thrownBy(() => find(1, pattern("with({%a: %b, %b: or(%a 1)} %a)"))).code).toBe("SEGNO_CYCLE");
    const list = cons(1, []);
    list.tail = list;
    expect(find(list, pattern("(_ ...)"))).toBeUndefined();
  });

  test("many ors are not multiplied out", () => {
    const ors = Array.from({ length: 60 }, (_, i) => `or(?v${i} ?v${i})`).join(" ");
    expect(find(Array(61).fill(1), pattern(`[${ors} 0]`))).toBeUndefined();
  });
});

test("find gives the first result of search, though it takes short cuts", () => {
  const { text } = fc.letrec((tie) => {
    const form = (shape) => fc.tuple(tie("text"), tie("text")).map(([a, b]) => shape.replace("A", a).replace("B", b));
    const shapes = ["[A B]", "[A B]", "or(A B)", "or([A _] [_ A])", "and(A B)", "not(A)", "[A ..1]", "[A ... B ...]"];
    return { text: fc.oneof({ maxDepth: 3 }, fc.constantFrom("_", "0", "?a", "?b", "!m", "*l"), ...shapes.map(form)) };
  });
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof({ maxDepth: 3 }, fc.nat(1), { arbitrary: fc.tuple(tie("value"), tie("value")), weight: 5 }),
  }));
  let fitted = 0;
  const property = fc.property(text, fc.array(value, { minLength: 8 }), (source, values) => {
    try {
      search(0, pattern(source));
    } catch (error) {
      fc.pre(error.code !== "SEGNO_BAD_PATTERN");
    }
    for (const each of values) {
      const [first] = search(each, pattern(source));
      expect(find(each, pattern(source))).toEqual(first);
      if (first !== undefined) fitted++;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 600 });
  expect(fitted).toBeGreaterThan(1000);
});
