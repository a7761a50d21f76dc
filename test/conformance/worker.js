// Runs a batch of test262 files. Every run gets a fresh realm with its own copy of the runtime.
import { readFileSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import vm from "node:vm";
import { buildSync } from "esbuild";
import { compileScript } from "../support/compile.js";

const runtime = new vm.Script(
  buildSync({
    stdin: {
      contents: `import * as internal from "segno/internal"; import { configure } from "segno";
        globalThis.require = () => internal; globalThis.$configure = configure;`,
      resolveDir: fileURLToPath(new URL(".", import.meta.url)),
    },
    tsconfigRaw: {},
    bundle: true,
    banner: { js: '"use strict";' },
    write: false,
  }).outputFiles[0].text,
);

// Tests reject promises on purpose.
process.on("unhandledRejection", () => {});

process.on("message", async ({ checkout, files, sloppy }) => {
  const harness = new Map();
  const harnessFile = (name) => {
    if (!harness.has(name))
      harness.set(name, new vm.Script(readFileSync(path.join(checkout, "harness", name), "utf8")));
    return harness.get(name);
  };

  /** Gives null if the test passes, and otherwise the reason. */
  function run(code, { includes, isAsync }, budget) {
    const context = vm.createContext({}, { microtaskMode: "afterEvaluate" });
    let printed = isAsync ? "never finished" : "Test262:AsyncTestComplete";
    context.print = (text) => (printed = text);
    try {
      if (budget !== undefined) runtime.runInContext(context);
      if (budget === 0) context.$configure({ stackBudget: 0 });
      for (const name of includes) harnessFile(name).runInContext(context);
      vm.runInContext(code, context, { timeout: 20_000 });
    } catch (error) {
      return String(error?.message ?? error);
    }
    return printed === "Test262:AsyncTestComplete" ? null : printed;
  }

  function test(file) {
    const source = readFileSync(path.join(checkout, file), "utf8");
    const header = /\/\*---([^]*?)---\*\//.exec(source)?.[1] ?? "";
    const list = (key) => new RegExp(`${key}:\\s*\\[(.*?)\\]`).exec(header)?.[1].split(/,\s*/) ?? [];
    const flags = list("flags");
    const code = source.replace(/\/\*[^]*?\*\/|^\s*\/\/.*/gm, "");
    const isSetAside = /^\s*negative:/m.test(header) || flags.includes("module") || /\beval\b/.test(code);
    if (isSetAside || (sloppy && /\bwith\s*\(/.test(code))) return { file, status: "skipped" };
    const isAsync = flags.includes("async");
    const setup = {
      isAsync,
      includes: ["assert.js", "sta.js", ...(isAsync ? ["doneprintHandle.js"] : []), ...list("includes")],
    };
    const wrapped = (mark) => `(function () { ${sloppy ? "" : '"use strict";'} ${mark}\n${source}\n}).call(this);`;
    if (run(wrapped(""), setup) !== null) return { file, status: "skipped" };
    let reason;
    try {
      const compiled = compileScript(wrapped('"use cps";'));
      reason = run(compiled, setup, "default") ?? run(compiled, setup, 0)?.concat(" (at budget 0)");
    } catch (error) {
      reason = `does not compile: ${error.message}`;
    }
    return reason
      ? { file, status: "failed", reason: reason.split("\n")[0].slice(0, 200) }
      : { file, status: "passed" };
  }

  process.send(files.map(test), () => process.exit(0));
});
