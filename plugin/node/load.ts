// What Node should run for a file, for both of its module systems. Results are cached on disk.
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, renameSync, writeFileSync, writeSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { moduleIdOf } from "../module-id.js";
import { type Compiler, importCompiler, isCompiling, withCompiler } from "./compiler.js";
import { findUp, jsxOptions, packageOf } from "./packages.js";
import { decodeSource, mayBeMarked } from "./source.js";

export interface Loaded {
  readonly code: string;
  readonly isModule: boolean;
}

const DIST = fileURLToPath(new URL("../../", import.meta.url));
const BUILD_ID = readFileSync(new URL("../build-id.txt", import.meta.url), "utf8");

export const SOURCE_FILE = /\.([cm]?[jt]s|[jt]sx)$/;
const PLAIN_JAVASCRIPT = /\.[cm]?js$/;

/** The compiled code, or null for a file that Node should load as it is. */
export function loadFile(filename: string): Loaded | null {
  const found = lookUp(filename);
  return typeof found === "function" ? withCompiler(found) : found;
}

/** The same, for the hooks' own thread, where some versions of Node cannot `require` a module. */
export async function loadFileAsync(filename: string): Promise<Loaded | null> {
  const found = lookUp(filename);
  return typeof found === "function" ? found(await importCompiler()) : found;
}

/** The answer, or else how to get it. Babel takes longer to load than most programs take to run, so only a miss loads it. */
function lookUp(filename: string): Loaded | null | ((compiler: Compiler) => Loaded | null) {
  if (!SOURCE_FILE.test(filename) || filename.startsWith(DIST) || isCompiling()) return null;
  const bytes = readFileSync(filename);
  const source = decodeSource(bytes);
  const isRunnable = PLAIN_JAVASCRIPT.test(filename) && bytes[0]! < 0xfe;
  if (isRunnable && !mayBeMarked(source)) return null;

  const module = mayBeMarked(source) && moduleIdOf(filename, source);
  const context = [
    BUILD_ID,
    filename,
    module,
    packageOf(filename),
    filename.endsWith("x") && jsxOptions(source, filename),
  ];
  const entry = cacheEntry(filename, createHash("sha256").update(JSON.stringify(context)).update(source).digest("hex"));
  const cached = entry && readCache(entry);
  if (cached) return cached.loaded;

  return ({ transformFile }) => {
    let warned = false;
    const warn = (message: string): void => {
      warned = true;
      // The loader may have a thread of its own, whose console may not be flushed before the program ends.
      writeSync(2, `${message}\n`);
    };
    let loaded: Loaded | null;
    try {
      const { code, isModule, wasMarked } = transformFile(source, filename, {
        jsx: "compile",
        sourceMaps: "inline",
        warn,
      });
      loaded = isRunnable && !wasMarked ? null : { code, isModule };
    } catch (error) {
      if (isRunnable && (error as { code?: string }).code === "BABEL_PARSE_ERROR" && !source.includes("use cps"))
        return null;
      throw error;
    }
    if (entry && !warned) writeCache(entry, loaded);
    return loaded;
  };
}

interface CacheEntry {
  readonly file: string;
  readonly key: string;
}

/** Each source file has one entry, so the cache does not grow with edits. */
function cacheEntry(filename: string, key: string): CacheEntry | null {
  const modules = findUp(filename, "node_modules");
  if (modules === null) return null;
  return {
    file: path.join(
      modules,
      ".cache",
      "segno",
      `${createHash("sha256").update(filename).digest("hex").slice(0, 32)}.json`,
    ),
    key,
  };
}

function readCache({ file, key }: CacheEntry): { loaded: Loaded | null } | null {
  try {
    const cached = JSON.parse(readFileSync(file, "utf8")) as { key: string; loaded: Loaded | null };
    return cached.key === key ? cached : null;
  } catch {
    return null;
  }
}

function writeCache({ file, key }: CacheEntry, loaded: Loaded | null): void {
  try {
    mkdirSync(path.dirname(file), { recursive: true });
    const draft = `${file}.${process.pid}`;
    writeFileSync(draft, JSON.stringify({ key, loaded }));
    renameSync(draft, file);
  } catch {
    // A cache that cannot be written only costs time.
  }
}
