// npm run edits -- [COUNT] [SEED]: the long form of the test of random edits.
// A compiled module is never unloaded, so the edits run in batches, each in a process of its own.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { judge } from "./judge.js";

const BATCH = 1000;
const [count = 20_000, firstSeed = 1] = process.argv.slice(2).map(Number);

if (count <= BATCH && process.argv[4] === "batch") {
  console.log(JSON.stringify(await judge(count, firstSeed)));
} else {
  const totals = { edits: 0, resumed: 0, refused: 0, promised: 0, faults: 0 };
  for (let seed = firstSeed; totals.edits < count; seed++) {
    const args = [fileURLToPath(import.meta.url), Math.min(BATCH, count - totals.edits), seed, "batch"];
    const { faults, ...tally } = JSON.parse(execFileSync(process.execPath, args, { maxBuffer: Infinity }));
    for (const fault of faults.toSorted((a, b) => a.length - b.length)) console.error(`Seed ${seed}: ${fault}\n`);
    for (const [name, number] of Object.entries({ ...tally, faults: faults.length })) totals[name] += number;
  }
  const { edits, resumed, refused, promised, faults } = totals;
  console.log(`${edits} edits: ${resumed} runs resumed (${promised} had to), ${refused} refused, ${faults} faults.`);
  process.exitCode = faults === 0 ? 0 : 1;
}
