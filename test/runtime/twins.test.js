// Each built-in with a callback: uncompiled it is the oracle, and compiled its callback suspends at every call.
import vm from "node:vm";
import { letCC, runAsync, wait } from "segno";
import { amb, findAll } from "segno/amb";
import { describe, expect, test } from "vitest";
import { compileAndRun, runScript } from "../support/compile.js";

const foreign = (text) => vm.runInNewContext(text);
const hasHelpers = typeof Iterator === "function";

const TYPED = "forEach map filter some every find findIndex findLast findLastIndex".split(" ");
const PROGRAMS = [
  ...TYPED.map((name) => `Int8Array.of(3, 0, 200).${name}((n, i, all) => pick(n * i, all.length))`),
  ...["reduce", "reduceRight"].flatMap((name) => [
    `Float32Array.of(1, 2, 3).${name}((sum, n) => 10 * sum + pick(n, 0))`,
    `Float32Array.of(1, 2).${name}((sum, n) => sum + pick(n, 0), "")`,
  ]),
  "BigUint64Array.of(1n, 2n).map((n) => pick(-n, 7))",
  "Buffer.from('ab').map((n) => pick(n, n + 1))",
  "Uint8Array.of(2, 1).toSorted((a, b) => pick(1, -1) * (a - b))",
  "Uint8Array.of(2, 1).sort((a, b) => pick(1, 1) * (a - b))",
  "Uint8Array.from(new Set([1, 2]), (n, i) => pick(n, 255 + i))",
  "[...foreign('[1, 2]').map((n) => pick(n, 0)), foreign('[1]').filter((n) => pick(n, 0)) instanceof Array]",
  "Array.prototype.flatMap.call(foreign('[1, 2]'), (n) => pick(n, [])) instanceof Array",
  `JSON.parse('{"a":[1,{"b":2}],"c":"d"}', function (key, value, context) {
    return typeof value === "number" ? pick([key, context?.source, Array.isArray(this)], undefined) : value;
  })`,
  `JSON.stringify({ a: [1, () => {}, []], b: new Date(0), c: Object(2), d: {}, e: { toJSON: (key) => key } },
    (key, value) => (typeof value === "number" || key === "d" ? pick(value, undefined) : value), 2)`,
  `JSON.stringify([1n], (key, value) => (typeof value === "bigint" ? pick(value, [[]]) : value))`,
  `((cycle) => JSON.stringify(cycle, (key, value) => (key === "" ? value : pick(cycle, 1))))({ a: 1 })`,
  ...["new Headers({ b: '2', a: '1' })", "new URLSearchParams('a=1&a=2')"].map(
    (source) => `{ let seen = ""; ${source}.forEach((value, key) => (seen = pick(key, value) + seen)); return seen; }`,
  ),
];

const WITH_HELPERS = [
  "Object.entries(Object.groupBy([1, 2, 3], (n, i) => pick(n % 2, i)))",
  "Map.groupBy(new Set([1, 2]), (n) => pick(-0, n))",
  ...["some", "every", "find", "forEach"].map((name) => `numbers().${name}((n, i) => pick(n > 1, i))`),
  "numbers().reduce((sum, n) => 10 * sum + pick(n, 0))",
  "numbers().map((n) => pick(n, -n)).filter((n) => n !== 2).drop(1).take(1).toArray()",
  "[0, ...numbers().flatMap((n) => pick([n, n], new Set())), 4]",
  "Array.from(numbers().filter((n) => pick(n, 0)), (n, i) => n * i)",
  "Object.entries(Object.groupBy(numbers().map((n) => pick(n, 0)), (n) => n % 2))",
  "{ let sum = 0; const lazy = numbers().map((n) => pick(n, 0)); for (const n of lazy) sum = 10 * sum + n; return sum; }",
  "{ const lazy = numbers().map((n) => pick(n, 0)); return [lazy.next(), lazy.return(), lazy.next(), String(lazy)]; }",
  "numbers().flatMap((n) => pick(n, 'text')).toArray()",
  "numbers().map((n) => pick(n, 0)).take(-1)",
];

const sourceOf = (program) =>
  `return (pick) => { try { return (() => ${program})(); } catch (error) { return error.name; } }`;

/** What the uncompiled program gives for every sequence of choices. */
function everyOutcome(main, prefix = []) {
  const taken = [];
  const outcomes = [main((...options) => (taken.push(prefix[taken.length] ?? 0), options[taken.at(-1)]))];
  for (let i = taken.length - 1; i >= prefix.length; i--)
    outcomes.push(...everyOutcome(main, [...taken.slice(0, i), 1]));
  return outcomes;
}

function choose(...options) {
  "use cps";
  return amb(options);
}

test.each([...PROGRAMS, ...(hasHelpers ? WITH_HELPERS : [])])("%s", async (program) => {
  const scope = { foreign, numbers: () => [1, 2, 3].values() };
  const expected = everyOutcome(runScript(sourceOf(program), scope));
  const main = compileAndRun(`"use cps"; ${sourceOf(program)}`, scope);
  expect(await runAsync(main, wait)).toStrictEqual(expected[0]);
  expect(findAll(main.bind(null, choose))).toStrictEqual(expected);
});

if (hasHelpers) {
  test("a helper closes its source as the engine's does", () => {
    const source = `return (pause) => {
      const log = [];
      function* numbers(name) { try { yield* [1, 2, 3]; } finally { log.push(name); } }
      numbers("found").find((n) => pause(n > 1));
      numbers("taken").map((n) => pause(n)).take(1).toArray();
      for (const n of numbers("outer").flatMap(() => pause(numbers("inner")))) break;
      try { numbers("thrown").filter(() => pause(null).field).next(); } catch { log.push("caught"); }
      return log;
    }`;
    const pause = compileAndRun(`"use cps"; return (value) => letCC((k) => k(value))`, { letCC });
    expect(compileAndRun(`"use cps"; ${source}`)(pause)).toEqual(runScript(source)((value) => value));
  });
}

describe("where a capture is impossible, the error names what is in the way", () => {
  const messageOf = (program) =>
    compileAndRun(`"use cps"; const pause = () => wait(0); return runAsync(() => { ${program} })`, {
      runAsync,
      wait,
      letCC,
    }).then(String, ({ message }) => message);

  test.each([
    ["({ get price() { return wait(0); } }).price", /the getter price.*make it a method/],
    ["({ get price() { return pause(); } }).price", /the getter price.*make it a method/],
    ["({ set price(n) { pause(); } }).price = 1", /the setter price.*make it a method/],
    ["new (class Order { constructor() { pause(); } })()", /the constructor Order.*before new/],
    ["new (class Order { id = wait(0); })()", /the constructor Order.*before new/],
    ["function* pages() { yield pause(); } [...pages()]", /the generator pages.*loop that reads it/],
    ["JSON.stringify({ toJSON: () => pause() })", /the built-in (JSON\.)?stringify.*before or after/],
    ["wait(new Promise(() => pause()))", /the built-in new Promise/],
    ["`${{ toString() { return pause(); } }}`", /implicit call of toString.*by name/],
  ])("%s", async (program, expected) => {
    const message = await messageOf(program);
    expect(message).toMatch(expected);
    expect(message).not.toMatch(/use cps|override/);
  });
});
