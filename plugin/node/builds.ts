// Which source a built file comes from, and which files a source is built to.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type * as tsconfig from "get-tsconfig";
import { EXTENSION } from "../../runtime/format.js";

const require = createRequire(import.meta.url);

const EXTENSIONS = [".ts", ".tsx", ".mts", ".cts", ".js", ".jsx", ".mjs", ".cjs"];

export const isInside = (folder: string, file: string): boolean => file.startsWith(path.join(folder, path.sep));

export interface Mapped {
  readonly source: string;
  readonly map: object;
}

/** The source that a file's map names. A bundle has several, and so gives none. */
export function mappedSourceOf(file: string, code: string): Mapped | undefined {
  const link = /^\/\/[#@] sourceMappingURL=(\S+)\s*$/.exec(code.slice(code.trimEnd().lastIndexOf("\n") + 1))?.[1];
  if (link === undefined) return undefined;
  try {
    const isInline = link.startsWith("data:");
    const base = new URL(isInline ? "" : link, pathToFileURL(file));
    const text = isInline ? Buffer.from(link.slice(link.indexOf(",") + 1), "base64") : readFileSync(base);
    const map = JSON.parse(String(text)) as { sources: string[]; sourceRoot?: string };
    if (map.sources.length !== 1) return undefined;
    const source = fileURLToPath(new URL((map.sourceRoot ?? "").replace(/[^/]$/, "$&/") + map.sources[0], base));
    return EXTENSION.test(source) ? { source, map } : undefined;
  } catch {
    // Maps are often left out of a deploy, or name no file.
    return undefined;
  }
}

interface Layout {
  readonly outDir: string;
  /** With no `rootDir`, the root depends on TypeScript's version, so there may be two. */
  readonly roots: readonly string[];
}

function layoutOf(config: string): Layout[] {
  try {
    const { parseTsconfig } = require("get-tsconfig") as typeof tsconfig;
    const { compilerOptions: { outDir, rootDir, noEmit, emitDeclarationOnly } = {}, include } = parseTsconfig(config);
    if (outDir === undefined || noEmit || emitDeclarationOnly) return [];
    const included = new Set((include ?? ["src"]).map((pattern) => pattern.replace(/\/?[^/]*\*.*/, "")));
    const roots = rootDir === undefined ? [".", ...(included.size === 1 ? included : [])] : [rootDir];
    const resolve = (folder: string): string => path.resolve(path.dirname(config), folder);
    return [{ outDir: resolve(outDir), roots: [...new Set(roots.map(resolve))] }];
  } catch {
    // What it extends may not be installed here.
    return [];
  }
}

/** The layouts of each tsconfig.json and tsconfig.*.json from the file's folder up to `top`. */
function layoutsAround(file: string, top: string): Layout[] {
  const layouts: Layout[] = [];
  for (let inner = file; isInside(top, inner) && inner !== top; inner = path.dirname(inner)) {
    const folder = path.dirname(inner);
    for (const name of existsSync(folder) ? readdirSync(folder).sort() : [])
      if (/^tsconfig(\..+)?\.json$/.test(name)) layouts.push(...layoutOf(path.join(folder, name)));
  }
  return layouts;
}

const moved = (file: string, from: string, to: string): string => path.join(to, path.relative(from, file));

/** The source that the tsconfig files make of an output, if they leave no doubt. It keeps the output's extension. */
export function configuredSourceOf(file: string, top: string): string | undefined {
  const layouts = layoutsAround(file, top).filter(
    ({ outDir, roots }) => isInside(outDir, file) && !roots.some((root) => isInside(outDir, root + path.sep)),
  );
  // dist/cjs/a.js is not the output of cjs/a.ts, if dist/cjs is an outDir itself.
  const nearest = layouts.filter(({ outDir }) => !layouts.some((other) => isInside(outDir, other.outDir)));
  const all = [...new Set(nearest.flatMap(({ outDir, roots }) => roots.map((root) => moved(file, outDir, root))))];
  const exists = (source: string): boolean => EXTENSIONS.some((end) => existsSync(source.replace(EXTENSION, end)));
  const sources = all.length > 1 ? all.filter(exists) : all;
  return sources.length === 1 ? sources[0] : undefined;
}

/** Where the tsconfig files would put a source's output. It keeps the source's extension. */
export function outputsOf(source: string, top: string): string[] {
  return layoutsAround(source, top).flatMap(({ outDir, roots }) =>
    roots.filter((root) => isInside(root, source)).map((root) => moved(source, root, outDir)),
  );
}
