// `segno/unplugin`: the plugin for Vite and Vitest, Rollup, esbuild and webpack. Its types name no bundler, so that
// they hold in a project that has only one.
import { fileURLToPath } from "node:url";
import { createUnplugin } from "unplugin";
import { SOURCE_FILE } from "./node/load.js";
import { mayBeMarked } from "./node/source.js";
import { checkOptions, type Options } from "./options.js";
import { type Transformed, transformFile } from "./transform.js";

/** The plugin's options, as a bundler takes them. */
export interface BundlerOptions extends Omit<Options, "all"> {
  /** Compile unmarked files too: those whose path matches the pattern, or with `true`, all outside node_modules. */
  all?: boolean | RegExp;
}

/** @internal It gives null for a file that stays as it is. `earlier` is the source map of `source`, if it has one. */
export type Compile = (
  source: string,
  id: string,
  warn: (message: string) => void,
  earlier?: object | string | null,
) => Pick<Transformed, "code" | "map"> | null;

const DIST = fileURLToPath(new URL("../", import.meta.url)).replaceAll("\\", "/");

/** A bundler's id may end in a query or a fragment. A `#` further up is part of a folder's name. */
const fileOf = (id: string): string => id.replaceAll("\\", "/").replace(/\?.*|#[^/]*$/, "");

const isSource = (id: string): boolean =>
  SOURCE_FILE.test(fileOf(id)) && !id.startsWith("\0") && !fileOf(id).startsWith(DIST);

/** Babel traces its own map back through one that it finds in a comment. */
function mapComment(map: object | string): string {
  const text = typeof map === "string" ? map : JSON.stringify(map);
  return `\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(text).toString("base64")}`;
}

function compilerFor(given: BundlerOptions = {}): Compile {
  const { all } = given;
  checkOptions({ ...given, all: all instanceof RegExp ? true : all });
  return (source, id, warn, earlier) => {
    const file = fileOf(id);
    const isWhole = all instanceof RegExp ? file.search(all) >= 0 : all === true && !file.includes("/node_modules/");
    if (!isWhole && !mayBeMarked(source)) return null;
    const { code, map, wasMarked } = transformFile(earlier ? source + mapComment(earlier) : source, file, {
      options: { ...given, all: isWhole },
      jsx: "preserve",
      sourceMaps: true,
      warn,
    });
    return wasMarked ? { code, map } : null;
  };
}

const adapters = createUnplugin<BundlerOptions | undefined, false>((options) => {
  const compile = compilerFor(options);
  return {
    name: "segno",
    enforce: "pre",
    transformInclude: isSource,
    transform(source, id) {
      return compile(source, id, (message) => this.warn(message));
    },
  };
});

/** The plugin for Vite and Vitest. */
export const vite: (options?: BundlerOptions) => { name: string } = adapters.vite;

/** The plugin for Rollup. */
export const rollup: (options?: BundlerOptions) => { name: string } = adapters.rollup;

/** The plugin for esbuild. */
export const esbuild: (options?: BundlerOptions) => { name: string; setup(build: object): void } = adapters.esbuild;

/** The plugin for webpack. It runs after your loaders, so they see the source as you wrote it. */
export function webpack(options?: BundlerOptions): { apply(compiler: object): void } {
  // unplugin's own loader drops the source map of a file that no other loader has mapped.
  const loader = fileURLToPath(new URL("./webpack-loader.js", import.meta.url));
  const rule = { enforce: "post", test: isSource, loader, options: { compile: compilerFor(options) } };
  return {
    apply: (compiler: { options: { module: { rules: object[] } } }) => void compiler.options.module.rules.push(rule),
  };
}

/** Call the method for your bundler, as in `segno.vite()` or `segno.esbuild()`. */
const segno = { vite, rollup, esbuild, webpack };

export default segno;
