// The errors for a capture that cannot be made. They work out why, because the remedies differ.
import { nameOf, SegnoError } from "../errors.js";
import { copiesLoaded } from "./units.js";
import { originOf } from "./origin.js";
import { type Entry, OUTSIDE, rt, type Scope } from "./state.js";

const ADD_PLUGIN =
  'Run it with "node --import segno/register", or add "segno/babel" to your Babel plugins ' +
  '(or "segno/unplugin" to your bundler).';

/** A function that still holds the directive never went through the plugin, which removes it. */
function missedThePlugin(fn: unknown): boolean {
  return typeof fn === "function" && /\{\s*(["'])use cps\1/.test(Function.prototype.toString.call(fn));
}

/** The name of the native function that was last called, if it is still on the stack. */
function runningNative(fn: unknown): string | undefined {
  if (typeof fn !== "function" || originOf(fn) !== undefined) return undefined;
  const name = nameOf(fn);
  const errors = Error as { stackTraceLimit?: number };
  const limit = errors.stackTraceLimit;
  errors.stackTraceLimit = Infinity;
  const stack = String(new Error().stack);
  errors.stackTraceLimit = limit;
  return stack.split(/[\s.@]/).includes(name) ? name : undefined;
}

function remedy(native: unknown): string {
  if (copiesLoaded() > 1) {
    return 'Two copies of segno are loaded, and code that uses one is native to the other. Keep one ("npm dedupe").';
  }
  if (missedThePlugin(native)) return `The code has "use cps", but the plugin did not compile it. ${ADD_PLUGIN}`;
  return (
    'Start the native function with "use cps". Constructors, accessors, generators and async functions without a mark of ' +
    "their own stay native: move the call out of them. For a library's function, use override() or the option all. " +
    `If the mark is there already, the plugin did not run. ${ADD_PLUGIN}`
  );
}

export function notCompiled(operator: string, native: unknown = rt.callee): SegnoError {
  const name = runningNative(native);
  const caller = name === undefined ? "a native function" : `the native function ${name}`;
  return new SegnoError(
    "SEGNO_NOT_COMPILED",
    `${operator} was called from ${caller}: code that was not compiled cannot be captured. ${remedy(native)}`,
  );
}

export function unmarked(fn: unknown): SegnoError {
  const message =
    `cps() got a function that was not compiled. Write the function inline, as in cps(() => …), and import cps ` +
    `from "segno". If it is inline, the plugin did not run. ${ADD_PLUGIN}`;
  return new SegnoError("SEGNO_NOT_COMPILED", copiesLoaded() > 1 ? remedy(fn) : message);
}

/** `operator` has a delimiter, but it is on the far side of `entry`. */
export function nativeFrame(operator: string, { via, entered, owner }: Entry): SegnoError {
  if (owner !== null) {
    const message =
      `${operator} cannot capture through a native frame: the body of iterate, solutions, runAsync, a process or a ` +
      "marked async function is driven by normal code. Call it outside that body. For a search, use findFirst or findAll.";
    return new SegnoError("SEGNO_NATIVE_FRAME", message);
  }
  const name = runningNative(via);
  const native = name === undefined ? "a native frame" : `the native frame of ${name}`;
  const called = entered === null ? "" : ` (the caller of ${nameOf(entered)})`;
  return new SegnoError("SEGNO_NATIVE_FRAME", `${operator} cannot capture through ${native}${called}. ${remedy(via)}`);
}

/** The error for an operator whose delimiter is not in the current entry. `isBeyond` tests the scopes outside it. */
export function noDelimiter(
  operator: string,
  isBeyond: (scope: Scope) => boolean,
  missing: () => SegnoError,
): SegnoError {
  const { entry } = rt.scope;
  for (let scope = rt.scope; scope !== OUTSIDE; scope = scope.parent) {
    if (isBeyond(scope)) return nativeFrame(operator, entry);
  }
  return missing();
}
