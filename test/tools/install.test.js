// The package as a user gets it, in folders outside the checkout.
import { cpSync, existsSync, readdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { folderWith } from "../support/folder.js";
import { ROOT, run } from "../support/run.js";

const APP = `import { findAll, amb } from "segno/amb";
const depth = (n: number): number => { "use cps"; return n === 0 ? amb([1, 2]) : 1 + depth(n - 1); };
console.log(findAll(() => { "use cps"; return depth(1_000_000); }));`;
const OUTPUT = "[ 1000001, 1000002 ]\n";
const SLOW = 600_000;

async function succeed(cwd, command, ...args) {
  const result = await run(command, args, { cwd });
  expect(result, `${command} ${args.join(" ")}\n${result.stdout}${result.stderr}`).toMatchObject({ code: 0 });
  return result.stdout;
}

async function projectWith(...packages) {
  const folder = folderWith({ "package.json": "{}", "app.ts": APP });
  await succeed(folder, "npm", "install", "--prefer-offline", "--no-audit", ...packages);
  return folder;
}

/** A copy of what git would commit, so that packing builds it afresh and disturbs no other test. */
async function cleanCopy() {
  const folder = folderWith({});
  const files = await succeed(ROOT, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard");
  for (const file of files.split("\0"))
    if (file !== "" && existsSync(path.join(ROOT, file))) cpSync(path.join(ROOT, file), path.join(folder, file));
  return folder;
}

test(
  "from npm pack, it runs by the loader or by the user's own Babel, and its types are clean",
  { timeout: SLOW },
  async () => {
    const source = await cleanCopy();
    cpSync(path.join(ROOT, "dist"), path.join(source, "dist"), { recursive: true });
    // Packing would run `prepare`, and the test command has just built.
    await succeed(source, "npm", "pkg", "delete", "scripts.prepare");
    await succeed(source, "npm", "pack");
    const tarball = path.join(
      source,
      readdirSync(source).find((file) => file.endsWith(".tgz")),
    );
    const folder = await projectWith(tarball);
    expect(await succeed(folder, process.execPath, "--import", "segno/register", "app.ts")).toBe(OUTPUT);
    expect(await succeed(folder, "npx", "segno", "run", "app.ts")).toBe(OUTPUT);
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
  },
);

test("from a git URL, it builds itself and runs", { timeout: SLOW }, async () => {
  const source = await cleanCopy();
  await succeed(source, "git", "init");
  await succeed(source, "git", "add", ".");
  await succeed(source, "git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-m", "All");
  const folder = await projectWith(`git+${pathToFileURL(source)}`);
  expect(await succeed(folder, process.execPath, "--import", "segno/register", "app.ts")).toBe(OUTPUT);
});
