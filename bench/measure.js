// Measures the contenders of one case. Each has a process of its own, and they take turns, so that a change in the
// machine's speed falls on all of them alike.
import { fork } from "node:child_process";
import { once } from "node:events";

/** A contender stops after three runs once they have taken this many milliseconds. A longer run is made only once. */
const PATIENCE = 4000;

async function start(file, benchmark, name, isQuick) {
  // Only Segno's contenders are compiled. The others run the same files as they are.
  const loader = name.startsWith("segno") ? ["--import", "segno/register"] : [];
  const execArgv = ["--expose-gc", ...(benchmark.nodeFlags ?? []), ...loader];
  const worker = fork("worker.js", [file, benchmark.name, name, isQuick ? "quick" : "full"], { execArgv });
  const exited = once(worker, "exit").then(() => [{ failed: true }]);
  const reply = async () => (await Promise.race([once(worker, "message"), exited]))[0];
  const contender = {
    name,
    samples: [],
    ...(await reply()),
    async sample() {
      worker.send("sample", () => {});
      const sample = await reply();
      if (sample.failed) contender.failed = true;
      else contender.samples.push(sample);
    },
    stop: () => (worker.connected && worker.disconnect(), exited),
  };
  return contender;
}

function needsMore({ samples, failed, skipped }, runs) {
  if (failed || skipped) return false;
  if (samples.length === 0) return true;
  const [first, ...timed] = samples;
  if (runs === 1 || first.took > PATIENCE) return false;
  return timed.length < runs && (timed.length < 3 || timed.reduce((sum, { took }) => sum + took, 0) < PATIENCE);
}

function resultOf({ samples, failed, skipped }) {
  if (failed || skipped) return { failed, skipped };
  // The first of several is the warm-up.
  const values = samples.slice(samples.length > 1 ? 1 : 0).map(({ value }) => value);
  const answers = new Set(samples.map(({ answer }) => answer));
  return { value: values.sort((a, b) => a - b)[values.length >> 1], answer: [...answers].join(" then ") };
}

/** Each contender's median and answer, by its name. */
export async function measure(file, benchmark, isQuick) {
  const runs = isQuick ? 1 : (benchmark.runs ?? 7);
  // Set-up is not timed, so the contenders do it side by side.
  const contenders = await Promise.all(
    Object.keys(benchmark.contenders).map((name) => start(file, benchmark, name, isQuick)),
  );
  while (contenders.some((contender) => needsMore(contender, runs))) {
    for (const contender of contenders) if (needsMore(contender, runs)) await contender.sample();
  }
  await Promise.all(contenders.map(({ stop }) => stop()));
  return Object.fromEntries(contenders.map((contender) => [contender.name, resultOf(contender)]));
}
