import { symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import * as esbuild from "esbuild";
import { rollup } from "rollup";
import segno from "segno/unplugin";
import * as vite from "vite";
import { expect, test } from "vitest";
import webpack from "webpack";
import { bundle, CORE } from "../support/bundle.js";
import { folderWith } from "../support/folder.js";
import { ROOT, run } from "../support/run.js";

const FILES = {
  "package.json": JSON.stringify({ type: "module" }),
  // `twice` has no mark, as a dependency has none.
  "vendor/twice.js": `export const twice = (visit) => [visit(1), visit(2)];`,
  "app.ts": `import { amb, findAll } from "segno/amb"; import { twice } from "./vendor/twice.js";
    export const sums = findAll((): string => { "use cps"; return twice((n: number) => n * amb([1, 10])).join("+"); });
    console.log(sums.join(" "));`,
};
const OUTPUT = "1+2 1+20 10+2 10+20\n";
const OPTIONS = { all: /vendor/ };

function project(files = {}) {
  const folder = folderWith({ ...FILES, ...files, "node_modules/.keep": "" });
  for (const [name, target] of Object.entries({ segno: ROOT, vitest: path.join(ROOT, "node_modules/vitest") }))
    symlinkSync(target, path.join(folder, "node_modules", name), "junction");
  return folder;
}

const outputOf = async (folder, file) => (await run(process.execPath, [file], { cwd: folder })).stdout;

test("esbuild bundles and minifies", async () => {
  const folder = project();
  await esbuild.build({
    absWorkingDir: folder,
    entryPoints: ["app.ts"],
    outfile: "out.js",
    bundle: true,
    minify: true,
    format: "esm",
    plugins: [segno.esbuild(OPTIONS)],
  });
  expect(await outputOf(folder, "out.js")).toBe(OUTPUT);
});

test("a bundle reads snapshots that hold parts of the runtime which its own code never names", async () => {
  const folder = project({
    "write.js": `import { restartCase } from "segno"; import { serialize } from "segno/snapshot";
      console.log(JSON.stringify([...serialize([restartCase])]));`,
  });
  const contents = `import { deserialize } from "segno/snapshot";
    console.log(deserialize(new Uint8Array(${await outputOf(folder, "write.js")}))[0].name);`;
  const outfile = path.join(folder, "out.js");
  const stdin = { contents, resolveDir: folder };
  const { warnings } = await esbuild.build({ stdin, outfile, bundle: true, format: "esm", logLevel: "silent" });
  expect([warnings, await outputOf(folder, "out.js")]).toEqual([[], "restartCase\n"]);
});

test("Vite bundles and minifies", async () => {
  const root = project();
  await vite.build({
    root,
    logLevel: "error",
    configFile: false,
    plugins: [segno.vite(OPTIONS)],
    build: { lib: { entry: "app.ts", formats: ["es"], fileName: "out" } },
  });
  expect(await outputOf(root, "dist/out.js")).toBe(OUTPUT);
});

test("Rollup compiles", async () => {
  const folder = project();
  const built = await rollup({
    input: path.join(folder, "app.ts"),
    external: /^segno/,
    plugins: [segno.rollup(OPTIONS)],
  });
  await built.write({ file: path.join(folder, "out.js") });
  expect(await outputOf(folder, "out.js")).toBe(OUTPUT);
});

/** Builds out.cjs, and gives webpack's errors and warnings. */
async function webpackBuild(context, entry, { mode = "none", rules = [] } = {}) {
  const stats = await promisify(webpack)({
    context,
    entry,
    mode,
    target: "node",
    devtool: "source-map",
    output: { path: context, filename: "out.cjs" },
    module: { rules },
    plugins: [segno.webpack(OPTIONS)],
  });
  const { errors, warnings } = stats.toJson({ all: false, errors: true, warnings: true });
  return [...errors, ...warnings].map(({ message }) => message);
}

test("webpack bundles and minifies", async () => {
  const folder = project();
  expect(await webpackBuild(folder, "./app.ts", { mode: "production" })).toEqual([]);
  expect(await outputOf(folder, "out.cjs")).toBe(OUTPUT);
});

test("webpack's other loaders see the source as written, and stack traces lead back to it", async () => {
  const folder = project({
    "strip.cjs": `module.exports = function (source) {
      if (source.includes("segno/internal")) throw new Error("This is compiled already.");
      const options = { loader: "ts", sourcemap: true, sourcefile: this.resourcePath };
      const { code, map } = require(${JSON.stringify(path.join(ROOT, "node_modules/esbuild"))}).transformSync(source, options);
      this.callback(null, code, JSON.parse(map));
    };`,
    "main.js": `"use cps";\nimport { fail } from "./fail.ts";\nconst outer = () => fail(1) + 1;\nouter();`,
    "fail.ts": `type N = number;\n\nexport function fail(n: N): N {\n  "use cps";\n  throw new Error(String(n));\n}`,
  });
  expect(await webpackBuild(folder, "./main.js", { rules: [{ test: /\.ts$/, loader: "./strip.cjs" }] })).toEqual([]);
  const { stderr } = await run(process.execPath, ["--enable-source-maps", "out.cjs"], { cwd: folder });
  expect(stderr).toMatch(/at .*fail\.ts:5:[^]*at .*main\.js:3:/);
});

test("webpack takes CommonJS, leaves assets alone, and shows warnings and errors", async () => {
  const folder = project({
    "main.cjs": `const { amb, findAll } = require("segno/amb");
      console.log(findAll(() => { "use cps"; return amb([1, 2]); }), require("./text.js"));
      function misspelt() { "use csp"; }`,
    "text.js": `"use cps"; () => 1;`,
    "bad.js": `function* marked() { "use cps"; }`,
  });
  const rules = [{ test: /\btext\.js$/, type: "asset/source" }];
  expect(await webpackBuild(folder, "./main.cjs", { rules })).toEqual([expect.stringContaining("Did you mean")]);
  expect(await outputOf(folder, "out.cjs")).toBe(`[ 1, 2 ] "use cps"; () => 1;\n`);
  expect(await webpackBuild(folder, "./bad.js")).toEqual([expect.stringContaining("generator")]);
});

test("a folder may have # in its name", async () => {
  const folder = project({ "c#/app.ts": FILES["app.ts"], "c#/vendor/twice.js": FILES["vendor/twice.js"] });
  const options = { entryPoints: ["c#/app.ts"], outfile: "out.js", bundle: true, format: "esm" };
  await esbuild.build({ ...options, absWorkingDir: folder, plugins: [segno.esbuild(OPTIONS)] });
  expect(await outputOf(folder, "out.js")).toBe(OUTPUT);
});

test("each plugin has the type that its bundler wants, and needs no other bundler's types", async () => {
  const cwd = folderWith(
    {
      "config.ts": `import segno from "segno/unplugin";
        segno.vite({ all: true }) satisfies import("vite").PluginOption;
        segno.rollup() satisfies import("rollup").Plugin;
        segno.esbuild() satisfies import("esbuild").Plugin;
        segno.webpack() satisfies import("webpack").WebpackPluginInstance;`,
    },
    path.join(ROOT, ".scratch"),
  );
  const flags = "--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --listFiles config.ts".split(" ");
  const result = await run(path.join(ROOT, "node_modules/.bin/tsc"), flags, { cwd });
  expect(result).toMatchObject({ code: 0, stdout: expect.not.stringContaining("node_modules/unplugin") });
});

test("Vitest runs marked code", async () => {
  const cwd = project({
    "vitest.config.js": `import segno from "segno/unplugin"; export default { plugins: [segno.vite({ all: /vendor/ })] };`,
    "app.test.ts": `import { expect, test } from "vitest"; import { sums } from "./app"; test("sums", () => expect(sums).toHaveLength(4));`,
  });
  const result = await run(process.execPath, [path.join(ROOT, "node_modules/vitest/vitest.mjs"), "run"], { cwd });
  expect(result).toMatchObject({ code: 0, stdout: expect.stringContaining("1 passed") });
});

test("the core runtime bundles for a browser in at most 13 KB, minified and gzipped", async () => {
  const { code } = await bundle(CORE);
  expect(gzipSync(code, { level: 9 }).length).toBeLessThanOrEqual(13_000);
});

test("all of the runtime bundles for a browser, with no Node built-in", async () => {
  const { inputs } = await bundle(
    `export * from "segno"; export * from "segno/snapshot"; export * as internal from "segno/internal";`,
  );
  expect(inputs.filter((file) => !file.startsWith("dist/runtime/"))).toEqual(["<stdin>"]);
});

test("two copies of the runtime say so", async () => {
  const folder = project({ "both.js": `import "segno"; import "./copy.js";` });
  writeFileSync(path.join(folder, "copy.js"), (await bundle(`export * from "segno";`)).code);
  expect((await run(process.execPath, ["both.js"], { cwd: folder })).stderr).toMatch(/Two copies of segno.*npm dedupe/);
});
