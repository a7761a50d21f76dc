import { readFileSync } from "node:fs";
import path from "node:path";
import segno from "./dist/plugin/babel.js";

/** Whether a library imports a function from a file of ours that has no mark. */
function isNative(name, source, file) {
  if (!source.startsWith(".")) return false;
  const text = readFileSync(path.resolve(path.dirname(file), source.replace(/\.js$/, ".ts")), "utf8");
  return !text.includes('"use cps";') && new RegExp(`^export function ${name}\\b`, "m").test(text);
}

export default {
  presets: [["@babel/preset-typescript", { onlyRemoveTypeImports: true, allowDeclareFields: true }]],
  overrides: [
    { test: ["./runtime", "./lib"], plugins: [[segno, { lenient: true }]] },
    // These spend their time in small helpers, which the engine inlines only if the calls to them are plain.
    { test: ["./runtime/builtins", "./lib/amb", "./lib/logic"], plugins: [[segno, { lenient: true, isNative }]] },
    { test: ["./examples", "./test", "./bench"], plugins: [segno] },
    {
      test: [/\.tsx$/, "./test/lib/web", "./test/browser", "./test/conversations"],
      plugins: [["@babel/plugin-transform-react-jsx", { runtime: "automatic", importSource: "segno/web" }]],
    },
  ],
};
