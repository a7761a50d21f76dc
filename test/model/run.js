// npm run model -- [COUNT] [SEED]: the long form of the comparison with the model.
// A compiled module is never unloaded, so the programs run in batches, each in a process of its own.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

const BATCH = 500;
const [count = 100_000, firstSeed = 1] = process.argv.slice(2).map(Number);
const script = fileURLToPath(new URL("batch.js", import.meta.url));
const totals = { judged: 0, unspecified: 0, differing: 0 };

for (let seed = firstSeed; totals.judged < count; seed++) {
  const output = execFileSync(process.execPath, [script, Math.min(BATCH, count - totals.judged), seed]);
  const { judged, unspecified, difference } = JSON.parse(output);
  if (difference !== undefined) console.error(`A program of seed ${seed} differs. Shrunk:\n${difference}\n`);
  totals.judged += judged;
  totals.unspecified += unspecified;
  totals.differing += Number(difference !== undefined);
}
console.log(
  `${totals.judged} programs judged, ${totals.differing} differ; ${totals.unspecified} more were unspecified.`,
);
process.exitCode = totals.differing === 0 ? 0 : 1;
