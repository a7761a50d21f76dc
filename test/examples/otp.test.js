import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../support/folder.js";
import { ROOT, run, runFile } from "../support/run.js";

const OUTPUTS = {
  "key-value": [
    "apples: 5",
    "[log] store crashed: Error: there is no plums to add to",
    "the call failed: Error: there is no plums to add to",
    "a new process: true",
    "total: 9",
  ],
  "worker-pool": [
    "12: 2 × 2 × 3 (try 1)",
    "91: 7 × 13 (try 2)",
    "0: RangeError: 0 has no factorization",
    "97: 97 (try 1)",
    "360: 2 × 2 × 2 × 3 × 3 × 5 (try 1)",
    "1001: 7 × 11 × 13 (try 2)",
    "5 crashes, and 3 workers are running",
  ],
  chat: [
    "first  < nickname?",
    "first  < * host joined",
    "second < nickname?",
    "second < nickname?",
    "second < * guest joined",
    "second < guest: hello",
    "first  < * guest joined",
    "first  < guest: hello",
    "first  < * guest left",
    "first  < * the server is closing",
  ],
};

test.each(Object.keys(OUTPUTS))("examples/otp/%s.ts", async (name) => {
  const result = await runFile(`examples/otp/${name}.ts`, [], { timeout: 60_000 });
  expect(result).toEqual({ code: 0, stdout: `${OUTPUTS[name].join("\n")}\n`, stderr: "" });
});

test("a server's types are inferred, and a package of the user's can declare them", async () => {
  const compilerOptions = { noEmit: true, declaration: true, strict: true, skipLibCheck: true, module: "nodenext" };
  const cwd = folderWith({
    "package.json": JSON.stringify({ type: "module" }),
    "tsconfig.json": JSON.stringify({ compilerOptions }),
    "types.ts": readFileSync(path.join(ROOT, "test/lib/otp/types.ts")),
  });
  mkdirSync(path.join(cwd, "node_modules"));
  symlinkSync(ROOT, path.join(cwd, "node_modules/segno"), "junction");
  const result = await run(process.execPath, [path.join(ROOT, "node_modules/typescript/bin/tsc")], { cwd });
  expect(result).toMatchObject({ code: 0, stdout: "" });
});
