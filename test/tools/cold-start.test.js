// A new user's first run: the packed package, and nothing in the loader's cache.
import { rmSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { OUTPUT, pack, projectWith, SLOW } from "../support/install.js";
import { run } from "../support/run.js";

test("from npm pack, a program runs with a cold cache, and nothing warns", { timeout: SLOW }, async () => {
  const cwd = await projectWith(await pack());
  for (const args of [
    ["--import", "segno/register"],
    ["node_modules/segno/dist/plugin/cli.js", "run"],
  ]) {
    expect(await run(process.execPath, [...args, "app.ts"], { cwd })).toEqual({ code: 0, stdout: OUTPUT, stderr: "" });
    rmSync(path.join(cwd, "node_modules/.cache/segno"), { recursive: true });
  }
  expect(await run("npx", ["segno", "run", "app.ts"], { cwd })).toMatchObject({ code: 0, stdout: OUTPUT });
});
