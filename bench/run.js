// npm run bench -- [--quick] [--save] [NAME…]
//
// Runs each contender of each case in a process of its own, checks that they all give the same answer, and prints
// medians and ratios. NAME selects the files in cases/, or the cases, whose names contain it.
// --save also writes the results to docs/performance.md.
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { measure } from "./measure.js";
import { comparisons, figure, writeReport } from "./report.js";

process.chdir(fileURLToPath(new URL(".", import.meta.url)));
const { values: flags, positionals: wanted } = parseArgs({
  allowPositionals: true,
  options: { quick: { type: "boolean" }, save: { type: "boolean" } },
});

const installedAt = statSync("node_modules/.package-lock.json", { throwIfNoEntry: false })?.mtimeMs ?? 0;
if (installedAt < statSync("package-lock.json").mtimeMs - 5000)
  execFileSync("npm", ["ci", "--ignore-scripts"], { stdio: "inherit", shell: process.platform === "win32" });

/** Prints a case's results, and says whether every contender ran and gave the same answer. */
function report(benchmark, results, summary) {
  const [[baseline, base] = []] = Object.entries(summary.values);
  for (const [name, { value, skipped }] of Object.entries(results)) {
    const measured = () =>
      `${figure(value).padStart(9)} ${summary.unit}  ${figure(value / base).padStart(7)}× ${baseline}`;
    console.log(`  ${name.padEnd(32)}${value !== undefined ? measured() : skipped ? `skipped: ${skipped}` : "FAILED"}`);
  }
  for (const { of, against, atMost, value } of comparisons(summary)) {
    if (atMost === undefined) continue;
    const verdict = flags.quick ? "not judged at this size" : value <= atMost ? "met" : "MISSED";
    console.log(
      `  target: ${of}${against ? ` / ${against}` : ""} = ${figure(value)}, at most ${figure(atMost)}: ${verdict}`,
    );
  }
  const answers = new Set(Object.values(results).flatMap(({ answer }) => answer ?? []));
  const expected = benchmark.expected?.[flags.quick ? "quick" : "full"];
  if (expected !== undefined) answers.add(JSON.stringify(expected));
  if (answers.size > 1) console.log(`  WRONG: the answers differ: ${[...answers].join(" | ").slice(0, 400)}`);
  return answers.size <= 1 && !Object.values(results).some(({ failed }) => failed);
}

const saved = flags.save && existsSync("results.json") ? JSON.parse(readFileSync("results.json", "utf8")).cases : {};
const machine = `${cpus().length} cores of ${cpus()[0].model.trim()}, with Node ${process.versions.node}`;
let ran = 0;
for (const file of readdirSync("cases").sort()) {
  for (const benchmark of (await import(`./cases/${file}`)).default) {
    const { name, size, quick, unit = "ms", targets } = benchmark;
    if (wanted.length > 0 && !wanted.some((part) => file.includes(part) || name.includes(part))) continue;
    ran++;
    console.log(`\n${name} (${flags.quick ? quick : size})`);
    const results = await measure(file, benchmark, flags.quick);
    const values = Object.entries(results).flatMap(([contender, { value }]) =>
      value === undefined ? [] : [[contender, Number(value.toPrecision(4))]],
    );
    saved[name] = { group: file.replace(".js", ""), size, unit, values: Object.fromEntries(values), targets };
    if (!report(benchmark, results, saved[name])) process.exitCode = 1;
    if (flags.save && !flags.quick) {
      writeFileSync("results.json", `${JSON.stringify({ machine, cases: saved }, null, 2)}\n`);
      writeReport({ machine, cases: saved });
    }
  }
}
if (ran === 0) {
  console.error(`No benchmark matches ${wanted.join(", ")}. The groups are ${readdirSync("cases").join(", ")}.`);
  process.exitCode = 2;
}
