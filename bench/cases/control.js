const load = () => import("../programs/control.js");

const walk = (method) => async (depth) => {
  const program = await load();
  const root = program.tree(depth);
  return () => program.sum(program[method](root));
};

const walkShallow = (method) => async (count) => {
  const program = await load();
  const root = program.tree(4);
  return () => {
    let total = 0;
    for (let i = 0; i < count; i++) total += program.sum(program[method](root));
    return total;
  };
};

function underScopes(name, entry, size) {
  const under = (scopes) => async (count) => {
    const run = (await load())[entry];
    return () => run(scopes, count);
  };
  return {
    name: `${name} under 100 scopes`,
    size,
    quick: 50_000,
    expected: { quick: 50_000, full: size },
    contenders: { "segno, under one": under(1), segno: under(100) },
    targets: [{ against: "segno, under one", atMost: 2 }],
  };
}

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
    name: "walking a deep tree",
    size: 20,
    quick: 14,
    contenders: { "yield*": walk("byYield"), segno: walk("byIterate") },
    targets: [{ against: "yield*", atMost: 1 / 4 }],
  },
  {
    name: "walks of a tree 4 deep",
    size: 100_000,
    quick: 2000,
    contenders: { "yield*": walkShallow("byYield"), segno: walkShallow("byIterate") },
    targets: [{ against: "yield*", atMost: 0.7 }],
  },
  underScopes("an effect", "performUnder", 3_000_000),
  underScopes("a dynamic binding", "readUnder", 5_000_000),
  {
    name: "capturing in a loop",
    size: 2_000_000,
    quick: 200_000,
    contenders: { "segno, under 10 frames": captureUnder(10), "segno, under 100,000": captureUnder(100_000) },
    targets: [{ of: "segno, under 100,000", against: "segno, under 10 frames", atMost: 1.25 }],
  },
  {
    name: "heap after mutual tail calls",
    size: 30_000_000,
    quick: 1_000_000,
    unit: "MB",
    cold: true,
    contenders: { "segno, a hundredth as many": heapAfter(0.01), segno: heapAfter(1) },
    targets: [{ against: "segno, a hundredth as many", atMost: 1.1 }],
  },
];
