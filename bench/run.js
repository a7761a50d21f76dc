// npm run bench -- [--quick] [--save] [NAME…]
//
// Runs each contender of each case in a process of its own, checks that they all give the same answer, and prints
// medians and ratios. NAME is a group in cases/, or a part of the names of some cases.
// --save also writes the medians to results.json and docs/performance.md. Rows that were not run stay as they are.
import { execFileSync } from "node:child_process";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { GROUPS, isSelected, loadGroup, rowsOf } from "./groups.js";
import { measure, median } from "./measure.js";
import { comparisons, figure, meanOf, recordedRows, writeReport } from "./report.js";

process.chdir(fileURLToPath(new URL(".", import.meta.url)));
const { values: flags, positionals: wanted } = parseArgs({
  allowPositionals: true,
  options: { quick: { type: "boolean" }, save: { type: "boolean" } },
});
if (flags.quick && flags.save) {
  console.error("--quick makes one small run of each case, which is not a figure to save.");
  process.exit(2);
}

const installedAt = statSync("node_modules/.package-lock.json", { throwIfNoEntry: false })?.mtimeMs ?? 0;
if (installedAt < statSync("package-lock.json").mtimeMs - 5000)
  execFileSync("npm", ["ci", "--ignore-scripts"], { stdio: "inherit", shell: process.platform === "win32" });

const groups = await Promise.all(GROUPS.map(loadGroup));
const machine = `${cpus().length} cores of ${cpus()[0].model.trim()}, with Node ${process.versions.node}`;

function printTarget(subject, value, atMost) {
  const verdict = flags.quick ? "not judged at this size" : value <= atMost ? "met" : "MISSED";
  console.log(`  target: ${subject} = ${figure(value)}, at most ${figure(atMost)}: ${verdict}`);
}

/** Prints one row of a case, and gives it with each contender's median in `values`. */
function summarize(row, results) {
  console.log(`\n${row.name} (${row.size})`);
  const values = {};
  for (const [name, result] of Object.entries(results)) {
    if (result.failed || result.skipped) {
      console.log(`  ${name.padEnd(32)}${result.skipped ? `skipped: ${result.skipped}` : "FAILED"}`);
      continue;
    }
    const runs = result.values.map(row.read);
    values[name] = Number(median(runs).toPrecision(4));
    const [[baseline, base]] = Object.entries(values);
    const range = `  (${runs.length} runs, ${figure(Math.min(...runs))} to ${figure(Math.max(...runs))})`;
    const measured = `${figure(values[name]).padStart(9)} ${row.unit}  ${figure(values[name] / base).padStart(7)}×`;
    console.log(`  ${name.padEnd(32)}${measured} ${baseline}${runs.length > 1 ? range : ""}`);
  }
  for (const { of, against, atMost, value } of comparisons({ ...row, values }))
    if (atMost !== undefined) printTarget(against ? `${of} / ${against}` : of, value, atMost);
  return { ...row, values };
}

/** Whether every contender ran and gave the same answer. */
function isSound(benchmark, results) {
  const answers = new Set(Object.values(results).flatMap((result) => [...result.answers]));
  const expected = benchmark.expected?.[flags.quick ? "quick" : "full"];
  if (expected !== undefined) answers.add(JSON.stringify(expected));
  if (answers.size > 1) console.log(`  WRONG: the answers differ: ${[...answers].join(" | ").slice(0, 400)}`);
  return answers.size <= 1 && !Object.values(results).some(({ failed }) => failed);
}

function save(rows) {
  const saved = JSON.parse(readFileSync("results.json", "utf8"));
  for (const { name, size, values } of rows) saved[name] = { machine, size, values };
  const kept = groups.flatMap((group) => recordedRows(group, saved)).map(({ name }) => [name, saved[name]]);
  writeFileSync("results.json", `${JSON.stringify(Object.fromEntries(kept), null, 2)}\n`);
  writeReport(groups, saved);
}

let ran = 0;
for (const group of groups) {
  const measured = [];
  for (const benchmark of group.cases) {
    const size = flags.quick ? benchmark.quick : benchmark.size;
    if (size === undefined || !isSelected(wanted, group, benchmark)) continue;
    ran++;
    const results = await measure(group.name, benchmark, flags.quick);
    const rows = rowsOf({ ...benchmark, size }).map((row) => summarize(row, results));
    if (!isSound(benchmark, results)) {
      process.exitCode = 1;
      continue;
    }
    measured.push(...rows);
    if (flags.save) save(rows);
  }
  const mean = meanOf(group, measured);
  if (mean !== undefined) {
    console.log(`\n${group.name}, all ${measured.length}`);
    printTarget(`geometric mean of segno / ${group.mean.against}`, mean, group.mean.atMost);
  }
}
if (ran === 0) {
  const hint = flags.quick ? " that has a quick size" : "";
  console.error(`No benchmark${hint} matches ${wanted.join(", ")}. The groups are ${GROUPS.join(", ")}.`);
  process.exitCode = 2;
}
