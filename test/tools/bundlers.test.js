import { symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import * as esbuild from "esbuild";
import { rollup } from "rollup";
import segno from "segno/unplugin";
import * as vite from "vite";
import { expect, test } from "vitest";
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

test("Vitest runs marked code", async () => {
  const cwd = project({
    "vitest.config.js": `import segno from "segno/unplugin"; export default { plugins: [segno.vite({ all: /vendor/ })] };`,
    "app.test.ts": `import { expect, test } from "vitest"; import { sums } from "./app"; test("sums", () => expect(sums).toHaveLength(4));`,
  });
  const result = await run(process.execPath, [path.join(ROOT, "node_modules/vitest/vitest.mjs"), "run"], { cwd });
  expect(result).toMatchObject({ code: 0, stdout: expect.stringContaining("1 passed") });
});

test("the core runtime bundles for a browser in at most 10 KB, minified and gzipped", async () => {
  const { code } = await bundle(CORE);
  expect(gzipSync(code, { level: 9 }).length).toBeLessThanOrEqual(10_000);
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
