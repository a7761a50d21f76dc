const load = () => import("../programs/control.js");

const walk = (method) => async (depth) => {
  const program = await load();
  const root = program.tree(depth);
  return () => program.sum(program[method](root));
};

const captureUnder = (frames) => async (count) => {
  const program = await load();
  return () => program.captureUnder(frames, count);
};

/** The heap at the last call of the chain, when any frames that it left would still be there. */
const heapAfter = (share) => async (count) => {
  const { isEven } = await load();
  return () =>
    isEven(count * share, (answer) => (globalThis.gc(), { answer, value: process.memoryUsage().heapUsed / 2 ** 20 }));
};

export default [
  {
    name: "tree walk",
    size: 20,
    quick: 14,
    contenders: { "yield*": walk("byYield"), segno: walk("byIterate") },
    targets: [{ against: "yield*", atMost: 1 / 4 }],
  },
  {
    name: "capturing in a loop",
    size: 5_000_000,
    quick: 200_000,
    contenders: { "segno, under 10 frames": captureUnder(10), "segno, under 100,000": captureUnder(100_000) },
    targets: [{ of: "segno, under 100,000", against: "segno, under 10 frames", atMost: 1.25 }],
  },
  {
    name: "heap after mutual tail calls",
    size: 100_000_000,
    quick: 1_000_000,
    unit: "MB",
    runs: 1,
    contenders: { "segno, a hundredth as many": heapAfter(0.01), segno: heapAfter(1) },
    targets: [{ against: "segno, a hundredth as many", atMost: 1.1 }],
  },
];
