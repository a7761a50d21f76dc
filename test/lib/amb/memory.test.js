import { expect, test } from "vitest";
import { runFile } from "../../support/run.js";

test("five million failures fit in a small heap", async () => {
  const env = { NODE_OPTIONS: "--max-old-space-size=96" };
  expect(await runFile("test/lib/amb/failures.js", [], { env })).toMatchObject({ code: 0, stdout: "2500000\n" });
});
