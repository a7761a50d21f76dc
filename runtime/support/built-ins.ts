// The built-ins as they were when the runtime loaded. Optimised code takes its shortcuts only for these.
import { INLINED_METHODS, PLAIN_BUILTINS } from "../format.js";
import { sourceOf } from "../machine/origin.js";

/** No callee is equal to this. It stands for what the engine lacks, and for what a polyfill has replaced. */
const MISSING = {};

const ifNative = (value: unknown): unknown =>
  typeof value === "function" && sourceOf(value).includes("[native code]") ? value : MISSING;

const read = (from: unknown, keys: string[]): unknown =>
  keys.reduce((holder, key) => (holder as Record<string, unknown> | undefined)?.[key], from);

function listBuiltIns(): Record<string, unknown> {
  return Object.fromEntries([
    ...PLAIN_BUILTINS.map((key) => [key, ifNative(read(globalThis, key.split("$")))]),
    ...INLINED_METHODS.map((key) => [key, ifNative(read(Array.prototype, [key]))]),
    ["Array", Array],
    ["Array$prototype", Array.prototype],
    // Optimised code calls this one itself, so it must be there even if it is a polyfill.
    ["Array$isArray", Array.isArray],
  ]) as Record<string, unknown>;
}

export const builtIns: Readonly<Record<string, unknown>> = /* @__PURE__ */ listBuiltIns();
