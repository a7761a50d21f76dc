import { readFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../support/folder.js";
import { ROOT, run } from "../support/run.js";
import { main } from "./fixtures/program.js";

test("code that the first release compiled runs as its source does today", async () => {
  const compiled = readFileSync(new URL("./fixtures/program.format-1.txt", import.meta.url), "utf8");
  const files = { "main.mjs": `${compiled}\nconsole.log(JSON.stringify(await main()));` };
  const { stdout, stderr } = await run(process.execPath, ["main.mjs"], {
    cwd: folderWith(files, path.join(ROOT, ".scratch")),
  });
  const expected = [
    "closed",
    "closed",
    "closed",
    [22, 13, 31],
    "1 someone",
    "2 someone",
    "disposed",
    "stopped",
    "cleaned up",
  ];
  expect([stderr, JSON.parse(stdout), await main()]).toEqual(["", expected, expected]);
});
