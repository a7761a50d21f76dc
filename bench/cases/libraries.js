// Whole libraries under `all: true`, against the same source uncompiled.
import { createHash } from "node:crypto";
import { createRequire } from "node:module";
import { bothWays, transformer } from "../programs/compile.js";
import { LIBRARIES, load } from "../programs/libraries.js";

const require = createRequire(import.meta.url);
const digest = (value) => createHash("sha256").update(JSON.stringify(value)).digest("hex");

const running = (name, { source, input, use }, size) => ({
  name,
  size,
  quick: 1,
  unit: "ms",
  targets: [{ against: "plain", atMost: 1.5 }],
  contenders: bothWays(async (compiled, rounds) => {
    const library = load(compiled ? (await transformer({ all: true }))(source()) : source(), require);
    const text = input();
    return () => {
      let result;
      const start = performance.now();
      for (let i = 0; i < rounds; i++) result = use(library, text);
      return { value: performance.now() - start, answer: digest(result) };
    };
  }),
});

const ROUNDS = { acorn: 10, lodash: 2, marked: 30 };

export default Object.entries(LIBRARIES).map(([name, library]) => running(name, library, ROUNDS[name]));
