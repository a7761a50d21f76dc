// The package is free of side effects but for a few files. A bundle must still register what the libraries store.
import { symlinkSync } from "node:fs";
import path from "node:path";
import { promisify } from "node:util";
import * as esbuild from "esbuild";
import * as vite from "vite";
import { describe, expect, test } from "vitest";
import webpack from "webpack";
import { folderWith } from "../support/folder.js";
import { ROOT, run } from "../support/run.js";

/** For one export, a class that comes with it. The first is known by that name only to amb's migration. */
const ENTRIES = [
  ["findAll", "segno/amb", "segno.amb.Bookmark"],
  ["isLVar", "segno/logic", "segno.logic.LVar"],
  ["unifier", "segno/logic", "segno.amb.Version"],
  ["match", "segno/match", "segno.amb.Search"],
  ["substitute", "segno/match", "segno.logic.Cons"],
  ["sequenceRules", "segno/datalog", "segno.logic.LVar"],
  ["chooseRow", "segno/datalog", "segno.logic.Bindings"],
];

/** Each builds out.cjs from main.js. */
const BUNDLERS = {
  esbuild: (absWorkingDir) =>
    esbuild.build({ absWorkingDir, entryPoints: ["main.js"], outfile: "out.cjs", bundle: true, minify: true }),
  Vite: (root) =>
    vite.build({
      root,
      logLevel: "error",
      configFile: false,
      build: {
        outDir: ".",
        emptyOutDir: false,
        lib: { entry: "main.js", formats: ["cjs"], fileName: () => "out.cjs" },
      },
    }),
  webpack: (context) =>
    promisify(webpack)({
      context,
      entry: "./main.js",
      mode: "production",
      optimization: { minimize: false },
      output: { path: context, filename: "out.cjs" },
    }),
};

/** A snapshot of an instance of a class with this name, from a process that has none of the libraries. */
async function instanceOf(name) {
  const source = `import { registerClass, serialize } from "segno/snapshot";
    class Any {}
    registerClass(Any, "${name}");
    console.log(JSON.stringify([...serialize(new Any())]));`;
  return (await run(process.execPath, ["--input-type=module", "--eval", source], { cwd: ROOT })).stdout;
}

describe.each(ENTRIES)("a bundle with only %s of %s reads a %s", (name, entry, stored) => {
  test.each(Object.keys(BUNDLERS))("%s", async (bundler) => {
    const cwd = folderWith({
      "package.json": JSON.stringify({ type: "module" }),
      "node_modules/.keep": "",
      "main.js": `import { ${name} } from "${entry}"; import { deserialize } from "segno/snapshot";
        globalThis.used = ${name};
        console.log(typeof deserialize(new Uint8Array(${await instanceOf(stored)})));`,
    });
    symlinkSync(ROOT, path.join(cwd, "node_modules/segno"), "junction");
    await BUNDLERS[bundler](cwd);
    expect(await run(process.execPath, ["out.cjs"], { cwd })).toEqual({ code: 0, stdout: "object\n", stderr: "" });
  });
});
