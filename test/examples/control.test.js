import { expect, test } from "vitest";
import { folderWith } from "../support/folder.js";
import { ROOT, run, runFile } from "../support/run.js";

test.each([
  ["control/continuations.ts", /\[ 1000001, 1000002 \]/],
  ["control/iterate.ts", /^\/app\n\/app\/src\n\/app\/src\/main\.ts\n\/app\/README\.md\n$/],
  ["control/effects.ts", /takes 25 minutes[^]*20 min +█+ 17\.5%[^]*40 min +█+ 7\.5%/],
  ["control/conditions.ts", /Skipping: \[ 4, 15 \]\nWith zeros: \[ 4, 0, 15, 0 \]/],
  ["control/wait.ts", /item 2 for request A[^]*item 3 for request B/],
  ["control/snapshot.ts", /answers = "Tea\? Yes\. "[^]*Tea\? Yes\. Milk\? No\.\n$/],
  ["forms/build.ts", /\[ \{ theme: 'dark' \}, 'the default' \]/],
])("%s", async (file, output) => {
  expect(await runFile(`examples/${file}`)).toMatchObject({ code: 0, stdout: expect.stringMatching(output) });
});

test("npm start runs the tour, or the user's file from where they are", async () => {
  expect(await run("npm", ["start"])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/1000002[^]*Run your own file/),
  });
  const cwd = folderWith({ "mine.ts": `console.log(process.argv[2] as string); process.exitCode = 4;` });
  expect(await run("npm", ["--prefix", ROOT, "start", "--", "mine.ts", "hello"], { cwd })).toMatchObject({
    code: 4,
    stdout: expect.stringContaining("hello\n"),
  });
});
