// Loads the compiler when it is first needed, and keeps it from disturbing a program on the same thread.
import { createRequire } from "node:module";

export type Compiler = typeof import("./compiler-entry.js");

const DIST_URL = new URL("../../", import.meta.url).href;

let isBusy = false;

/** Whether the files that Node is loading now are Babel's. Those must not come back to the compiler. */
export const isCompiling = (): boolean => isBusy;

/**
 * The compiler gets copies of its modules. The program may be halfway through importing the same ones, as for
 * `segno/babel`, and Node cannot `require` a module in that state.
 */
export const ownCopyOf = (url: string): string => (isBusy && url.startsWith(DIST_URL) ? `${url}?loader` : url);

export const importCompiler = (): Promise<Compiler> => import("./compiler-entry.js");

export function withCompiler<T>(use: (compiler: Compiler) => T): T {
  // Babel changes these, and a program must run alike with a cold cache and a warm one.
  const { prepareStackTrace, stackTraceLimit } = Error;
  isBusy = true;
  try {
    return use(createRequire(import.meta.url)("./compiler-entry.js") as Compiler);
  } finally {
    isBusy = false;
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}
