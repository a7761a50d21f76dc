// Checks a built checkout on each version of Node that this folder installs: `npm ci && npm test [-- VERSION…]`.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, rmSync } from "node:fs";
import path from "node:path";
import { ROOT } from "../support/run.js";

const LOADER = ["test/tools/loader", "test/tools/cold-start"];
const CORE = ["test/plugin/", "test/runtime/", "test/semantics/", "test/random/"];
// Node 20, which runs the other tests, has no `node:sqlite`.
const SQLITE = ["test/durability/sqlite-"];

// 20 is the oldest that `engines` admits. 24.11 is 24.11.0, the last 24 that gets the asynchronous hooks.
const TESTS = new Map([
  ["20", [...LOADER, ...CORE]],
  ["22", [...LOADER, ...SQLITE]],
  ["24.11", LOADER],
  ["24", LOADER],
  ["26", [...LOADER, ...CORE, ...SQLITE]],
]);

function passesOn(version) {
  if (!TESTS.has(version)) throw new Error(`The versions are ${[...TESTS.keys()].join(", ")}.`);
  const bin = path.join(import.meta.dirname, "node_modules", `node-${version}`, "bin");
  if (!existsSync(bin)) throw new Error(`Node ${version} is not installed. Run "npm ci" in test/nodes.`);
  // By the PATH, so that npm and all that the tests start get this Node too.
  const options = { cwd: ROOT, env: { ...process.env, PATH: bin + path.delimiter + process.env.PATH } };
  const found = execFileSync("node", ["--version"], options).toString().trim();
  if (!found.startsWith(`v${version}.`)) throw new Error(`Node ${version} was wanted, but ${found} ran.`);

  console.log(`\n── Node ${found}`);
  rmSync(path.join(ROOT, "node_modules/.cache/segno"), { recursive: true, force: true });
  const tour = spawnSync("npm", ["start"], { ...options, stdio: ["ignore", "ignore", "inherit"] });
  console.log(`npm start ${tour.status === 0 ? "passes" : "fails"}`);
  const tests = spawnSync("npx", ["vitest", "run", ...TESTS.get(version)], { ...options, stdio: "inherit" });
  return tour.status === 0 && tests.status === 0;
}

if (process.platform === "linux" && process.arch === "x64") {
  const versions = process.argv.length > 2 ? process.argv.slice(2) : [...TESTS.keys()];
  const failed = versions.filter((version) => !passesOn(version));
  console.log(failed.length > 0 ? `\nFails on Node ${failed.join(", ")}.` : `\nPasses on Node ${versions.join(", ")}.`);
  process.exitCode = failed.length > 0 ? 1 : 0;
} else {
  console.log(`${process.env.CI ? "Failed" : "Skipped"}: these builds of Node run only on Linux x64.`);
  process.exitCode = process.env.CI ? 1 : 0;
}
