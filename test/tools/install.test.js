// The package as a user gets it, in folders outside the checkout.
import { existsSync, writeFileSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { cleanCopy, OUTPUT, pack, projectWith, SLOW, succeed } from "../support/install.js";
import { ROOT } from "../support/run.js";

test("from npm pack, it runs by the user's own Babel, and its types are clean", { timeout: SLOW }, async () => {
  const tarball = await pack();
  const folder = await projectWith(tarball);
  expect(["pg", "libsql", "hono"].filter((name) => existsSync(path.join(folder, "node_modules", name)))).toEqual([]);

  writeFileSync(
    path.join(folder, "babel.config.js"),
    `module.exports = { presets: ["@babel/preset-typescript"], plugins: ["segno/babel"] };`,
  );
  await succeed(
    folder,
    process.execPath,
    "-e",
    `fs.writeFileSync("app.mjs", require("@babel/core").transformFileSync("app.ts").code)`,
  );
  expect(await succeed(folder, process.execPath, "app.mjs")).toBe(OUTPUT);

  await succeed(ROOT, "npx", "publint", "run", tarball, "--strict");
  await succeed(ROOT, "npx", "attw", tarball, "--profile", "esm-only");
});

test("from a git URL, it builds itself and runs", { timeout: SLOW }, async () => {
  const source = await cleanCopy();
  await succeed(source, "git", "init");
  await succeed(source, "git", "add", ".");
  await succeed(source, "git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-m", "All");
  const folder = await projectWith(`git+${pathToFileURL(source)}`);
  expect(await succeed(folder, process.execPath, "--import", "segno/register", "app.ts")).toBe(OUTPUT);
});
