// One project is built in every way. What any build stores, every other must read as the same thing.
import { readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { promisify } from "node:util";
import * as esbuild from "esbuild";
import segno from "segno/unplugin";
import { expect, test } from "vitest";
import webpack from "webpack";
import { compile } from "../support/compile.js";
import { folderWith } from "../support/folder.js";
import { ROOT, run, runFile } from "../support/run.js";

const tsconfig = (compilerOptions) => JSON.stringify({ extends: "./base.json", compilerOptions, include: ["src"] });

const FILES = {
  "package.json": JSON.stringify({ name: "shop", type: "module" }),
  "base.json": JSON.stringify({ compilerOptions: { target: "es2022", rootDir: "src", noCheck: true, types: [] } }),
  "tsconfig.json": tsconfig({ module: "nodenext", outDir: "dist", sourceMap: true }),
  "tsconfig.cjs.json": tsconfig({ module: "commonjs", outDir: "cjs" }),
  "cjs/package.json": JSON.stringify({ type: "commonjs" }),
  "src/db.ts": `export const pool = { open: 1 }; export const other = { open: 2 }; export default { host: "a" };`,
  "src/errors.ts": `export class Declined extends Error {} export class Late extends Error {}`,
  "src/parts/index.ts": `export { other } from "../db.js"; export * as faults from "../errors.js";`,
  "src/domain.ts": `import { registerClass } from "segno";
    export class Charge { sign() { return 1; } }
    export class Refund { sign() { return -1; } }
    export default class Fee {}
    registerClass(Charge);`,
  "src/main.ts": `import { readFileSync, writeFileSync } from "node:fs";
    import { reset, shift } from "segno";
    import { deserialize, registerClass, serialize } from "segno/snapshot";
    import settings, { pool as connections } from "./db.js";
    import Fee, { Charge, Refund as Repayment } from "./domain.js";
    import * as errors from "./errors.js";
    import { faults, other } from "./parts/index.js";
    registerClass(Repayment);
    registerClass(Fee);
    const own = { n: 1 };
    export const limits = { most: 5 };
    export const plans = [{ id: "basic" }, { id: "pro" }];
    function order(price: number) { "use cps"; const count = shift((k) => k); return price * count; }
    const values = () => [own, limits, plans[1], settings, connections, other, writeFileSync];
    const types = () => [Charge, Repayment, Fee, errors.Declined, faults.Late];
    const [mode, ...files] = process.argv.slice(2);
    if (mode === "write") {
      writeFileSync(files[0] + ".values", serialize([values(), types().map((Type) => new Type())]));
      writeFileSync(files[0] + ".run", serialize(reset(() => { "use cps"; return order(7); })));
    }
    for (const file of mode === "read" ? files : []) {
      try {
        const back = deserialize(readFileSync(file));
        const wrong = typeof back === "function" ? [back(6) !== 42] : [
          ...values().map((value, i) => value !== back[0][i]),
          ...types().map((Type, i) => Object.getPrototypeOf(back[1][i]) !== Type.prototype),
        ];
        if (wrong.includes(true)) console.log(file, "is wrong at", wrong.indexOf(true));
      } catch (error) {
        console.log(file, error.message);
      }
    }`,
};

function project(files) {
  const folder = folderWith({ ...files, "node_modules/.keep": "" });
  symlinkSync(ROOT, path.join(folder, "node_modules/segno"), "junction");
  return folder;
}

/** Builds the project, and gives each build's way to run it. */
async function buildAll(cwd) {
  const tsc = path.join(ROOT, "node_modules/typescript/bin/tsc");
  for (const config of ["tsconfig.json", "tsconfig.cjs.json"])
    expect(await run(process.execPath, [tsc, "-p", config], { cwd })).toMatchObject({ code: 0, stdout: "" });
  const common = { absWorkingDir: cwd, bundle: true, platform: "node", format: "esm", plugins: [segno.esbuild()] };
  await esbuild.build({ ...common, entryPoints: ["src/main.ts"], outfile: "esbuild.js" });
  await esbuild.build({ ...common, entryPoints: ["src/main.ts"], outfile: "esbuild.min.js", minify: true });
  const stats = await promisify(webpack)({
    mode: "production",
    target: "node20",
    context: cwd,
    entry: "./dist/main.js",
    output: { path: cwd, filename: "webpack.min.cjs" },
    plugins: [segno.webpack()],
  });
  expect(stats.toJson().errors).toEqual([]);
  const loaded = (file) => (args) => runFile(file, args, { cwd });
  const bundled = (file) => (args) => run(process.execPath, [file, ...args], { cwd });
  return {
    source: loaded("src/main.ts"),
    esm: loaded("dist/main.js"),
    commonjs: loaded("cjs/main.js"),
    esbuild: bundled("esbuild.js"),
    minified: bundled("esbuild.min.js"),
    webpack: bundled("webpack.min.cjs"),
  };
}

const QUIET = { code: 0, stdout: "" };

test("each build reads the values and the runs that the others stored", async () => {
  const builds = await buildAll(project(FILES));
  const names = Object.keys(builds);
  for (const name of names) expect(await builds[name](["write", name]), name).toMatchObject(QUIET);
  for (const reader of names) {
    const files = [...names.map((name) => `${name}.values`), ...names.map((name) => `${name}.run`)];
    expect(await builds[reader](["read", ...files]), reader).toMatchObject(QUIET);
  }
});

const MARKED = `function f(g) { "use cps"; return g() + 1; }`;

/** The id and the aliases that the plugin gives to a file of a project. */
function idsIn(files, file, code = MARKED) {
  const folder = folderWith({ "package.json": `{ "name": "shop" }`, ...files });
  const output = compile(code, { filename: path.join(folder, file), inputSourceMap: false });
  return output.match(/"shop\/[^"]*"/g).map((id) => JSON.parse(id));
}

const config = (compilerOptions, rest) => `// A comment\n${JSON.stringify({ compilerOptions, ...rest })}`;
const mapOf = (...sources) => JSON.stringify({ version: 3, sources, mappings: "" });
const LINKED = `${MARKED}\n//# sourceMappingURL=a.js.map\n`;
const INLINE = `${MARKED}\n//# sourceMappingURL=data:application/json;base64,${btoa(mapOf("../lib/a.ts"))}`;

test.each([
  ["a map", { "out/a.js.map": mapOf("../src/a.ts") }, "out/a.js", LINKED, ["shop/src/a.ts", "shop/out/a"]],
  ["an inline map", {}, "out/a.js", INLINE, ["shop/lib/a.ts", "shop/out/a"]],
  ["a bundle's map", { "out/a.js.map": mapOf("../a.ts", "../b.ts") }, "out/a.js", LINKED, ["shop/out/a.js"]],
  ["a map that leaves the package", { "out/a.js.map": mapOf("../../a.ts") }, "out/a.js", LINKED, ["shop/out/a.js"]],
  ["a missing map", {}, "out/a.js", LINKED, ["shop/out/a.js"]],
  [
    "no rootDir",
    { "tsconfig.build.json": config({ outDir: "out" }, { include: ["app/**/*"] }), "app/a.ts": "" },
    "out/a.js",
    MARKED,
    ["shop/app/a.js", "shop/out/a", "shop/out/app/a"],
  ],
  [
    "two possible sources",
    { "tsconfig.json": config({ outDir: "out" }), "src/a.ts": "", "a.ts": "" },
    "out/a.js",
    MARKED,
    ["shop/out/a.js", "shop/out/out/a"],
  ],
  [
    "a source's outDir",
    { "tsconfig.json": config({ outDir: "out", rootDir: "src" }) },
    "src/a.ts",
    MARKED,
    ["shop/src/a.ts", "shop/out/a"],
  ],
])("the id of a file with %s", (_name, files, file, code, ids) => {
  expect(idsIn(files, file, code)).toEqual(ids);
});

test("the default classes of two folders get different names", () => {
  const code = `import { registerClass } from "segno"; import Model from "./model.js"; registerClass(Model);`;
  expect(["a/all.js", "b/all.js"].flatMap((file) => idsIn({}, file, code))).toEqual(["shop/a/model", "shop/b/model"]);
});

test("a variable that shadows a namespace adds no import", () => {
  const code = `import * as path from "p"; ${MARKED} function size(path) { return path.length; } size(path.sep);`;
  expect(compile(code).match(/ from p#\S*(?=")/g)).toEqual([" from p#*", " from p#sep"]);
});

test("a snapshot that knows a module by its output, and a class by its name at run time, still opens", async () => {
  const main = `import { readFileSync, writeFileSync } from "node:fs";
    import { reset, shift } from "segno";
    import { deserialize, registerClass, serialize } from "segno/snapshot";
    import Money from "./money.js";
    registerClass(Money, NAME);
    const rates = { vat: 2 };
    function order(money, rate) { "use cps"; shift((k) => k); return [money instanceof Money, rate === rates]; }
    if (process.argv[2]) console.log(...deserialize(readFileSync("stored"))());
    else writeFileSync("stored", serialize(reset(() => { "use cps"; return order(new Money(), rates); })));`;
  const money = "export default class Money {}";
  const cwd = project({
    "package.json": FILES["package.json"],
    "dist/main.js": main.replace("NAME", '"Money"'),
    "dist/money.js": money,
    "src/main.js": main.replace(", NAME", ""),
    "src/money.js": money,
  });
  await runFile("dist/main.js", [], { cwd });
  expect(readFileSync(path.join(cwd, "stored"), "latin1")).toContain("shop/dist/main");
  writeFileSync(path.join(cwd, "tsconfig.json"), config({ rootDir: "src", outDir: "dist" }));
  rmSync(path.join(cwd, "dist"), { recursive: true });
  expect(await runFile("src/main.js", ["read"], { cwd })).toMatchObject({ stdout: "true true\n" });
});
