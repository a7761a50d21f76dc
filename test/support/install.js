// Packs the checkout, and installs it in projects outside it.
import { cpSync, existsSync, readdirSync } from "node:fs";
import path from "node:path";
import { expect } from "vitest";
import { folderWith } from "./folder.js";
import { ROOT, run } from "./run.js";

const APP = `import { findAll, amb } from "segno/amb";
const depth = (n: number): number => { "use cps"; return n === 0 ? amb([1, 2]) : 1 + depth(n - 1); };
console.log(findAll(() => { "use cps"; return depth(1_000_000); }));`;
export const OUTPUT = "[ 1000001, 1000002 ]\n";
export const SLOW = 600_000;

export async function succeed(cwd, command, ...args) {
  const result = await run(command, args, { cwd });
  expect(result, `${command} ${args.join(" ")}\n${result.stdout}${result.stderr}`).toMatchObject({ code: 0 });
  return result.stdout;
}

export async function projectWith(...packages) {
  const folder = folderWith({ "package.json": "{}", "app.ts": APP });
  await succeed(folder, "npm", "install", "--prefer-offline", "--no-audit", ...packages);
  return folder;
}

/** A copy of what git would commit, so that packing builds it afresh and disturbs no other test. */
export async function cleanCopy() {
  const folder = folderWith({});
  const files = await succeed(ROOT, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard");
  for (const file of files.split("\0"))
    if (file !== "" && existsSync(path.join(ROOT, file))) cpSync(path.join(ROOT, file), path.join(folder, file));
  return folder;
}

/** The path of a tarball of the last build. */
export async function pack() {
  const source = await cleanCopy();
  cpSync(path.join(ROOT, "dist"), path.join(source, "dist"), { recursive: true });
  // Packing would run `prepare`, and the test command has just built.
  await succeed(source, "npm", "pkg", "delete", "scripts.prepare");
  await succeed(source, "npm", "pack");
  return path.join(
    source,
    readdirSync(source).find((file) => file.endsWith(".tgz")),
  );
}
