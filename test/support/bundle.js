import * as esbuild from "esbuild";
import { ROOT } from "./run.js";

/** The trampoline, continuations, bindings and conditions, with the helpers that compiled code always needs. */
export const CORE = `
    export { configure, dynamic, handlerCase, letCC, on, raise, reset, shift } from "segno";
    export { caught, cell, claim, closure, define, enter, invoke, link, rt, save, spill, stamp, unwinding } from "segno/internal";`;

/** Bundles and minifies `entry` for a browser. */
export async function bundle(entry) {
  const { outputFiles, metafile } = await esbuild.build({
    stdin: { contents: entry, resolveDir: ROOT },
    platform: "browser",
    format: "esm",
    bundle: true,
    minify: true,
    write: false,
    metafile: true,
  });
  return { code: outputFiles[0].contents, inputs: Object.keys(metafile.inputs) };
}
