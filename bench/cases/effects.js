const PROGRAMS = {
  // name: [small, its result, large, its result]
  countdown: [5, 0, 200_000_000, 0],
  iterator: [5, 15, 40_000_000, 800000020000000],
  product_early: [5, 0, 100_000, 0],
  nqueens: [5, 10, 12, 14200],
  tree_explore: [5, 946, 16, 1005],
  triples: [10, 779312, 300, 460212934],
  parsing_dollars: [10, 55, 20_000, 200010000],
  generator: [5, 57, 25, 67108837],
  resume_nontail: [5, 37, 10_000, 860],
  handler_sieve: [10, 17, 60_000, 171848738],
};

export default Object.entries(PROGRAMS).map(([name, [quick, small, size, large]]) => ({
  name,
  size,
  quick,
  runs: 3,
  expected: { quick: small, full: large },
  contenders: {
    async segno(n) {
      const run = (await import("../programs/effects.js"))[name];
      return () => run(n);
    },
  },
}));
