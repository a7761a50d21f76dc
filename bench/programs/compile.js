// For the cases that compile source text themselves.
import { transformSync } from "@babel/core";

/** Gives a function from source text to code. It runs Segno's plugin with `options`, or no plugin if there are none. */
export async function transformer(options) {
  const plugins = options ? [[(await import("segno/babel")).default, options]] : [];
  return (source, settings = { sourceType: "script" }) =>
    transformSync(source, { configFile: false, babelrc: false, compact: false, plugins, ...settings }).code;
}

/** Two contenders from one function, whose first argument says whether to compile. */
export const bothWays = (contender, plain = "plain") => ({
  [plain]: (size) => contender(false, size),
  segno: (size) => contender(true, size),
});
