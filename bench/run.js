// npm run bench -- [--quick] [--save] [NAME…]
//
// Runs each contender of each case in a process of its own, checks that they all give the same answer, and prints
// medians and ratios. NAME selects the files in cases/, or the cases, whose names contain it.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

process.chdir(fileURLToPath(new URL(".", import.meta.url)));
const { values: flags, positionals: wanted } = parseArgs({
  allowPositionals: true,
  options: { quick: { type: "boolean" }, save: { type: "boolean" } },
});

const installedAt = statSync("node_modules/.package-lock.json", { throwIfNoEntry: false })?.mtimeMs ?? 0;
if (installedAt < statSync("package-lock.json").mtimeMs - 5000)
  execFileSync("npm", ["ci", "--ignore-scripts"], { stdio: "inherit", shell: process.platform === "win32" });

function measure(file, benchmark, contender) {
  // Only Segno's contenders are compiled. The others run the same files as they are.
  const loader = contender.startsWith("segno") ? ["--import", "segno/register"] : [];
  const args = [
    "--expose-gc",
    ...(benchmark.nodeFlags ?? []),
    ...loader,
    "worker.js",
    file,
    benchmark.name,
    contender,
    flags.quick ? "quick" : "full",
  ];
  const { status, output } = spawnSync(process.execPath, args, {
    stdio: ["ignore", "inherit", "inherit", "pipe"],
    encoding: "utf8",
  });
  return status === 0 ? JSON.parse(output[3]) : { failed: true };
}

const figure = (value) => (value >= 100 ? value.toFixed(0) : value.toPrecision(3));

function report(benchmark, results) {
  const unit = benchmark.unit ?? "ms";
  const measured = Object.entries(results).filter(([, result]) => result.value !== undefined);
  const [baseline, { value: base }] = measured[0] ?? ["", {}];
  for (const [name, { value, skipped }] of Object.entries(results)) {
    const text =
      value === undefined
        ? skipped
          ? `skipped: ${skipped}`
          : "FAILED"
        : `${figure(value).padStart(9)} ${unit}  ${figure(value / base).padStart(7)}× ${baseline}`;
    console.log(`  ${name.padEnd(28)}${text}`);
  }
  for (const { of = "segno", against, atMost } of benchmark.targets ?? []) {
    const value = results[of]?.value / (against === undefined ? 1 : results[against]?.value);
    if (Number.isNaN(value)) continue;
    const verdict = flags.quick ? "not judged at this size" : value <= atMost ? "met" : "MISSED";
    console.log(
      `  target: ${of}${against ? ` / ${against}` : ""} = ${figure(value)}, at most ${figure(atMost)}: ${verdict}`,
    );
  }
  const answers = new Set(measured.map(([, { answer }]) => answer));
  const expected = benchmark.expected?.[flags.quick ? "quick" : "full"];
  if (expected !== undefined) answers.add(JSON.stringify(expected));
  if (answers.size > 1) console.log(`  WRONG: the answers differ: ${[...answers].join(" | ").slice(0, 400)}`);
  return answers.size <= 1 && !Object.values(results).some(({ failed }) => failed);
}

const saved = flags.save && existsSync("results.json") ? JSON.parse(readFileSync("results.json", "utf8")).cases : {};
let ran = 0;
for (const file of readdirSync("cases").sort()) {
  for (const benchmark of (await import(`./cases/${file}`)).default) {
    if (wanted.length > 0 && !wanted.some((name) => file.includes(name) || benchmark.name.includes(name))) continue;
    ran++;
    console.log(`\n${benchmark.name} (${flags.quick ? benchmark.quick : benchmark.size})`);
    const results = Object.fromEntries(
      Object.keys(benchmark.contenders).map((name) => [name, measure(file, benchmark, name)]),
    );
    if (!report(benchmark, results)) process.exitCode = 1;
    const values = Object.fromEntries(
      Object.entries(results).flatMap(([name, { value }]) =>
        value === undefined ? [] : [[name, Number(figure(value))]],
      ),
    );
    saved[benchmark.name] = {
      group: file.replace(".js", ""),
      size: benchmark.size,
      unit: benchmark.unit ?? "ms",
      values,
      targets: benchmark.targets,
    };
  }
}
if (ran === 0) {
  console.error(`No benchmark matches ${wanted.join(", ")}. The groups are ${readdirSync("cases").join(", ")}.`);
  process.exitCode = 2;
}
if (flags.save && !flags.quick) {
  const machine = `${cpus().length} cores of ${cpus()[0].model.trim()}, Node ${process.versions.node}`;
  writeFileSync("results.json", `${JSON.stringify({ machine, cases: saved }, null, 2)}\n`);
}
