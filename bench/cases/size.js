// The size of compiled code, and what the runtime adds to a browser bundle.
import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { transformSync } from "esbuild";
import { bundle, CORE } from "../../test/support/bundle.js";
import { bothWays, transformer } from "../programs/compile.js";
import { LIBRARIES } from "../programs/libraries.js";

const once = { size: 1, quick: 1, runs: 3 };
const minifiedSize = (code, format) => transformSync(code, { minify: true, format }).code.length / 1024;

function library([name, { source }]) {
  const compiledWith =
    (options, mark = "") =>
    async () => {
      const code = (await transformer(options))(mark + source());
      return () => ({ value: minifiedSize(code, "cjs"), answer: name });
    };
  return {
    name: `${name}, minified`,
    ...once,
    unit: "KB",
    contenders: {
      plain: compiledWith(),
      "segno, with a mark": compiledWith({}, '"use cps";\n'),
      "segno, with all": compiledWith({ all: true }),
    },
    targets: ["segno, with a mark", "segno, with all"].map((of) => ({ of, against: "plain", atMost: 3.5 })),
  };
}

/** The plain and compiled sizes of each file in `folder`, or below it, that has a mark and no JSX. */
async function sizesIn(folder) {
  const [plain, segno] = await Promise.all([transformer(), transformer({})]);
  const root = new URL(folder, import.meta.url);
  return readdirSync(root, { recursive: true })
    .filter((file) => /\.[jt]s$/.test(file) && !file.includes("node_modules"))
    .sort()
    .flatMap((file) => {
      const filename = fileURLToPath(new URL(file, root));
      const source = readFileSync(filename, "utf8");
      if (!source.includes('"use cps";')) return [];
      const settings = { filename, presets: ["@babel/preset-typescript"] };
      // Uncompiled code would have no marks.
      const unmarked = source.replaceAll('"use cps";', "");
      return [
        { plain: minifiedSize(plain(unmarked, settings), "esm"), segno: minifiedSize(segno(source, settings), "esm") },
      ];
    });
}

function smallFiles(name, folder) {
  const figure = { unit: "KB", targets: [{ against: "plain", atMost: 4.5 }] };
  return {
    name: `${name}, minified`,
    ...once,
    figures: { "all files": figure, "the file that grows most": figure },
    contenders: bothWays(async (compiled) => {
      const files = await sizesIn(folder);
      const [worst] = files.toSorted((a, b) => b.segno / b.plain - a.segno / a.plain);
      const side = compiled ? "segno" : "plain";
      const total = files.reduce((sum, file) => sum + file[side], 0);
      return () => ({ value: { "all files": total, "the file that grows most": worst[side] }, answer: files.length });
    }),
  };
}

const sizeOf = (entry) => () => async () => ({
  value: gzipSync((await bundle(entry)).code, { level: 9 }).length / 1000,
  answer: 0,
});

export default [
  ...Object.entries(LIBRARIES).map(library),
  smallFiles("everyday programs", "../programs/everyday/"),
  smallFiles("marked examples", "../../examples/"),
  {
    name: "runtime",
    ...once,
    unit: "KB",
    contenders: {
      "segno, the core": sizeOf(CORE),
      "segno, every export": sizeOf(`export * from "segno";`),
      "segno, with the built-ins' twins": sizeOf(`export * from "segno"; export * as internal from "segno/internal";`),
    },
    targets: ["segno, the core", "segno, every export"].map((of) => ({ of, atMost: 10 })),
  },
];
