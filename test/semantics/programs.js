import { readdirSync, readFileSync } from "node:fs";
import commonjs from "@babel/plugin-transform-modules-commonjs";
import { transformSync } from "@babel/core";
import { compile, runScript } from "../support/compile.js";

const folder = new URL("./programs/", import.meta.url);
const toCommonJs = (code) => transformSync(code, { configFile: false, plugins: [commonjs] }).code;

function mainOf(code) {
  const exports = {};
  runScript(code, { exports });
  return exports.default;
}

/** `plain` and `compiled` evaluate the program's module afresh, and give its `main`. */
export const PROGRAMS = readdirSync(folder).map((name) => {
  const source = readFileSync(new URL(name, folder), "utf8");
  return {
    name,
    plain: () => mainOf(toCommonJs(source)),
    compiled: (options) => mainOf(toCommonJs(compile(source, { options, filename: name }))),
  };
});
