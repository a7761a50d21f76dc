// The cost of compiling, against Babel's with no plugin.
import { readFileSync } from "node:fs";
import { bothWays, transformer } from "../programs/compile.js";
import { LIBRARIES } from "../programs/libraries.js";

const compiling = (name, sourceOf, size, quick) => ({
  name: `compiling ${name}`,
  size,
  quick,
  targets: [{ against: "parse and print", atMost: 8 }],
  contenders: bothWays(async (compiled, n) => {
    const transform = await transformer(compiled && { all: true });
    const source = sourceOf(n);
    return () => transform(source).length > 0;
  }, "parse and print"),
});

const range = (n) => Array.from({ length: n }, (_, i) => i);
const manyCalls = (n) =>
  `function f(g) { ${range(n)
    .map((i) => `const v${i} = g(${i});`)
    .join("\n")} return [${range(n).map((i) => `v${i}`)}]; }`;
const nested = (n) =>
  range(n).reduce((inner, i) => `function f${i}(v${i}) { const r = g(v${i}); ${inner} return f${i - 1}(r) + r; }`, "");

/** The TypeScript compiler, which is one file of 9 MB. The memory is the most that the whole process ever held. */
const largeFile = {
  name: "compiling typescript.js",
  size: 1,
  cold: true,
  nodeFlags: ["--max-old-space-size=8192"],
  figures: {
    time: { unit: "s", targets: [{ atMost: 22 }, { against: "parse and print" }] },
    "peak memory": { unit: "MB", targets: [{ atMost: 1024 }, { against: "parse and print" }] },
  },
  contenders: bothWays(async (compiled) => {
    const transform = await transformer(compiled && { all: true });
    const source = readFileSync(new URL("../node_modules/typescript/lib/typescript.js", import.meta.url), "utf8");
    return () => {
      const start = performance.now();
      const answer = transform(source).length > 0;
      const time = (performance.now() - start) / 1000;
      return { value: { time, "peak memory": process.resourceUsage().maxRSS / 1024 }, answer };
    };
  }, "parse and print"),
};

export default [
  compiling("acorn", LIBRARIES.acorn.source, 1, 1),
  compiling("calls in one function", manyCalls, 2000, 200),
  compiling("nested functions", nested, 30, 5),
  largeFile,
];
