// Effect handlers. Effekt's compiler needs Java, so its column is skipped where there is none.
import { spawnSync } from "node:child_process";
import { readFileSync, statSync } from "node:fs";

const PROGRAMS = {
  // name: [small, its result, large, its result]
  countdown: [5, 0, 20_000_000, 0],
  iterator: [5, 15, 40_000_000, 800000020000000],
  product_early: [5, 0, 30_000, 0],
  nqueens: [5, 10, 11, 2680],
  tree_explore: [5, 946, 16, 1005],
  triples: [10, 779312, 200, 306102599],
  parsing_dollars: [10, 55, 4000, 8002000],
  generator: [5, 57, 21, 4194281],
  resume_nontail: [5, 37, 600, 814],
  handler_sieve: [10, 17, 8000, 3738566],
};

const effekt = (name) => (size) => {
  const [source, folder] = ["programs/effects.effekt", "node_modules/.cache/effekt"];
  const compiled = `${folder}/effects.js`;
  if ((statSync(compiled, { throwIfNoEntry: false })?.mtimeMs ?? 0) < statSync(source).mtimeMs) {
    const { error, status } = spawnSync(
      "java",
      ["-jar", "node_modules/@effekt-lang/effekt/bin/effekt", "--compile", "--out", folder, source],
      { stdio: "inherit" },
    );
    if (error !== undefined) return { skipped: "Java is not installed" };
    if (status !== 0) throw new Error(`Effekt could not compile ${source}.`);
  }
  const module = {};
  new Function("module", readFileSync(compiled, "utf8"))(module);
  globalThis.effekt = { name, size };
  return () => (module.exports.main(), globalThis.effekt.result);
};

export const mean = { against: "effekt", atMost: 0.9 };

export default Object.entries(PROGRAMS).map(([name, [quick, small, size, large]]) => ({
  name,
  size,
  quick,
  runs: 3,
  targets: [{ against: "effekt", atMost: 2 }],
  expected: { quick: small, full: large },
  contenders: {
    effekt: effekt(name),
    async segno(n) {
      const run = (await import("../programs/effects.js"))[name];
      return () => run(n);
    },
  },
}));
