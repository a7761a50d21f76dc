// One contender of one case. It says when it is ready, and then takes a sample for each message that it gets.
//
// A case is { name, size, quick, contenders, targets?, expected?, unit?, runs?, nodeFlags? }. A contender takes the size,
// does its set-up, and gives the function to time, which returns the answer. In a case with a `unit` that function
// measures for itself, and returns { value, answer }. A contender that cannot run here gives { skipped: reason }.
// The first contender is the baseline. Lower values are better.
const [file, name, contender, mode] = process.argv.slice(2);
const benchmark = (await import(`./cases/${file}`)).default.find((candidate) => candidate.name === name);
const run = await benchmark.contenders[contender](mode === "quick" ? benchmark.quick : benchmark.size);

process.on("message", async () => {
  const start = performance.now();
  const result = await run();
  const took = performance.now() - start;
  const { value, answer } = benchmark.unit === undefined ? { value: took, answer: result } : result;
  process.send({ value, took, answer: JSON.stringify(answer) });
});
process.on("disconnect", () => process.exit(0));
process.send(typeof run === "function" ? {} : run);
