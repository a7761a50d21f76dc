// The plugin under Babel 8, which needs a newer Node than the other tests do: `npm ci && npm test` in this folder.
import assert from "node:assert/strict";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import test from "node:test";
import { transformSync, version } from "@babel/core";
import segno from "../../dist/plugin/babel.js";
import { letCC } from "../../dist/runtime/index.js";

// The output goes inside the package, where it can import "segno/internal".
const scratch = new URL("../../.scratch/babel8/", import.meta.url);
mkdirSync(scratch, { recursive: true });

async function load(filename, source, presets = []) {
  const { code } = transformSync(source, { filename, configFile: false, plugins: [segno], presets });
  assert.match(code, /segno\/internal/);
  const file = new URL(`${filename}.mjs`, scratch);
  writeFileSync(file, code);
  return (await import(file)).default;
}

const pauseWith = await load(
  "pause.ts",
  `import { cps } from "segno"; export default (letCC: any) => cps(<T>(value: T): T => letCC((k: any) => k(value)));`,
  ["@babel/preset-typescript"],
);

test("this is Babel 8 on Node 24", () => {
  assert.deepEqual([parseInt(version), parseInt(process.versions.node)], [8, 24]);
});

const programs = new URL("../semantics/programs/", import.meta.url);
for (const name of readdirSync(programs)) {
  test(name, async () => {
    const plain = (await import(new URL(name, programs))).default;
    const compiled = await load(name, readFileSync(new URL(name, programs), "utf8"));
    assert.deepEqual(await compiled(pauseWith(letCC)), await plain((value) => value));
  });
}

test("the syntax that Babel 8 parses differently", async () => {
  const main = await load(
    "syntax.js",
    `export default async function main(pause) { "use cps"; using none = pause(null); return [(await import(pause("node:path"))).sep, pause(2n) * 3n, none]; }`,
  );
  assert.deepEqual(await main(pauseWith(letCC)), [(await import("node:path")).sep, 6n, null]);
});
