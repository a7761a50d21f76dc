import fc from "fast-check";
import { find, pattern, syntax } from "segno/match";
import * as tree from "segno/match/syntax";
import { describe, expect, test } from "vitest";
import { thrownBy } from "../../support/errors.js";

const { isNode, unparse } = tree;
const names = {
  f: String,
  point: { x: 1 },
  pair: syntax((a, b) => pattern`[${a} ${b}]`),
  loop: syntax(() => "loop()"),
};
const parse = (text) => tree.parse(text, names);
const write = (node) => unparse(node, names);
const list = (nodes) => nodes.map(write).join(" | ");

describe("parse", () => {
  test("gives plain data, with syntax expanded", () => {
    const [a, b] = ["a", "b"].map((name) => ({ tag: "logic", name }));
    expect(parse("pair(?a ?b)")).toEqual({ tag: "array", items: [a, b], rest: null, as: null });
    expect(tree.parse`[?a . ?b ${1} ..2]`.items[1]).toEqual({
      tag: "repeat",
      items: [b, parse("1")],
      min: 2,
      count: null,
    });
    expect(find([1, 2], pattern(parse("pair(?a ?b)")))).toEqual({ a: 1, b: 2 });
  });

  // The place of each error is marked with ‸.
  test.each([
    ["‸", /Expected a pattern, but the text ends/],
    ["[?x ?y‸", /Expected "]"/],
    ["[?x‸}", /found }/],
    ["?x ‸?y", /end of the pattern/],
    ["[1 ‸..]", /needs a count/],
    ["[1 . ‸...]", /nothing before it/],
    ["[1 ... ‸...]", /nothing before it/],
    ["Set{1 ‸...}", /Expected a pattern/],
    ["[‸? x]", /needs a name/],
    ["[‸1a]", /starts nothing/],
    ["[‸'open]", /never closed/],
    ["‸'\\u12'", /hexadecimal/],
    ["{a ‸1}", /Expected ":"/],
    ["[:as ‸1]", /a variable after :as/],
    ["[& ?a ‸?b]", /Expected "]"/],
    ["[‸nor(1)]", /no operator nor/],
    ["‸constructor(1)", /no operator/],
    ["‸not(1 2)", /must be 1, but is 2/],
    ["‸pred()", /at least 1/],
    ["‸pair(1)", /must be 2, but is 1/],
    ["pred(‸missing)", /needs a function/],
    ["‸~toString", /Nothing is named/],
    ["re(‸'a')", /regular expression/],
    ["re(‸/(/)", /Invalid regular expression/],
    ["$(‸1 2)", /a variable for the context/],
    ["let(?x ‸?y)", /a value or a function/],
    ["with({%a: 1, ‸%a: 2} %a)", /defined twice/],
    ["‸loop()", /only 200 deep/],
  ])("refuses %s", (marked, message) => {
    const error = thrownBy(() => parse(marked.replace("‸", "")));
    expect(error).toBeInstanceOf(tree.PatternSyntaxError);
    expect(error).toMatchObject({ position: marked.indexOf("‸"), message: expect.stringMatching(message) });
  });

  test("reads a number whole, or refuses it", () => {
    expect(unparse(parse("[.5 -.5e1 . 5 ... 1...]"))).toBe("[0.5 -5 . 5 ... 1 ...]");
    for (const text of ["[1.e3]", "[1.5.5]", "[1 ..99999999999999999999]"])
      expect(thrownBy(() => parse(text)).code).toBe("SEGNO_PATTERN_SYNTAX");
  });

  test("shows the line and the column", () => {
    expect(thrownBy(() => tree.parse`[${1} }`).position).toBe(6);
    expect(thrownBy(() => parse("[1\n 2 }")).message).toMatch(/line 2, column 4:\n {3}2 }\n {5}\^$/);
    expect(() => tree.parse`"a${1}"`).toThrow(/cannot be part of a string/);
    expect(() => parse("[".repeat(100_000))).toThrow(/only 200 deep/);
  });
});

test("unparse and parse go round", () => {
  const node = (tag, fields = {}) => fc.record({ tag: fc.constant(tag), ...fields }, { noNullPrototype: true });
  const name = fc.constantFrom("x", "long-name", "_", "é1");
  const variable = fc.oneof(...["logic", "memory", "latest"].map((tag) => node(tag, { name })));
  const optional = (arbitrary) => fc.option(arbitrary, { freq: 2 });
  const fn = fc.constantFrom(String, () => 1, parse("some()").fn);
  const words = fc.constantFrom("null", "_id", "?x", "f", "as", "Infinity", "re(", null, undefined, true);
  const primitive = fc.oneof(fc.string({ unit: "binary" }), fc.double(), fc.bigInt(), words);
  const host = fc.oneof(fn, fc.constantFrom({ a: 1 }, [1], Symbol.iterator, /x/));
  const { any } = fc.letrec((tie) => {
    const part = tie("any");
    const few = (arbitrary, minLength = 0) => fc.array(arbitrary, { minLength, maxLength: 3 });
    const repeat = fc.oneof(
      node("repeat", { items: few(part, 1), min: fc.nat(3), count: fc.constant(null) }),
      node("repeat", { items: few(part, 1), min: fc.constant(0), count: variable }),
    );
    const items = few(fc.oneof(part, repeat));
    const ending = { rest: optional(part), as: optional(variable) };
    const entries = few(fc.record({ key: part, value: part }));
    const definitions = fc.uniqueArray(fc.record({ name, pattern: part }), { selector: (each) => each.name });
    const leaves = [node("literal", { value: primitive }), node("value", { value: host }), node("wildcard"), variable];
    const branches = [
      ...["array", "list"].map((tag) => node(tag, { items, ...ending })),
      ...["object", "map"].map((tag) => node(tag, { entries, ...ending })),
      ...["and", "or"].map((tag) => node(tag, { patterns: few(part) })),
      ...["pred", "app"].map((tag) => node(tag, { fn, patterns: few(part) })),
      node("set", { items: few(part), ...ending }),
      node("scan", { items }),
      node("not", { pattern: part }),
      node("guard", { fn }),
      node("let", { pattern: part, value: fc.oneof(primitive, host) }),
      node("regex", {
        regex: fc.constantFrom(/[/\]]\/"/gi, new RegExp(""), new RegExp("\n")),
        pattern: optional(part),
      }),
      node("subtree", { context: optional(variable), pattern: part }),
      node("with", { definitions, body: part }),
    ];
    return { any: fc.oneof({ maxDepth: 3 }, fc.oneof(...leaves, node("reference", { name })), ...branches) };
  });
  const property = fc.property(any, (original) => {
    const table = {};
    expect(isNode(original)).toBe(true);
    expect(tree.parse(unparse(original, table), table)).toEqual(original);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test("forms and nodes are recognised", () => {
  const forms = ["_", "_a", "?a", "!a", "*a", "%a"].map(tree.formOf);
  expect(forms).toEqual(["wildcard", "wildcard", "logic", "memory", "latest", "reference"]);
  expect(["?", "!", "*", "a", "?a b", "~a", "", 1].filter(tree.formOf)).toEqual([]);
  expect([isNode(parse("_"), "wildcard"), isNode(parse("%r"), "reference")]).toEqual([true, true]);
  expect([isNode(parse("_"), "reference"), isNode({ tag: "reference" }), isNode(null)]).toEqual([false, false, false]);
});

describe("walking", () => {
  test.each([
    ["?x", ""],
    ["[1 . !a ..?n & _ :as ?all]", "1 | !a ..?n | _ | ?all"],
    ["{a: 1 & ?r}", '"a" | 1 | ?r'],
    ["$(?put 1)", "?put | 1"],
    ["with({%a: 1} %a)", "1 | %a"],
  ])("the children of %s", (text, expected) => expect(list(tree.children(parse(text)))).toBe(expected));

  test("subnodes and fold go in pre-order", () => {
    const node = parse("[[1] 2]");
    expect([list(tree.subnodes(node)), list(tree.properSubnodes(node))]).toEqual([
      "[[1] 2] | [1] | 1 | 2",
      "[1] | 1 | 2",
    ]);
    expect(tree.fold((tags, { tag }) => tags + tag[0], "", node)).toBe("aall");
  });

  test("walk and the replacers reach every child, once", () => {
    const swaps = (...pairs) => pairs.map((pair) => pair.map(parse));
    expect(tree.walk(() => parse("?y"), write, parse("[1 :as ?x]"))).toBe("[?y :as ?y]");
    const chain = swaps(["!a", "!b"], ["!b", "!c"]);
    expect(write(tree.postwalkReplace(chain, parse("[[!a ... :as !b]]")))).toBe("[[!b ... :as !c]]");
    const nested = swaps(["1", "[2]"], ["2", "3"]);
    expect(list([tree.prewalkReplace, tree.postwalkReplace].map((each) => each(nested, parse("[1]"))))).toBe(
      "[[3]] | [[2]]",
    );
  });

  test("variables and references are listed once each", () => {
    const node = parse("with({%p: ?a, %unused: 1} [?a !b *c %p %free not(?d)])");
    const found = [tree.variables, tree.logicVariables, tree.memoryVariables, tree.references, tree.matchBindings];
    const expected = ["?a | !b | *c | ?d", "?a | ?d", "!b", "%p | %unused | %free", "?a | !b | *c"];
    expect(found.map((each) => list(each(node)))).toEqual(expected);
    expect(["not([?a ?b])", "not(not([?a ?b]))"].map((text) => list(tree.matchBindings(parse(text))))).toEqual([
      "",
      "?a | ?b",
    ]);
  });
});

describe("measuring", () => {
  test.each([
    ["[1 2]", 2, 2],
    ["[1 2 ..3 ?x]", 7, Infinity],
    ["(_ ...)", 0, Infinity],
    ["[1 & ?r]", 1, Infinity],
    ["[1 & [2]]", 2, 2],
  ])("%s has from %d to %d items", (text, least, most) => {
    const lengths = [tree.minLength, tree.maxLength, tree.isVariableLength].map((each) => each(parse(text)));
    expect(lengths).toEqual([least, most, least !== most]);
  });

  test("only sequences and repeats have a length", () => {
    expect(tree.minLength(parse("[1 2 ..3]").items[0])).toBe(6);
    expect(() => tree.minLength(parse("?x"))).toThrow(/array, list or repeat/);
  });

  test.each([
    ["isLiteral", ["1", "[1 (a)]"], ["[{a: 1}]", "Set{}", "~point", "[_]"]],
    ["isGround", ["[{a: 1}]", "Set{~point}"], ["_", "[1 ...]", "or(1)", "re(/a/)", "[:as ?x]", "{& ?r}", "Set{& _}"]],
    [
      "isAmbiguous",
      ["[_ ... _ ...]", "{?k: 1}", "Set{_}", "$(1)", "with({} 1)", "app(f scan(1))", "let($(1) 1)", "[Set{!x} ...]"],
      ["or(1 2)", "[1 . _ ... 2]", "{a: ?x}", "Set{1}"],
    ],
  ])("%s", (name, yes, no) => expect([...yes, ...no].filter((text) => tree[name](parse(text)))).toEqual(yes));

  test("scanItems knows a scan by its shape", () => {
    for (const text of ["scan(1 ?x)", "[_ ... 1 ?x . _ ...]"]) expect(list(tree.scanItems(parse(text)))).toBe("1 | ?x");
    for (const text of ["[_ ... 1]", "[!a ... 1 . _ ...]", "1"]) expect(tree.scanItems(parse(text))).toBeUndefined();
  });
});

describe("references", () => {
  test("referenceMap has the definitions of a with", () => {
    expect(tree.referenceMap(parse("with({%a: 1} _)"))).toEqual(new Map([["a", parse("1")]]));
    expect(tree.referenceMap(parse("[with({%a: 1} _)]")).size).toBe(0);
  });

  test.each([
    ["renameReferences", "with({%a: %a} [with({%a: 1} %a) %a_1])", "with({%a_2: %a_2} [with({%a_3: 1} %a_3) %a_1])"],
    ["consolidateWith", "1", "with({} 1)"],
    ["consolidateWith", "with({%a: with({%b: 1} %b)} with({%a: 2} %a))", "with({%b_2: 1, %a_1: %b_2, %a_3: 2} %a_3)"],
    ["substituteReferences", "with({%a: 1, %b: %a} [%a with({%a: 2} [%a %b]) %c])", "[1 [2 1] %c]"],
    ["substituteReferences", "with({%t: [%t ...]} %t)", "[%t ...]"],
  ])("%s of %s", (name, text, expected) => expect(write(tree[name](parse(text)))).toBe(expected));

  test("substituteReferences takes outer definitions", () => {
    const outer = new Map([["a", parse("1")]]);
    expect(write(tree.substituteReferences(parse("[%a with({%a: 2} %a)]"), outer))).toBe("[1 2]");
  });
});
