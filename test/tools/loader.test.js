import { readdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { folderWith } from "../support/folder.js";
import { ROOT, run, runFile } from "../support/run.js";

const BODY = `function größe(n) {\n  "use cps";\n  return reset(() => n * shift((k) => k(2) + k(3)));\n}\nconsole.log(größe(10));\n`;
const MODULE = `import { reset, shift } from "segno";\n${BODY}`;
const SCRIPT = `const { reset, shift } = require("segno");\n${BODY}`;
const TYPED = MODULE.replace("(n)", "(n: number): number");

const runIn = (files, entry = Object.keys(files)[0]) => runFile(entry, [], { cwd: folderWith(files) });
const segno = (args, files = {}) =>
  run(process.execPath, [path.join(ROOT, "dist/plugin/cli.js"), ...args], { cwd: folderWith(files) });

describe("segno/register runs", () => {
  test.each([
    ["app.ts", TYPED],
    ["app.mts", TYPED],
    ["app.tsx", `/** @jsx h */\nconst h = () => 0;\n<b />;\n${TYPED}`],
    ["app.mjs", MODULE],
    ["app.js", MODULE],
    ["script.js", SCRIPT],
    ["app.cjs", SCRIPT],
    ["app.cts", `${TYPED}export const one = 1;`],
    ["assigned.cts", `import segno = require("segno"); const { reset, shift } = segno;\n${BODY}export = 1;`],
    [
      "decorated.ts",
      `${TYPED.replace("größe(10)", "later()")}\nfunction later() { const tenfold = (m: Function) => (n: number) => m(10 * n); class A { @tenfold m(n: number) { "use cps"; return größe(n) + 0; } } return new A().m(1); }`,
    ],
    ["with a BOM and CRLF.ts", `\ufeff${TYPED.replaceAll("\n", "\r\n")}`],
    ["shebang #1.ts", `#!/usr/bin/env node\n${TYPED}`],
    ["utf-16.ts", Buffer.from(`\ufeff${TYPED}`, "utf16le")],
  ])("%s", async (name, source) => {
    expect(await runIn({ [name]: source })).toEqual({ code: 0, stdout: "50\n", stderr: "" });
  });

  test("imports by the names that TypeScript allows, and cycles between marked modules", async () => {
    const files = {
      "app.ts": `import { even } from "./even.js"; import "./folder"; console.log(even(100_001));`,
      "even.ts": `"use cps"; import { odd } from "./odd"; export function even(n: number): boolean { return n === 0 || !!odd(n - 1); }`,
      "odd.ts": `"use cps"; import { even } from "./even.ts"; export function odd(n: number): boolean { return n !== 0 && !!even(n - 1); } even(2);`,
      "folder/index.ts": `console.log("index");`,
    };
    expect(await runIn(files)).toMatchObject({ stdout: "index\nfalse\n" });
  });

  test.each([
    ["a named export", "export function late", "{ late }"],
    ["a listed export", "export { late }; function late", "{ late }"],
    ["a default export", "export default function ", "late"],
  ])("a cycle can call %s, and all that it holds, before its module has run", async (_name, declared, imported) => {
    const files = {
      "app.mjs": `"use cps"; import { early } from "./early.mjs";
        function twice(fn) { return [fn(1), fn(2)]; }
        ${declared}(n) {
          class Scale { by(m) { return String(m * n++); } }
          return twice((m) => new Scale().by(m));
        }
        const after = () => twice(String);
        console.log(early, after());`,
      "early.mjs": `import ${imported} from "./app.mjs"; export const early = late(10);`,
    };
    expect(await runIn(files)).toMatchObject({ stdout: "[ '10', '22' ] [ '1', '2' ]\n" });
  });

  test("a cycle can use a function as a callback that suspends, before its module has run", async () => {
    const files = {
      "app.mjs": `"use cps"; import { amb } from "segno/amb"; import "./early.mjs";
        export function signed(n) { return amb([n, -n]); }`,
      "early.mjs": `"use cps"; import { findAll } from "segno/amb"; import { signed } from "./app.mjs";
        console.log(String(findAll(() => [[1].map(signed), [2].map(signed.bind(null))])));`,
    };
    expect(await runIn(files)).toMatchObject({ stdout: "1,2,1,-2,-1,2,-1,-2\n" });
  });

  test("a function that calls nothing gets the same arguments from its own module, an importer and normal code", async () => {
    const files = {
      "app.mjs": `import { pair, local } from "./pair.mjs";
        const imported = (n) => { "use cps"; return pair(n, "imported"); };
        console.log(String([imported(1), imported(2), local(), pair(4, "normal"), pair.length]));`,
      "pair.mjs": `"use cps"; export function pair(a, b) { return [a, b]; } export const local = () => pair(...[3], "local");`,
    };
    expect(await runIn(files)).toMatchObject({ stdout: "1,imported,2,imported,3,local,4,normal,2\n" });
  });
});

test("withoutNesting allows a built-in's callback that calls nothing, in a process with no other guard", async () => {
  const source = `import { withoutNesting } from "segno";
    console.log(withoutNesting(() => { "use cps"; return [1, 2].map((n) => n * 2); }));`;
  expect(await runIn({ "app.mjs": source })).toMatchObject({ stdout: "[ 2, 4 ]\n" });
});

test("unmarked JavaScript is left alone", async () => {
  const fn = "function   plain( a ){return a /* cps */}";
  expect((await runIn({ "app.mjs": `console.log(String(${fn}));` })).stdout).toBe(`${fn}\n`);
});

test("a stack trace points to the user's file and line", async () => {
  const source = `type Unused = 1;\n\nfunction inner(): never {\n  "use cps";\n  throw new Error("here");\n}\nfunction outer() {\n  "use cps";\n  return [inner()];\n}\nouter();`;
  const { code, stderr } = await runIn({ "app.ts": source });
  expect(code).toBe(1);
  expect(stderr).toMatch(
    /Error: here\n +at inner \(.*app\.ts:5:\d+\)\n +at outer \(.*app\.ts:9:\d+\)\n +at .*app\.ts:11:\d+/,
  );
});

test("after a suspension, a stack trace shows the waiting callers and none of the runtime", async () => {
  const lines = [
    `import { dynamic, runAsync, wait } from "segno";`,
    `function inner() { "use cps"; wait(1);`,
    `  throw new Error("late"); }`,
    `function middle() { "use cps"; return [inner()]; }`,
    `function outer() { "use cps"; return [dynamic(0).run(1, middle)]; }`,
    `runAsync(outer).catch((error) => console.log(error.stack));`,
  ];
  const { stdout } = await runIn({ "app.ts": lines.join("\n") });
  expect(stdout).toMatch(
    /^Error: late\n +at inner \(\/.*app\.ts:3:\d+\)\n +at middle \(\/.*app\.ts:4\)\n +at outer \(\/.*app\.ts:5\)\n/,
  );
  expect(stdout).not.toMatch(/trampoline|runtime/);
});

test.each([
  ["with", []],
  ["without", ["process.setSourceMapsEnabled(false);"]],
])("a stack trace shows each call once, %s source maps", async (_name, setUp) => {
  const lines = [
    `Error.stackTraceLimit = 30;`,
    ...setUp,
    `export function down(n: number): unknown { "use cps";`,
    `  if (n === 0) throw new Error(String(n));`,
    `  return [down(n - 1)]; }`,
    `const start = () => { "use cps";`,
    `  return [[down][0](2)]; };`,
    `try { start(); } catch (error) { console.log(error.stack); }`,
  ];
  const { stdout } = await runIn({ "app.ts": lines.join("\n") });
  const names = Array.from(stdout.matchAll(/at (?:Array\.)?(\w+) .*app\.ts:/g), ([, name]) => name);
  expect(names).toEqual(["down", "down", "down", "start"]);
});

test("a stack trace leads from a resumed continuation to the clause that resumed it", async () => {
  const lines = [
    `import { effect, handle, on } from "segno";`,
    `const ask = effect("ask");`,
    `function inner() { "use cps"; ask(); throw new Error("late"); }`,
    `function middle() { "use cps"; return [inner()]; }`,
    `function clause(resume: () => unknown) { "use cps"; return [resume()]; }`,
    `function outer() { "use cps"; return [handle(middle, on(ask, clause))]; }`,
    `try { outer(); } catch (error) { console.log(error.stack); }`,
  ];
  const { stdout } = await runIn({ "app.ts": lines.join("\n") });
  const calls = Array.from(stdout.matchAll(/at (\w+) .*app\.ts:(\d+)/g), ([, name, line]) => `${name}:${line}`);
  expect(calls).toEqual(["inner:3", "middle:4", "clause:5", "outer:6"]);
});

test("a stack trace shows none of the branches that failed before", async () => {
  const lines = [
    `import { between, ensure, findAll } from "segno/amb";`,
    `function check() { "use cps"; throw new Error("found"); }`,
    `function body() { "use cps"; ensure(between(1, 9) === 6); return [check()]; }`,
    `function outer() { "use cps"; return [findAll(body)]; }`,
    `try { outer(); } catch (error) { console.log(error.stack); }`,
  ];
  const { stdout } = await runIn({ "app.ts": lines.join("\n") });
  const calls = Array.from(stdout.matchAll(/at (\w+) .*app\.ts:(\d+)/g), ([, name, line]) => `${name}:${line}`);
  expect(calls).toEqual(["check:2", "body:3", "outer:4"]);
  expect(stdout).not.toMatch(/backtrack|savepoints/);
});

test("a compile error shows the code, and a near miss warns on every run", async () => {
  expect((await runIn({ "app.ts": `function f() {\n  "use cps";\n  eval("1");\n}` })).stderr).toMatch(
    /app\.ts: Direct eval[^]*> 3 \|/,
  );
  const cwd = folderWith({ "app.mjs": `function f() { "use CPS"; }`, "node_modules/.keep": "" });
  for (let i = 0; i < 2; i++)
    expect((await runFile("app.mjs", [], { cwd })).stderr).toMatch(/app\.mjs:1.*Did you mean/);
});

test("compiled files are cached, Babel is not loaded for them, and an edit is seen", async () => {
  const cwd = folderWith({
    "app.cts": `console.log(1 as number, Object.keys(require.cache).some((file) => file.includes("@babel")));`,
    "node_modules/.keep": "",
  });
  const output = async () => (await runFile("app.cts", [], { cwd })).stdout;
  await output();
  expect(await output()).toBe("1 false\n");
  writeFileSync(path.join(cwd, "app.cts"), "console.log(2 as number);");
  expect(await output()).toBe("2\n");
  expect(readdirSync(path.join(cwd, "node_modules/.cache/segno"))).toHaveLength(1);
});

describe("the segno command", () => {
  test("run passes on the arguments and the exit code", async () => {
    const files = { "app.ts": `console.log(process.argv.slice(2) as string[]); process.exitCode = 3;` };
    expect(await segno(["run", "app.ts", "--flag", "a b"], files)).toMatchObject({
      code: 3,
      stdout: "[ '--flag', 'a b' ]\n",
    });
  });

  test("compile prints the output, or the state after any pass", async () => {
    const files = { "app.ts": TYPED };
    expect((await segno(["compile", "app.ts"], files)).stdout).toMatch(/segno\/internal[^]*function größe\(n\)/);
    const passes = /The passes are (.*)\./
      .exec((await segno(["compile", "app.ts", "--dump", "none"], files)).stderr)[1]
      .split(", ");
    const dumps = await Promise.all(passes.map((pass) => segno(["compile", "app.ts", "--dump", pass], files)));
    for (const dump of dumps) expect(dump).toMatchObject({ code: 0, stdout: expect.stringContaining("größe") });
    expect(dumps[passes.indexOf("liveness")].stdout).toContain("live: n");
  });

  test.each([
    [[], /Give a command/],
    [["walk"], /no command "walk"/],
    [["run"], /needs a file/],
    [["compile", "absent.ts"], /no file absent\.ts/],
    [["compile", "--dmp"], /--dmp/],
  ])("%j is a usage error", async (args, message) =>
    expect(await segno(args)).toMatchObject({ code: 2, stderr: expect.stringMatching(message) }),
  );
});
