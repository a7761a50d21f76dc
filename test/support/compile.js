// Compiles source text with the built plugin and runs it against the built runtime.
import { createRequire } from "node:module";
import { transformSync } from "@babel/core";
import segno from "segno/babel";

const require = createRequire(import.meta.url);

export function compile(source, { options = {}, plugins = [], ...babel } = {}) {
  return transformSync(source, {
    configFile: false,
    babelrc: false,
    compact: false,
    plugins: [[segno, options], ...plugins],
    ...babel,
  }).code;
}

/** Runs a script as the body of a function, and returns what it returns. `scope` gives it variables. */
export function runScript(code, scope = {}) {
  return new Function("require", ...Object.keys(scope), code)(require, ...Object.values(scope));
}

export function compileScript(source, { parserOpts, ...settings } = {}) {
  return compile(source, {
    sourceType: "script",
    parserOpts: { allowReturnOutsideFunction: true, ...parserOpts },
    ...settings,
  });
}

export const compileAndRun = (source, scope, settings) => runScript(compileScript(source, settings), scope);
