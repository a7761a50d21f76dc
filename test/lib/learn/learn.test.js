import fc from "fast-check";
import * as learn from "segno/learn";
import { describe, expect, test } from "vitest";
import { thrownBy } from "../../support/errors.js";

const { ANY, NONE, applicable, bestFit, classify, collapsed, consistent, converged, covers, explain, refine } = learn;

/** "a*_" is ["a", ANY, NONE]. */
const row = (text) => Array.from(text, (slot) => ({ "*": ANY, _: NONE })[slot] ?? slot);
const after = (...examples) =>
  examples.reduce((space, text) => refine(space, row(text.slice(1)), text[0] === "+"), learn.versionSpace(3));

const live = after("+abc", "-xyc");

describe("refine", () => {
  test("starts from nothing and everything", () => {
    expect(learn.versionSpace(["a", "b"])).toMatchObject({ S: [row("__")], G: [row("**")] });
  });

  test("narrows G from left to right, and converges", () => {
    expect(refine(live, row("ayz"), "positive")).toMatchObject({ S: [row("a**")], G: [row("a**")] });
    expect(live).toMatchObject({ S: [row("abc")], G: [row("a**"), row("*b*")] });
    expect([live, after("+abc", "-xyc", "+ayz")].map(converged)).toEqual([false, true]);
  });

  test("drops a member of G that lies under another", () => {
    expect(after("+abc", "-xyc", "-ayz").G).toEqual([row("a*c"), row("*b*")]);
  });

  test("takes the label given, then the one attached, then negative", () => {
    const start = after("+abc");
    const example = row("xyc");
    expect(refine(start, example)).toEqual(live);
    expect(refine(start, { example, label: "positive" })).toEqual(after("+abc", "+xyc"));
    expect(refine(start, { example, label: true }, false)).toEqual(live);
  });

  test("keeps an early negative for later", () => {
    expect(after("-xyc", "+abc")).toEqual(live);
    expect([row("xyc"), row("abc")].map((each) => classify(after("-xyc"), each))).toEqual(["negative", "ambiguous"]);
  });

  test("collapses when either boundary empties, and stays so", () => {
    for (const space of [after("+abc", "-xbc", "+ybc"), after("+abc", "-abc", "+abc", "-xyz")]) {
      expect(space).toMatchObject({ S: [], G: [] });
      expect([collapsed(space), converged(space), classify(space, row("xbc"))]).toEqual([true, false, "negative"]);
      expect([bestFit(space, row("abc")), consistent(space, row("abc"))]).toEqual([undefined, false]);
    }
  });

  test('compares by structure, and "*" is a value', () => {
    const space = refine(learn.versionSpace(2), ["*", { size: [1] }], true);
    expect(classify(space, ["*", { size: [1] }])).toBe("positive");
    expect(classify(space, ["a", { size: [1] }])).toBe("ambiguous");
  });
});

test("covers, classify, consistent and applicable", () => {
  expect(["a**", "ab_", "x**"].map((text) => covers(row(text), row("abc")))).toEqual([true, false, false]);
  const verdicts = (text) => [
    classify(live, row(text)),
    ...[consistent, applicable].flatMap((ask) => [ask(live, row(text), true), ask(live, row(text), false)]),
  ];
  expect(verdicts("abc")).toEqual(["positive", true, false, true, false]);
  expect(verdicts("ayc")).toEqual(["ambiguous", false, false, true, true]);
  expect(verdicts("xyz")).toEqual(["negative", false, true, false, true]);
});

test("explain and bestFit", () => {
  const mismatches = [{ position: 1, constraint: "b" }];
  expect(explain(live, row("ayc"))).toEqual({
    classification: "ambiguous",
    example: row("ayc"),
    S: [{ hypothesis: row("abc"), covers: false, similarity: 2 / 3, mismatches }],
    G: [
      { hypothesis: row("a**"), covers: true, similarity: 1, mismatches: [] },
      { hypothesis: row("*b*"), covers: false, similarity: 2 / 3, mismatches },
    ],
  });
  expect(bestFit(live, row("ayc"))).toMatchObject({ hypothesis: row("a**"), boundary: "G" });
  expect(bestFit(live, row("abc"))).toMatchObject({ hypothesis: row("a**"), boundary: "G" });
  expect(bestFit(learn.versionSpace(0), []).similarity).toBe(0);
});

test.each([
  [() => refine(live, row("ab")), /length to be 3, but got 2/],
  [() => classify(live, row("abcd")), /length to be 3/],
  [() => refine(live, row("ab*")), /plain values/],
  [() => refine(live, row("abc"), "yes"), /label/],
  [() => explain({}, []), /a space/],
  [() => learn.versionSpace(-1), /number of slots/],
])("refuses %s", (body, message) => {
  expect(thrownBy(body)).toMatchObject({ code: "SEGNO_BAD_ARGUMENT", message: expect.stringMatching(message) });
});

test("the boundaries are those of the hypotheses that agree with the examples", () => {
  const all = (slots) => slots.flatMap((a) => slots.flatMap((b) => slots.map((c) => row(a + b + c))));
  const hypotheses = all(["a", "b", "c", "*"]);
  const lesson = fc.tuple(fc.constantFrom(...all(["a", "b", "c"])), fc.boolean());
  const property = fc.property(fc.array(lesson, { maxLength: 5 }), (lessons) => {
    fc.pre(lessons.some(([, label]) => label));
    const space = lessons.reduce((before, each) => refine(before, ...each), learn.versionSpace(3));
    const left = hypotheses.filter((h) => lessons.every(([example, label]) => covers(h, example) === label));
    const tops = left.filter((h) => !left.some((other) => other !== h && covers(other, h)));
    expect([new Set(space.G), space.G.length]).toEqual([new Set(tops), tops.length]);
    expect(space.S).toEqual(left.filter((h) => left.every((other) => covers(other, h))));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("a label under a misspelt key is refused", () => {
  expect(() => refine(learn.versionSpace(1), { example: [1], lable: true })).toThrow(/"lable"/);
  expect(refine(learn.versionSpace(1), { example: [1], label: true, note: "seen" }).S).toEqual([[1]]);
});
