import path from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../support/folder.js";
import { runFile } from "../support/run.js";

test.each([
  ["simplify", /= 6 x \+ a\n.* = 2 x\n.* = 3 \(x \+ 1\)\^2 cos\(\(x \+ 1\)\^3\)\n$/],
  ["reshape", /Move gear from south to north\.\n.*"east":\{\},"south":\{"gear":40\}\}\n.*'hidden'.*'hidden'/],
  ["why-installed", /^ms [\d.]+ is in node_modules\/ms because of:\n {2}@babel\/core > debug > ms\n/],
  ["alarms", /^kitchen: sprinklers\nhall: evacuate\noffice: evacuate\nsauna: check[^]* {10}kitchen temperature 81/],
  ["concept", /a build fails when cpu is arm and mode is release\.[^]*will pass, as its mode is not release/],
])("%s", async (name, output) => {
  expect(await runFile(`examples/data/${name}.ts`)).toMatchObject({ code: 0, stdout: expect.stringMatching(output) });
});

test("why-installed takes a lock file, and tells nested copies apart", async () => {
  const packages = {
    "": { dependencies: { a: "1", c: "2" } },
    "node_modules/a": { version: "1.0.0", dependencies: { b: "1" } },
    "node_modules/b": { version: "1.0.0", dependencies: { a: "1", c: "1" } },
    "node_modules/b/node_modules/c": { version: "1.0.0" },
    "node_modules/c": { version: "2.0.0" },
  };
  const folder = folderWith({ "lock.json": JSON.stringify({ packages }), "old.json": "{}" });
  const why = (name, file) => runFile("examples/data/why-installed.ts", [name, path.join(folder, file)]);
  const { stdout } = await why("c", "lock.json");
  expect(stdout).toMatch(/^c 2\.0\.0 .*\n {2}the project itself\nc 1\.0\.0 .*\n {2}a > b > c\nThe direct/);
  expect(await why("d", "lock.json")).toMatchObject({ code: 1, stderr: expect.stringContaining("d is not in") });
  expect(await why("c", "old.json")).toMatchObject({ code: 1, stderr: expect.stringContaining("not a lock file") });
});
