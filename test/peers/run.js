// Runs the packed package with the lowest and with the highest version of each optional peer: `npm ci && npm test`.
// It needs a built checkout.
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import semver from "semver";
import { startPostgres } from "../durability/postgres.js";
import { ROOT } from "../support/run.js";

const HERE = import.meta.dirname;
// Below this folder, so that the peers find their own dependencies.
const SCRATCH = path.join(HERE, ".scratch");
const ENDS = ["lowest", "highest"];

const manifestIn = (folder) => JSON.parse(readFileSync(path.join(folder, "package.json"), "utf8"));
const npm = (cwd, args, env) => execFileSync("npm", args, { cwd, env: { ...process.env, ...env }, stdio: "pipe" });
const ranges = manifestIn(ROOT).peerDependencies;

/** better-sqlite3 may have to be compiled, so the checkout's own serves as the highest. */
function folderOf(name, end) {
  if (name === "better-sqlite3" && end === "highest") return path.join(ROOT, "node_modules", name);
  return path.join(HERE, "node_modules", `${path.basename(name)}-${end}`);
}

/** A release within the tested major version is only noted, so that a check of an old commit does not fail for it. */
function faultsOf(name, range) {
  const untested = ENDS.filter((end) => !existsSync(folderOf(name, end)));
  if (untested.length > 0) return untested.map((end) => `${name} has no ${end} version in test/peers/package.json.`);
  const [lowest, highest] = ENDS.map((end) => manifestIn(folderOf(name, end)).version);
  const published = [JSON.parse(npm(HERE, ["view", name, "versions", "--json"]))].flat();
  const [first, last] = [semver.minSatisfying(published, range), semver.maxSatisfying(published, range)];
  const isLast = semver.satisfies(highest, range) && semver.satisfies(last, `^${highest}`);
  if (isLast && highest !== last) console.log(`note: ${name} ${last} is out, and ${highest} is tested.`);
  return [
    ...(lowest === first ? [] : [`${name} ${range} begins at ${first}, but ${lowest} is tested.`]),
    ...(isLast ? [] : [`${name} ${range} ends at ${last}, but ${highest} is tested.`]),
  ];
}

/** From a copy, since packing the checkout would build it again. */
function pack() {
  const source = path.join(SCRATCH, "source");
  const manifest = { ...manifestIn(ROOT), scripts: {} };
  for (const part of manifest.files) cpSync(path.join(ROOT, part), path.join(source, part), { recursive: true });
  writeFileSync(path.join(source, "package.json"), JSON.stringify(manifest));
  return path.join(source, JSON.parse(npm(source, ["pack", "--json"]))[0].filename);
}

function projectWith(end, tarball) {
  const project = path.join(SCRATCH, end);
  const installed = (name) => path.join(project, "node_modules", name);
  mkdirSync(installed("segno"), { recursive: true });
  execFileSync("tar", ["-xzf", tarball, "--strip-components=1", "-C", installed("segno")]);
  for (const name of Object.keys(ranges)) {
    // The others are copied, so that they find each other here.
    if (name === "better-sqlite3") symlinkSync(folderOf(name, end), installed(name), "junction");
    else cpSync(folderOf(name, end), installed(name), { recursive: true });
  }
  writeFileSync(path.join(project, "package.json"), '{ "type": "module" }');
  cpSync(path.join(HERE, "job.js"), path.join(project, "job.js"));
  return project;
}

/** The first process is killed, and the second goes on from there. */
function passes(cwd, ...store) {
  return [
    ["begin", "begun\n"],
    ["finish", "finished\n"],
  ].every(([phase, expected]) => {
    const args = ["--import", "segno/register", "job.js", phase, ...store];
    const { stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: "utf8", timeout: 120_000 });
    process.stderr.write(stderr);
    return stdout === expected && stderr === "";
  });
}

const faults = Object.entries(ranges).flatMap(([name, range]) => faultsOf(name, range));
if (faults.length === 0) {
  const uncompiled = folderOf("better-sqlite3", "lowest");
  if (!existsSync(path.join(uncompiled, "build/Release/better_sqlite3.node")))
    npm(uncompiled, ["run", "install"], { CFLAGS: "-O0", CXXFLAGS: "-O0", JOBS: "max" });
  rmSync(SCRATCH, { recursive: true, force: true });
  const tarball = pack();
  const postgres = await startPostgres({ fsync: "off" });
  try {
    for (const end of ENDS) {
      const project = projectWith(end, tarball);
      const named = (name) => `${name} ${manifestIn(folderOf(name, end)).version}`;
      const places = { "better-sqlite3": "better.db", libsql: "libsql.db", pg: await postgres.database() };
      for (const [driver, place] of Object.entries(places)) {
        const peers = [driver, "hono", "@hono/node-server"].map(named).join(", ");
        if (passes(project, driver, place)) console.log(`Passes with ${peers}.`);
        else faults.push(`Fails with ${peers}.`);
      }
    }
  } finally {
    await postgres.stop();
    rmSync(SCRATCH, { recursive: true, force: true });
  }
}
for (const fault of faults) console.log(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
