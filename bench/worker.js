// Measures one contender of one case, and writes the result to file descriptor 3.
//
// A case is { name, size, quick, contenders, targets?, expected?, unit?, runs?, nodeFlags? }. A contender takes the size,
// does its set-up, and gives the function to time, which returns the answer. In a case with a `unit` that function
// measures for itself, and returns { value, answer }. A contender that cannot run here gives { skipped: reason }.
// The first contender is the baseline. Lower values are better.
import { writeSync } from "node:fs";

const [file, name, contender, mode] = process.argv.slice(2);
const benchmark = (await import(`./cases/${file}`)).default.find((candidate) => candidate.name === name);
const run = await benchmark.contenders[contender](mode === "quick" ? benchmark.quick : benchmark.size);

/** A slow contender stops after three runs, once it has used this many milliseconds. */
const PATIENCE = 4000;

async function sample() {
  const start = performance.now();
  const result = await run();
  return benchmark.unit === undefined ? { value: performance.now() - start, answer: result } : result;
}

async function median() {
  const runs = mode === "quick" ? 1 : (benchmark.runs ?? 7);
  if (runs > 1) await sample();
  const samples = [];
  const start = performance.now();
  while (samples.length < runs && (samples.length < 3 || performance.now() - start < PATIENCE))
    samples.push(await sample());
  const answers = new Set(samples.map(({ answer }) => JSON.stringify(answer)));
  return {
    value: samples.map(({ value }) => value).sort((a, b) => a - b)[samples.length >> 1],
    answer: [...answers].join(" then "),
  };
}

writeSync(3, JSON.stringify(typeof run === "function" ? await median() : run));
process.exit(0);
