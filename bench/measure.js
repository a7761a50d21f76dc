// Measures the contenders of one case. Each has a process of its own, and they take turns, so that a change in the
// machine's speed falls on all of them alike.
import { fork } from "node:child_process";
import { once } from "node:events";

const FEWEST_RUNS = 3;

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * How many processes a contender gets, one after another, and how many runs each makes. A case asks for several
 * `processes` if the engine optimises it differently in each. A `cold` case needs a new process for every run.
 */
export function planOf({ name, cold = false, processes = cold ? 3 : 1, runs = cold ? 1 : 5 }, isQuick) {
  if (processes * runs < FEWEST_RUNS) throw new Error(`"${name}" needs at least ${FEWEST_RUNS} runs for a median.`);
  return isQuick ? { processes: 1, warmUps: 0, runs: 1 } : { processes, warmUps: cold ? 0 : 1, runs };
}

/** Starts a process for one contender. What it reports goes into `result`. */
async function start(group, benchmark, name, isQuick, result) {
  // Only Segno's contenders are compiled. The others run the same files as they are.
  const loader = name.startsWith("segno") ? ["--import", "segno/register"] : [];
  const execArgv = ["--expose-gc", ...(benchmark.nodeFlags ?? []), ...loader];
  const worker = fork("worker.js", [group, benchmark.name, name, isQuick ? "quick" : "full"], { execArgv });
  const exited = once(worker, "exit").then(() => [{ failed: true }]);
  const reply = async () => (await Promise.race([once(worker, "message"), exited]))[0];
  Object.assign(result, await reply());
  return {
    async run(counts) {
      if (result.failed || result.skipped) return;
      worker.send("run", () => {});
      const { failed, value, answer } = await reply();
      if (failed) return void (result.failed = true);
      if (answer !== undefined) result.answers.add(answer);
      if (counts) result.values.push(value);
    },
    stop: () => (worker.connected && worker.disconnect(), exited),
  };
}

/** For each contender's name, { values, answers, failed?, skipped? }. There is a value for each run that counts. */
export async function measure(group, benchmark, isQuick) {
  const { processes, warmUps, runs } = planOf(benchmark, isQuick);
  const results = Object.keys(benchmark.contenders).map((name) => [name, { values: [], answers: new Set() }]);
  for (let round = 0; round < processes; round++) {
    // Set-up is not timed, so the contenders do it side by side.
    const workers = await Promise.all(results.map(([name, result]) => start(group, benchmark, name, isQuick, result)));
    for (let run = -warmUps; run < runs; run++) for (const worker of workers) await worker.run(run >= 0);
    await Promise.all(workers.map(({ stop }) => stop()));
  }
  return Object.fromEntries(results);
}
