// One contender of one case. It says when it is ready, and then makes a run for each message that it gets.
import { loadGroup } from "./groups.js";

const [group, name, contender, mode] = process.argv.slice(2);
const benchmark = (await loadGroup(group)).cases.find((candidate) => candidate.name === name);
const run = await benchmark.contenders[contender](mode === "quick" ? benchmark.quick : benchmark.size);
const measuresItself = benchmark.unit !== undefined || benchmark.figures !== undefined;

/** A contender may have started a server, which must not outlive it. */
async function stop(code) {
  try {
    await run.close?.();
  } finally {
    process.exit(code);
  }
}

process.on("message", async () => {
  const start = performance.now();
  const result = await run();
  const { value, answer } = measuresItself ? result : { value: performance.now() - start, answer: result };
  process.send({ value, answer: JSON.stringify(answer) });
});
process.on("disconnect", () => stop(0));
process.once("uncaughtException", (error) => (console.error(error), stop(1)));
process.send(typeof run === "function" ? {} : run);
