import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import path from "node:path";
import { afterAll } from "vitest";
import { ROOT } from "../support/run.js";

/** A folder for one test file. It is inside the checkout, so that programs in it find the installed packages. */
export function scratchFolder() {
  mkdirSync(path.join(ROOT, ".scratch"), { recursive: true });
  const folder = mkdtempSync(path.join(ROOT, ".scratch", "durability-"));
  afterAll(() => rmSync(folder, { recursive: true }));
  return folder;
}
