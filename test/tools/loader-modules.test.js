// Where the loader meets Node's two module systems. This is what differs between versions of Node.
import { symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { hasSoundSyncHooks } from "../../dist/plugin/node/versions.js";
import { folderWith } from "../support/folder.js";
import { ROOT, run, runFile } from "../support/run.js";

const FIVE = `reset(() => { "use cps"; return shift((k) => k(2) + k(3)); })`;
const MODULE = `import { reset, shift } from "segno"; export const five = ${FIVE};`;
const SCRIPT = `const { reset, shift } = require("segno"); exports.five = ${FIVE};`;
// Node's own type stripping refuses an enum.
const TYPES = "enum Unused { A }\n";
const LIBRARIES = {
  "lib.mjs": MODULE,
  "plain.mjs": "export const five = 5;",
  "lib.mts": TYPES + MODULE,
  "lib.ts": TYPES + MODULE,
  "lib.tsx": TYPES + MODULE,
  "lib.cjs": SCRIPT,
  "lib.cts": TYPES + MODULE,
  "script.js": SCRIPT,
  "script.ts": TYPES + SCRIPT,
  "utf-16.cjs": Buffer.from(`\ufeff${SCRIPT}`, "utf16le"),
  "node_modules/typed/lib.ts": TYPES + MODULE,
};

/** Runs the first file, in a project that has segno installed and nothing in its cache. */
function runIn(files) {
  const cwd = folderWith({ ...files, "node_modules/.keep": "" });
  symlinkSync(ROOT, path.join(cwd, "node_modules/segno"), "junction");
  return runFile(Object.keys(files)[0], [], { cwd });
}

const printed = (stdout) => ({ code: 0, stdout: `${stdout}\n`, stderr: "" });

describe.each([
  ["import", "app.mjs", (name) => `await import("${name}")`],
  ["require", "app.cjs", (name) => `require("${name}")`],
])("%s", (_how, entry, load) => {
  const programFor = (name) => `{ const lib = ${load(name)}; console.log((lib.default ?? lib).five); }`;

  test("loads each kind of file", async () => {
    const names = Object.keys(LIBRARIES);
    const program = names.map((name) => programFor(`./${name}`)).join("\n");
    expect(await runIn({ [entry]: program, ...LIBRARIES })).toEqual(printed(names.map(() => 5).join("\n")));
  });

  test.each([
    ["./lib", "lib.ts"],
    ["./lib.js", "lib.tsx"],
    ["./lib.cjs", "lib.cts"],
    ["./lib", "lib/index.ts"],
  ])("finds %s in %s", async (name, file) =>
    expect(await runIn({ [entry]: programFor(name), [file]: TYPES + MODULE })).toEqual(printed(5)),
  );

  test("reports a missing file by the name that was written", async () =>
    expect(await runIn({ [entry]: programFor("./absent.js") })).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/Cannot find module '[^']*absent\.js'/),
    }));
});

test.each(["module", "commonjs"])("TypeScript with imports runs in a package of type %s", async (type) => {
  const files = { "app.ts": `${TYPES}${MODULE} console.log(five);`, "package.json": JSON.stringify({ type }) };
  expect(await runIn(files)).toEqual(printed(5));
});

// Node keeps these imports from hooks on another thread.
test.runIf(hasSoundSyncHooks(process.versions.node))("a module that is required can import compiled code", async () => {
  const files = {
    "app.cjs": `console.log(require("./middle.mts").five);`,
    "middle.mts": `export { five } from "./lib.js";`,
    "lib.ts": TYPES + MODULE,
  };
  expect(await runIn(files)).toEqual(printed(5));
});

test("CommonJS that is imported has the whole of require, compiled or not, and runs once", async () => {
  const report = `console.log(typeof require.cache, typeof require.extensions, require("./data.json"), require.main === module);`;
  const files = {
    "app.cts": `${report} import("./middle.mjs");`,
    "middle.mjs": `import "./plain.cjs"; import "./typed.cts";`,
    "plain.cjs": report,
    "typed.cts": `${TYPES}${report} require("./plain.cjs");`,
    "data.json": "1",
  };
  expect(await runIn(files)).toEqual(printed("object object 1 true\nobject object 1 false\nobject object 1 false"));
});

test("the names that marked CommonJS exports can be imported, also through another file", async () => {
  const files = {
    "app.mjs": `import { five } from "./index.cjs"; import { five as same } from "./lib.cjs"; console.log(five, same);`,
    "index.cjs": `module.exports = require("./lib.cjs");`,
    "lib.cjs": SCRIPT,
  };
  expect(await runIn(files)).toEqual(printed("5 5"));
});

test.each(["lib.ts", "lib.cts"])("a worker thread runs %s", async (name) => {
  const files = {
    "app.ts": `import { Worker } from "node:worker_threads"; new Worker(new URL("./${name}", import.meta.url));`,
    [name]: `${TYPES}${MODULE} console.log(five);`,
  };
  expect(await runIn(files)).toEqual(printed(5));
});

test("a stack trace points to the line in CommonJS", async () => {
  const { stderr } = await runIn({
    "app.cts": `${TYPES}\nfunction f() {\n  "use cps";\n  throw new Error();\n}\nf();`,
  });
  expect(stderr).toMatch(/at f \(.*app\.cts:5:\d+\)/);
});

test.each(["app.mts", "app.cts"])("a near miss in %s warns", async (name) => {
  const { stderr } = await runIn({ [name]: `function f() { "use CPS"; }` });
  expect(stderr).toMatch(/app\.[cm]ts:1.*Did you mean/);
});

test.each([
  ["the runtime", "segno"],
  ["the compiler", "segno/unplugin"],
])("an edited file is compiled while a cached one is importing %s", async (_name, specifier) => {
  const cwd = folderWith({
    "app.mts": `import "${specifier}"; import "./middle.mts";`,
    "middle.mts": `import "./edited.mts";`,
    "edited.mts": `console.log(1 as number);`,
    "node_modules/.keep": "",
  });
  expect(await runFile("app.mts", [], { cwd })).toEqual(printed(1));
  writeFileSync(path.join(cwd, "edited.mts"), `console.log(2 as number);`);
  expect(await runFile("app.mts", [], { cwd })).toEqual(printed(2));
});

test.each(["app.mts", "app.cts"])("compiling %s leaves the settings of stack traces as they were", async (name) => {
  const source = `console.log(Error.stackTraceLimit, Error.prepareStackTrace?.name, process.sourceMapsEnabled);`;
  const { stdout } = await runIn({ "app.mjs": source });
  expect(await runIn({ [name]: source })).toEqual({ code: 0, stdout, stderr: "" });
});

test("it works after hooks that were registered on a thread of their own", async () => {
  const cwd = folderWith({
    "other.mjs": `import { register } from "node:module"; register("./hooks.mjs", import.meta.url);`,
    "hooks.mjs": `export const resolve = (name, context, next) => next(name === "alias" ? "./lib.cts" : name, context);`,
    "app.mts": `import lib from "alias"; console.log(lib.five as number);`,
    "lib.cts": TYPES + MODULE,
  });
  const env = { NODE_OPTIONS: "--no-deprecation --import ./other.mjs" };
  expect(await runFile("app.mts", [], { cwd, env })).toEqual(printed(5));
});

test("a Node that cannot require a module is refused, with the versions that can", async () => {
  const loader = pathToFileURL(path.join(ROOT, "dist/plugin/register.js")).href;
  const { code, stderr } = await run(process.execPath, [
    "--no-experimental-require-module",
    "--import",
    loader,
    "-e",
    "",
  ]);
  expect(code).toBe(1);
  expect(stderr).toMatch(/20\.19.*22\.12[^]*SEGNO_NODE_VERSION/);
});

test.each(
  [
    ["20.20.2", "22.22.2", "23.11.1", "24.11.0", "25.0.0"].map((version) => [version, false]),
    ["22.22.3", "22.23.0", "24.11.1", "24.12.0", "25.1.0", "26.0.0", "27.0.0"].map((version) => [version, true]),
  ].flat(),
)("Node %s gets the synchronous hooks: %s", (version, expected) => expect(hasSoundSyncHooks(version)).toBe(expected));
