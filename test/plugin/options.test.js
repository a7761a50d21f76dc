import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import path from "node:path";
import { transformSync } from "@babel/core";
import commonjs from "@babel/plugin-transform-modules-commonjs";
import jsx from "@babel/plugin-transform-react-jsx";
import typescript from "@babel/preset-typescript";
import { cps, isCps, letCC, reset, shift } from "segno";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { compile, compileAndRun, compileScript, runScript } from "../support/compile.js";
import { thrownBy } from "../support/errors.js";

const pause = cps((value) => letCC((k) => k(value)));
const require = createRequire(import.meta.url);

/** Compiles a module, with the CommonJS transform in the same pass, and gives its exports. */
function exportsOf(source, { plugins = [], ...settings } = {}, scope = {}) {
  const exports = {};
  runScript(compile(source, { ...settings, plugins: [...plugins, commonjs] }), { exports, ...scope });
  return exports;
}

test("unmarked code is left as it is", () => {
  const source = `// A comment\nexport function plain(a) {\n  return other(a) + 1;\n}`;
  expect(compile(source)).toBe(transformSync(source, { configFile: false }).code);
  expect(compile(`${source}\nfunction marked() { "use cps"; return plain(1); }`)).toContain(source.slice(13));
});

describe("cps() is recognised by its import", () => {
  test.each([
    `import { cps as mark } from "segno"; export const f = mark(() => 1);`,
    `import * as segno from "segno"; export const f = segno.cps(function () {});`,
    `const { cps } = require("segno"); export const f = cps(() => 1);`,
    `const segno_1 = require("segno"); export const f = (0, segno_1.cps)(() => 1);`,
  ])("%s", (source) => {
    expect(isCps(exportsOf(source).f)).toBe(true);
  });

  test("and not by its spelling", () => {
    const source = `import "segno"; const cps = (fn) => fn; export const f = cps(() => 1);`;
    expect(isCps(exportsOf(source).f)).toBe(false);
  });
});

test("it runs beside the TypeScript preset and JSX", () => {
  const source = `
    export function view<T>(this: void, pause: (value: T) => T, item?: T): unknown {
      "use cps";
      enum Size { Small = 1 }
      interface Unused { size: Size }
      class Box { constructor(private size: Size) {} get(): Size { return pause(this.size as T) as Size; } }
      const Item = pause("li" as T)!;
      return <ul id={new Box(Size.Small).get()} {...{ a: 2 }}><Item>{pause(item!) satisfies T}</Item></ul>;
    }`;
  const settings = {
    filename: "view.tsx",
    presets: [typescript],
    plugins: [[jsx, { runtime: "classic", pragma: "h" }]],
  };
  const { view } = exportsOf(source, settings, { h: (...parts) => parts });
  expect(view(pause, "text")).toEqual(["ul", { id: 1, a: 2 }, ["li", null, "text"]]);
});

test("using declarations dispose in order, and a disposer may suspend", () => {
  const source = `"use cps";
    const resource = (log, name) => ({ [Symbol.dispose]: () => void log.push(pause(name)) });
    return (log) => { { using a = resource(log, "a"), b = resource(log, "b"); log.push(pause("body")); } return log; };`;
  expect(compileAndRun(source, { pause }, { parserOpts: { plugins: ["explicitResourceManagement"] } })([])).toEqual([
    "body",
    "b",
    "a",
  ]);
});

test("all compiles a file with no mark, so that its callbacks can suspend", () => {
  const twice = compileAndRun(
    `return function twice(visit) { return [visit(1), visit(2)]; };`,
    {},
    { options: { all: true } },
  );
  expect(reset(cps(() => twice((n) => shift((k) => k(n * 10)))))).toEqual([10, 20]);
});

test('isNative: "infer" finds the native functions of neighbouring files, and no others', () => {
  const folder = mkdtempSync(path.join(tmpdir(), "segno-natives-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const files = {
    "plain.ts": `export function a(n: number) {} export const b = () => {}; function own() {} export { own as c };
      export function marked() { "use cps"; } export function assigned() {} assigned = marked; export let loose = () => {};`,
    "whole.js": `"use cps"; export function inherits() {} export default function d() { "use native"; }`,
    "built.js": `import { rt } from "segno/internal"; export function built() {}`,
    "broken.js": `export function broken( {`,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(path.join(folder, name), text);
  const names = ["a", "b", "c", "d", "marked", "assigned", "loose", "inherits", "built", "broken", "missing"];
  const source = `"use cps"; import { a, b, c, marked, assigned, loose } from "./plain.js"; import d, { inherits } from "./whole";
    import { built } from "./built.js"; import { broken } from "./broken.js"; import { missing } from "./missing.js";
    export function main() { ${names.map((name) => `${name}();`).join(" ")} }`;
  function plainCalls(options) {
    const code = compile(source, { options, filename: path.join(folder, "main.js") });
    return names.filter((name) => new RegExp(`^\\s*${name}\\(\\);`, "m").test(code));
  }
  expect(plainCalls({ isNative: "infer" })).toEqual(["a", "b", "c", "d"]);
  expect(plainCalls({ isNative: "infer", all: true })).toEqual([]);
});

test("isNative leaves the calls to those imports as they are, and their arguments can still suspend", () => {
  const source = `"use cps";
    import first, { add as plus, pause } from "./helpers.js";
    export const sum = (n) => plus(first([n]), pause(2));
    export const shadowing = (plus) => [plus(3)];`;
  const asked = new Set();
  const isNative = (name, from, file) => (asked.add(`${name} ${from} ${file}`), name !== "pause");
  const settings = { options: { isNative }, filename: "/app/main.js" };
  expect(compile(source, settings)).toMatch(/= first\(\[n\]\);[^]*return plus\(/);
  expect([...asked].sort()).toEqual(["add", "default", "pause"].map((name) => `${name} ./helpers.js /app/main.js`));

  const helpers = { __esModule: true, default: ([item]) => item, add: (a, b) => a + b, pause };
  const exports = {};
  const load = (name) => (name === "./helpers.js" ? helpers : require(name));
  new Function("require", "exports", compile(source, { ...settings, plugins: [commonjs] }))(load, exports);
  expect([exports.sum(1), exports.shadowing(pause)]).toEqual([3, [3]]);
});

describe("forms", () => {
  const forms = {
    macros: {
      unless: ([test, value], { expression, error }) => {
        if (value === undefined) throw error("give a test and a value.");
        return expression("%%test%% ? undefined : %%value%%", { test, value });
      },
    },
  };
  const run = (body) =>
    new Function(
      "require",
      compileScript(`const { unless: skip } = require("macros"); ${body}`, { options: { forms } }),
    )((name) => (name === "macros" ? { unless: () => "the function" } : require(name)));

  test("expand inside compiled code, and nowhere else", () => {
    expect(
      run(`function f() { "use cps"; return [skip(true, null.field), skip(false, 1)]; } return [f(), skip(true, 1)];`),
    ).toEqual([[undefined, 1], "the function"]);
  });

  test("report their errors with a code frame", () => {
    expect(thrownBy(() => run(`function f() { "use cps"; skip(1); }`))).toMatchObject({
      code: "SEGNO_BAD_FORM",
      message: expect.stringMatching(/give a test[^]*\^/),
    });
  });
});

test.each([
  [{ al: true }, /Unknown option "al".*all, forms[^]*\^\^/],
  [{ all: "yes" }, /"all" must be true or false/],
  [{ isNative: true }, /"isNative" must be a function/],
  [{ forms: { a: 1 } }, /"forms" must be/],
])("the options %j are refused", (options, message) => expect(() => compile("", { options })).toThrow(message));

test.each([
  [`function f() { "use CPS"; }`, /Did you mean "use cps"/],
  [`function f() { "use-cps"; }`, /Did you mean "use cps"/],
  [`function f() { g(); "use cps"; }`, /first statement/],
  [`function f() { if (g) { "use cps"; } }`, /first statement/],
  ["function f() { `use cps`; }", /plain quotes/],
  [`import "x"; "use cps";`, /first statement/],
])("%s gets a warning", (source, message) => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  compile(source);
  expect(warn.mock.calls).toEqual([[expect.stringMatching(message)]]);
  warn.mockRestore();
});

test("UTF-16 that Babel read as UTF-8 gets a message that says so", () => {
  expect(() => compile(Buffer.from("\ufefffunction f() {}", "utf16le").toString())).toThrow(/UTF-16.*Save it as UTF-8/);
});

describe("output grows in step with the input", () => {
  const range = (n) => Array.from({ length: n }, (_, i) => i);
  const calls = (n) =>
    `function f(g) { ${range(n)
      .map((i) => `const v${i} = g(${i});`)
      .join("")} return [${range(n).map((i) => `v${i}`)}]; } return f;`;
  const nested = (n) =>
    `${range(n).reduce((inner, i) => `function f${i}(g) { const r = g(1); ${inner} return r + ${i === 0 ? 0 : `f${i - 1}((n) => g(n * r))`}; }`, "")} return f${n - 1};`;

  test.each([
    ["calls in one function", calls, 2000],
    ["nested functions", nested, 30],
  ])("%s", (_name, program, n) => {
    const [half, whole] = [n / 2, n].map((size) => compileScript(`"use cps"; ${program(size)}`));
    expect(whole.length).toBeLessThan(2.2 * half.length);
    expect(runScript(whole)(pause)).toEqual(runScript(program(n))((value) => value));
  });
});
