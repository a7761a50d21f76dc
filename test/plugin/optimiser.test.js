// The optimiser's shortcuts, against uncompiled Node and against the general code.
import path from "node:path";
import { forbid, letCC, override, promptTag, reset, shift, strict } from "segno";
import { rt } from "segno/internal";
import { deserialize, serialize } from "segno/snapshot";
import { describe, expect, onTestFinished, test } from "vitest";
import { compileAndRun, compileScript, runScript } from "../support/compile.js";
import { folderWith } from "../support/folder.js";
import { ROOT, runFile } from "../support/run.js";

const METHODS = ["forEach", "map", "filter", "flatMap", "some", "every", "find", "findIndex", "reduce"];
const TAG = promptTag();
const { pause, ask } = compileAndRun(
  `"use cps"; return { pause: (value) => letCC((k) => k(value)), ask: (value) => shift((k) => ({ k, value }), TAG) };`,
  { letCC, shift, TAG },
  { filename: "/checkout/tools.js" },
);

/** A hook stays on once it is used, and would turn the shortcuts off for the tests that follow. */
const unhookLater = () => onTestFinished(() => void (rt.hooked = false));

const sourceOf = (body) => `"use cps"; return function main(list, tools) { const { pause, log } = tools; ${body} };`;

function outcomeOf(main, list, pauseWith) {
  const log = [];
  try {
    const value = main(list(log), { pause: pauseWith, log: (...words) => void log.push(words.join()) });
    return { log, value, type: value?.constructor?.name, keys: Object.keys(value ?? {}) };
  } catch (error) {
    return { log, error: `${error.name}: ${error.message}` };
  }
}

class Stack extends Array {}

const LISTS = {
  plain: () => [3, 0, 4, 1],
  empty: () => [],
  sparse: () => Object.assign([], { 1: 3, 3: 0, length: 6 }),
  subclass: () => Stack.of(3, 0, 4),
  "own constructor": () => Object.assign([3, 0], { constructor: { [Symbol.species]: Stack } }),
  "bad constructor": () => Object.assign([3, 0], { constructor: null }),
  "array-like": () => ({ __proto__: Array.prototype, 0: 3, 2: 1, length: "3" }),
  typed: () => Int8Array.of(3, 0, 4),
  proxy: (log) =>
    new Proxy(Object.assign([3], { 2: 0 }), {
      get: (target, key) => (log.push(`get ${String(key)}`), target[key]),
      has: (target, key) => (log.push(`has ${key}`), key in target),
    }),
};

const CALLBACKS = {
  leaf: `(a, b) => a + b - 3`,
  calling: `(a, b, c) => (log(a, b, typeof c), a + b - 3)`,
  capturing: `(a, b) => pause(a) + b - 3`,
  "capturing late": `(a, b) => (b === 2 ? pause([a]) : a)`,
  "of a variable": `known`,
  "with its own this": `function (a) { return log(this === globalThis), pause(a); }`,
  "that grows the list": `(a, b) => ((list[list.length] = 9), pause(a) - 3)`,
  "that shrinks the list": `(a) => (delete list[2], pause(a) - 3)`,
  "that throws": `(a) => { if (++calls === 2) throw new RangeError("no"); return pause(0); }`,
  missing: `undefined`,
};

describe.each([...METHODS, "reduce, from 1"])("%s", (name) => {
  const [method, initial] = name.split(", from ");
  test.each(Object.entries(CALLBACKS))("with a callback %s does as Node does", (_name, callback) => {
    const source = sourceOf(`let calls = 0; const known = [(a) => pause(a) - 3][0];
      return [list.${method}(${callback}${initial ? `, ${initial}` : ""})][0];`);
    const code = compileScript(source);
    expect(code).toContain(`_builtIns.${method}`);
    for (const list of Object.values(LISTS))
      expect(outcomeOf(runScript(code), list, pause)).toEqual(outcomeOf(runScript(source), list, (value) => value));
  });

  test.each(["plain", "sparse"])("leaves the snapshots that the general code does, of a %s list", (kind) => {
    unhookLater();
    const source = sourceOf(`let seen = 0;
      return [list.${method}((a, b) => (seen++, b > 0 || ${method === "reduce"} ? pause(a) : ${method === "every"})${initial ? `, ${initial}` : ""}), seen];`);
    const main = compileAndRun(source, {}, { filename: `/checkout/${method}.js` });
    const start = compileAndRun(`"use cps"; return () => main(list(), { pause });`, {
      main,
      list: LISTS[kind],
      pause: ask,
    });
    const [optimised, general] = [false, true].map((hooked) => ((rt.hooked = hooked), serialize(reset(start, TAG))));
    expect(new TextDecoder().decode(optimised)).toBe(new TextDecoder().decode(general));
    expect(deserialize(optimised).k).toBeTypeOf("function");
  });
});

describe("a mocked built-in", () => {
  test("is not called for what the language does itself", () => {
    const source = `"use cps"; return (pause) => {
      const [first, ...rest] = new Set([3, 1, 2]);
      const long = [];
      for (let i = 0; i < 60; i++) long[i] = (i * 37) % 60;
      for (const key in { a: 1 }) for (const item of [key]) pause(item);
      const sorted = long.sort((a, b) => pause(a - b));
      return [rest.flatMap((n) => [pause(n)]), rest.map((n) => pause(n + first)), rest.reduce((a, b) => pause(a + b)),
        sorted[59], "a-b".replace("-", () => pause("+"))];
    };`;
    const main = compileAndRun(source);
    main(pause);
    const mocks = [
      [Array, "isArray"],
      [Math, "min"],
      [String.prototype, "slice"],
      ...["slice", "splice", "reverse", "push", "includes", "forEach"].map((key) => [Array.prototype, key]),
    ].map(([holder, key]) => ({ holder, key, original: holder[key] }));
    let called = "";
    let result;
    for (const { holder, key } of mocks) holder[key] = () => void (called += key);
    try {
      result = main(pause);
    } finally {
      for (const { holder, key, original } of mocks) holder[key] = original;
    }
    expect([called, result]).toEqual(["", [[1, 2], [4, 5], 3, 59, "a+b"]]);
  });

  test("is called though it came before the runtime, and the real one has its twin once it is back", async () => {
    const folder = folderWith(
      {
        "main.js": `const { map } = Array.prototype;
          let isMocked = false;
          Array.prototype.map = function (f) { return isMocked ? ["mocked"] : map.call(this, f); };
          const { doubled, choices } = await import("./marked.js");
          isMocked = true;
          const mocked = doubled([1, 2]);
          Array.prototype.map = map;
          console.log(JSON.stringify([mocked, choices([1])]));`,
        "marked.js": `"use cps";
          import { amb, findAll } from "segno/amb";
          const twice = (n) => Number(2 * n);
          export const doubled = (list) => list.map((n) => twice(n));
          export const choices = (list) => findAll(() => list.map((n) => amb([n, -n])));`,
      },
      path.join(ROOT, ".scratch"),
    );
    expect((await runFile(path.join(folder, "main.js"))).stdout).toBe('[["mocked"],[[1],[-1]]]\n');
  });

  test("or a library's function that calls the real one, is what an error names", () => {
    const { each, spied } = runScript(`const { map } = [];
      return { each: function each(list, f) { return list.map(f); }, spied: { map(f) { return map.call([1], f); } } };`);
    const main = compileAndRun(
      `"use cps"; return [() => each([1], (n) => ask(n)), () => spied.map((n) => ask(n))].map((body) => () => reset(body, TAG));`,
      { each, spied, ask, reset, TAG },
    );
    expect(main[0]).toThrow(/native frame of each.*Start it with "use cps"/);
    expect(main[1]).toThrow(/native frame of map.*Start it with "use cps"/);
  });
});

describe("a shortcut is not taken", () => {
  const rounding = compileAndRun(`"use cps"; return () => [Math.round(2.5), [1, 2].map((n) => n + 1)];`);

  function patch(holder, key, value) {
    const original = Object.getOwnPropertyDescriptor(holder, key);
    Object.defineProperty(holder, key, { ...value, configurable: true });
    try {
      return rounding();
    } finally {
      Object.defineProperty(holder, key, original);
    }
  }

  test("for a built-in that is patched, even by a function that captures", () => {
    expect(patch(Math, "round", { value: pause })).toEqual([2.5, [2, 3]]);
    const map = compileAndRun(`"use cps"; return (f) => pause(f(10));`, { pause });
    expect(patch(Array.prototype, "map", { value: map })).toEqual([3, 11]);
  });

  test("while Array.prototype has a setter for an index", () => {
    const main = compileAndRun(`"use cps"; return (list) => list.map((n) => n + 1);`);
    // oxlint-disable-next-line no-extend-native -- that is what is tested
    Object.defineProperty(Array.prototype, 1000, { set() {}, configurable: true });
    const mapped = main(Array.from({ length: 1001 }, () => 1));
    Array.prototype.length = 0;
    expect(mapped[1000]).toBe(2);
  });

  test("twice: the callee is read once", () => {
    let reads = 0;
    expect(patch(Math, "round", { get: () => (reads++, Math.floor) })).toEqual([2, [2, 3]]);
    expect(reads).toBe(1);
  });

  test("under override, forbid or strict", () => {
    unhookLater();
    const undo = override(Math.round, pause);
    expect(rounding()).toEqual([2.5, [2, 3]]);
    undo();
    const allow = forbid(Array.prototype.map);
    expect(rounding).toThrow(/may not call map/);
    allow();
    expect(() => strict(rounding)).toThrow(/native function round/);
  });

  test("once a hook is turned on in mid-loop", () => {
    unhookLater();
    const undo = [];
    onTestFinished(() => undo[0]());
    const main = compileAndRun(
      `"use cps"; return (native) => [1, 2].map((n) => { if (n === 2) undo.push(override(Math.abs, native)); return Math.abs(-n); });`,
      { override, undo },
    );
    expect(main((n) => n)).toEqual([1, -2]);
  });
});

test("a rest parameter is passed on as its iterator gives it", () => {
  const source = `"use cps"; const all = (...items) => items;
    return function (change, ...rest) { change(rest); return [all][0](...rest); };`;
  for (const change of [
    () => {},
    (rest) => delete rest[0],
    (rest) => (rest[Symbol.iterator] = () => "ab"[Symbol.iterator]()),
  ])
    expect(compileAndRun(source)(change, 1, 2)).toEqual(runScript(source)(change, 1, 2));
});
