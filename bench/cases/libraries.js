// Whole libraries under `all: true`, and the cost of compiling.
import { createHash } from "node:crypto";
import { createRequire } from "node:module";
import { LIBRARIES, load } from "../programs/libraries.js";

const require = createRequire(import.meta.url);
const digest = (value) => createHash("sha256").update(JSON.stringify(value)).digest("hex");

async function babel(withSegno) {
  const { transformSync } = require("@babel/core");
  const plugins = withSegno ? [[(await import("segno/babel")).default, { all: true }]] : [];
  return (source) =>
    transformSync(source, { configFile: false, babelrc: false, compact: false, sourceType: "script", plugins }).code;
}

const bothWays = (contender, plain = "plain") => ({
  [plain]: (size) => contender(false, size),
  segno: (size) => contender(true, size),
});

const running = (name, { source, input, use }, size) => ({
  name,
  size,
  quick: 1,
  unit: "ms",
  targets: [{ against: "plain", atMost: 3 }],
  contenders: bothWays(async (compiled, rounds) => {
    const library = load(compiled ? (await babel(true))(source()) : source(), require);
    const text = input();
    return () => {
      let result;
      const start = performance.now();
      for (let i = 0; i < rounds; i++) result = use(library, text);
      return { value: performance.now() - start, answer: digest(result) };
    };
  }),
});

const minified = (name, { source }) => ({
  name: `${name}, minified`,
  size: 1,
  quick: 1,
  unit: "KB",
  runs: 1,
  targets: [{ against: "plain", atMost: 5 }],
  contenders: bothWays(async (compiled) => {
    const code = (await babel(compiled))(source());
    return () => ({
      value: require("esbuild").transformSync(code, { minify: true, format: "cjs" }).code.length / 1024,
      answer: name,
    });
  }),
});

const compiling = (name, sourceOf, size, quick) => ({
  name: `compiling ${name}`,
  size,
  quick,
  runs: 5,
  targets: [{ against: "parse and print", atMost: 8 }],
  contenders: bothWays(async (compiled, n) => {
    const transform = await babel(compiled);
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

const ROUNDS = { acorn: 10, lodash: 2, marked: 30 };

export default [
  ...Object.entries(LIBRARIES).flatMap(([name, library]) => [
    running(name, library, ROUNDS[name]),
    minified(name, library),
  ]),
  compiling("acorn", LIBRARIES.acorn.source, 1, 1),
  compiling("calls in one function", manyCalls, 2000, 200),
  compiling("nested functions", nested, 30, 5),
];
