// The oracle is the built-in itself, run afresh for each sequence of choices.
import fc from "fast-check";
import { cps, letCC, reset, shift } from "segno";
import { expect, test } from "vitest";
import { compileAndRun, runScript } from "../support/compile.js";

const both = cps(() => shift((k) => [...k(0), ...k(1)]));
const pause = cps((value) => letCC((k) => k(value)));

function everyRun(program, prefix = []) {
  const taken = [];
  const results = [program(() => (taken.push(prefix[taken.length] ?? 0), taken.at(-1)))];
  for (let i = taken.length - 1; i >= prefix.length; i--) results.push(...everyRun(program, [...taken.slice(0, i), 1]));
  return results;
}

const visit = "function (...args) { log += JSON.stringify([this, args]); return choose(); }";
const holey = "[3, , 1, undefined]";
const withReceiver = "forEach map filter flatMap some every find findIndex findLast findLastIndex".split(" ");

test.each([
  ...withReceiver.map((name) => `${holey}.${name}(${visit}, "receiver")`),
  ...withReceiver.map((name) => `Array.prototype.${name}.call({ length: 2, 1: "x" }, ${visit})`),
  ...["reduce", "reduceRight"].flatMap((name) => [
    `${holey}.${name}(${visit})`,
    `${holey}.${name}(${visit}, undefined)`,
  ]),
  `[1, 2].flatMap((n) => (choose() ? [n, , [n]] : n))`,
  `[3, 1, 2].toSorted((a, b) => (choose() ? a - b : b - a))`,
  `[3, 1, 4, 2].sort((a, b) => ((log += [a, b]), choose() ? a - b : b - a)).length`,
  `Array.from({ length: 2 }, ${visit}, "receiver")`,
  `Array.from(new Set("abc").values(), ${visit})`,
  `new Map([[1, "a"], [2, "b"]]).forEach(${visit}, "receiver")`,
  `new Set("ab").forEach(${visit})`,
  `"a1b22".replace(/(?<digits>\\d+)/g, ${visit})`,
  `"a.b.c".replace(".", ${visit})`,
  `"a.b.c".replaceAll(".", ${visit})`,
  `(${visit}).call("receiver", choose())`,
  `(${visit}).apply("receiver", [choose()])`,
  `(${visit}).bind("receiver", choose())(2)`,
  `Reflect.apply(${visit}, "receiver", [choose()])`,
])("every resumption is right in %s", (expression) => {
  const source = (mark) =>
    `"use strict"; return (choose) => { ${mark} let log = ""; const value = ${expression}; return { value, log }; };`;
  const compiled = compileAndRun(source('"use cps";'));
  expect(reset(cps(() => [compiled(both)]))).toStrictEqual(everyRun(runScript(source(""))));
});

test("a result that one run changes is not seen by the next", () => {
  "use cps";
  const results = reset(() => {
    const list = [1, 2].map((n) => (n === 2 ? both() : n));
    list[0] += 10;
    return [list];
  });
  expect(results).toEqual([
    [11, 0],
    [11, 1],
  ]);
});

test("sort is stable, and puts undefined and holes last", () => {
  const sort = cps((items) => items.sort((a, b) => pause(a.key - b.key)));
  const items = fc.sparseArray(fc.option(fc.record({ key: fc.nat(5), id: fc.nat() }), { nil: undefined }), {
    maxLength: 200,
    maxNumElements: 180,
    size: "max",
  });
  fc.assert(
    fc.property(
      items,
      (list) => void expect(sort(list.slice())).toStrictEqual(list.slice().sort((a, b) => a.key - b.key)),
    ),
    { seed: 1, numRuns: 40 },
  );
});

test("a function that normal code bound makes no native frame, unless its target is native", () => {
  const add = cps((n) => n + both());
  const [bound, wrapped] = [add.bind(null).bind(null, 10), ((n) => add(n)).bind(null, 10)];
  expect(reset(cps(() => [[bound(), ...[0].map(bound)].join()]))).toEqual(["10,10", "10,11", "11,10", "11,11"]);
  expect(() => reset(cps(() => [wrapped()]))).toThrow(/native frame/);
  expect(Object.getOwnPropertySymbols(add)).toEqual([]);
});

test("a callback can suspend when a spread puts it in its place", () => {
  "use cps";
  const twice = (value) => shift((k) => [k(value), k(value + value)]);
  expect(reset(() => Array.from(...[[1], twice], () => 0))).toEqual([[1], [2]]);
  expect(reset(() => "ab".replace(...["a", twice], ""))).toEqual(["ab", "aab"]);
});

test("no prototype method is replaced", () => {
  for (const method of [
    Array.prototype.map,
    Array.from,
    Function.prototype.call,
    String.prototype.replace,
    Map.prototype.forEach,
  ]) {
    expect(String(method)).toContain("[native code]");
  }
});
