// Effect handlers. Effekt's compiler needs Java, so its column is skipped where there is none.
import { spawnSync } from "node:child_process";
import { readFileSync, statSync } from "node:fs";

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

const NOT_IN_EFFEKT = ["generator", "resume_nontail", "handler_sieve"];

const effekt = (name) => (size) => {
  const [source, folder] = ["programs/effects.effekt", "node_modules/.cache/effekt"];
  const compiled = `${folder}/effects.js`;
  if ((statSync(compiled, { throwIfNoEntry: false })?.mtimeMs ?? 0) < statSync(source).mtimeMs) {
    const { error } = spawnSync(
      "java",
      ["-jar", "node_modules/@effekt-lang/effekt/bin/effekt", "--compile", "--out", folder, source],
      { stdio: "inherit" },
    );
    if (error !== undefined) return { skipped: "Java is not installed" };
  }
  const module = {};
  new Function("module", readFileSync(compiled, "utf8"))(module);
  globalThis.effekt = { name, size };
  return () => (module.exports.main(), globalThis.effekt.result);
};

export default Object.entries(PROGRAMS).map(([name, [quick, small, size, large]]) => ({
  name,
  size,
  quick,
  runs: 3,
  expected: { quick: small, full: large },
  contenders: {
    ...(NOT_IN_EFFEKT.includes(name) ? {} : { effekt: effekt(name) }),
    async segno(n) {
      const run = (await import("../programs/effects.js"))[name];
      return () => run(n);
    },
  },
}));
