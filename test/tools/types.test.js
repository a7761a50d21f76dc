import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../support/folder.js";
import { ROOT, run } from "../support/run.js";

test.each(["amb", "flow", "otp"])("%s's types are inferred, and a user's package can declare them", async (library) => {
  const compilerOptions = { noEmit: true, declaration: true, strict: true, skipLibCheck: true, module: "nodenext" };
  const cwd = folderWith({
    "package.json": JSON.stringify({ type: "module" }),
    "tsconfig.json": JSON.stringify({ compilerOptions }),
    "types.ts": readFileSync(path.join(ROOT, "test/lib", library, "types.ts")),
  });
  mkdirSync(path.join(cwd, "node_modules"));
  symlinkSync(ROOT, path.join(cwd, "node_modules/segno"), "junction");
  const result = await run(process.execPath, [path.join(ROOT, "node_modules/typescript/bin/tsc")], { cwd });
  expect(result).toMatchObject({ code: 0, stdout: "" });
});
