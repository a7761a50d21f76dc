import { readFileSync } from "node:fs";
import path from "node:path";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { folderWith } from "../support/folder.js";
import { ROOT, run } from "../support/run.js";

/** The libraries, drivers and servers that importing an entry point loads. */
function loadedBy(entry) {
  const { metafile } = buildSync({
    stdin: { contents: `import "${entry}";`, resolveDir: ROOT },
    bundle: true,
    platform: "node",
    format: "esm",
    external: ["better-sqlite3", "libsql", "pg", "hono", "@hono/*"],
    ignoreAnnotations: true,
    metafile: true,
    write: false,
  });
  const files = new Set(["<stdin>"]);
  for (const file of files)
    for (const { path: next, kind } of metafile.inputs[file]?.imports ?? [])
      if (kind === "import-statement") files.add(next);
  const areas = Array.from(files, (file) =>
    /^dist\/(?:lib\/(\w+)|runtime\/(snapshot)|(plugin))|^(better-sqlite3|libsql|pg|@?hono)/
      .exec(file)
      ?.slice(1)
      .find(Boolean),
  );
  return [...new Set(areas)].filter((area) => area !== undefined && area !== "shared").sort();
}

test.each([
  ["segno", []],
  ["segno/soundex", ["soundex"]],
  ["segno/amb", ["amb"]],
  ["segno/logic", ["amb", "logic"]],
  ["segno/match", ["amb", "logic", "match"]],
  ["segno/learn", ["amb", "learn", "logic"]],
  ["segno/datalog", ["amb", "datalog", "logic"]],
  ["segno/rules", ["amb", "datalog", "logic", "rules"]],
  ["segno/otp", ["otp"]],
  ["segno/store", ["store"]],
  ["segno/store/sqlite", ["store"]],
  ["segno/store/postgres", ["store"]],
  ["segno/flow", ["flow", "snapshot", "store"]],
  ["segno/web", ["snapshot", "store", "web"]],
])("%s loads nothing but %j", (entry, allowed) => {
  const loaded = loadedBy(entry);
  expect(allowed).toEqual(expect.arrayContaining(loaded));
  expect(loaded.length > 0).toBe(allowed.length > 0);
});

test("the linter refuses imports that run the wrong way", async () => {
  const wrong = {
    "runtime/a.ts": "node:fs",
    "runtime/machine/a.ts": "../control/prompts.js",
    "plugin/a.ts": "../runtime/machine/state.js",
    "lib/amb/a.ts": "../logic/core.js",
    "lib/flow/a.ts": "segno/web",
    "lib/web/a.ts": "../flow/checks.js",
    "lib/store/a.ts": "segno/flow",
    "lib/otp/kernel/a.ts": "../../../runtime/machine/state.js",
    "examples/a.ts": "../lib/amb/index.js",
  };
  const files = Object.fromEntries(
    Object.entries(wrong).map(([file, source]) => [file, `export { a } from "${source}";\n`]),
  );
  const cwd = folderWith({ ...files, ".oxlintrc.json": readFileSync(path.join(ROOT, ".oxlintrc.json")) });
  const { stdout } = await run(path.join(ROOT, "node_modules/.bin/oxlint"), ["--format", "unix"], { cwd });
  expect(Array.from(stdout.matchAll(/^(.*?):.*no-restricted-imports/gm), ([, file]) => file).sort()).toEqual(
    Object.keys(wrong).sort(),
  );
});
