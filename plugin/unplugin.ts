// `segno/unplugin`: the plugin for Vite and Vitest, Rollup, esbuild and webpack.
import { fileURLToPath } from "node:url";
import { createUnplugin, type UnpluginInstance } from "unplugin";
import { SOURCE_FILE } from "./node/load.js";
import { mayBeMarked } from "./node/source.js";
import { checkOptions, type Options } from "./options.js";
import { transformFile } from "./transform.js";

/** The plugin's options, as a bundler takes them. */
export interface BundlerOptions extends Omit<Options, "all"> {
  /** Compile unmarked files too: those whose path matches the pattern, or with `true`, all outside node_modules. */
  all?: boolean | RegExp;
}

const DIST = fileURLToPath(new URL("../", import.meta.url)).replaceAll("\\", "/");

/** Call the method for your bundler, as in `segno.vite()` or `segno.esbuild()`. */
const segno: UnpluginInstance<BundlerOptions | undefined, false> = createUnplugin((given = {}) => {
  const { all } = given;
  checkOptions({ ...given, all: all instanceof RegExp ? true : all });
  const fileOf = (id: string): string => id.replace(/[?#].*/, "").replaceAll("\\", "/");
  return {
    name: "segno",
    enforce: "pre",
    transformInclude: (id) => SOURCE_FILE.test(fileOf(id)) && !id.startsWith("\0") && !fileOf(id).startsWith(DIST),
    transform(source, id) {
      const file = fileOf(id);
      const isWhole = all instanceof RegExp ? file.search(all) >= 0 : all === true && !file.includes("/node_modules/");
      if (!isWhole && !mayBeMarked(source)) return null;
      const warn = (message: string): void => this.warn(message);
      const { code, map, wasMarked } = transformFile(source, file, {
        options: { ...given, all: isWhole },
        jsx: "preserve",
        sourceMaps: true,
        warn,
      });
      return wasMarked ? { code, map } : null;
    },
  };
});

export default segno;

/** The plugin for Vite and Vitest. */
export const vite: typeof segno.vite = segno.vite;
/** The plugin for Rollup. */
export const rollup: typeof segno.rollup = segno.rollup;
/** The plugin for esbuild. */
export const esbuild: typeof segno.esbuild = segno.esbuild;
/** The plugin for webpack. */
export const webpack: typeof segno.webpack = segno.webpack;
