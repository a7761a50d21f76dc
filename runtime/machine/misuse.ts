// The errors for a capture that cannot be made. They work out why, because the remedies differ.
import { nameOf, type SegnoError } from "../errors.js";
import { copiesLoaded } from "./units.js";
import { callerOfEntry, callerOfOperator, type NativeCaller } from "./native-callers.js";
import { sourceOf } from "./origin.js";
import { misuse } from "./owners.js";
import { type Entry, OUTSIDE, rt, type Scope } from "./state.js";
import { trampoline } from "./trampoline.js";

const ADD_PLUGIN =
  'Run it with "node --import segno/register", or add "segno/babel" to your Babel plugins ' +
  '(or "segno/unplugin" to your bundler).';

/** A function that still holds the directive never went through the plugin, which removes it. */
function missedThePlugin(fn: unknown): boolean {
  return typeof fn === "function" && /\{\s*(["'])use cps\1/.test(sourceOf(fn));
}

const READ_FIRST = "To read an iterator helper whose callbacks suspend, call its toArray() first.";
const MARK_IT =
  'Start it with "use cps": an async function needs a mark of its own, even in a marked file. ' +
  "For a library's function, use override(), or compile the library with a bundler's option all. " +
  `If the mark is there already, the plugin did not run. ${ADD_PLUGIN}`;

const REMEDIES: Record<NativeCaller["kind"], string> = {
  function: MARK_IT,
  getter: "An accessor cannot be compiled: make it a method.",
  setter: "An accessor cannot be compiled: make it a method.",
  constructor:
    "A constructor and the initialisers of fields cannot be compiled: make this call before new and pass the result " +
    "in, or make it in a static method.",
  generator: "A generator cannot be compiled: make this call in the loop that reads it, or pass it the result.",
  "built-in":
    "That built-in has no compiled twin here: make this call before or after it, or write it as a loop. " + READ_FIRST,
  language:
    "The language calls that method implicitly: call it by name, or make this call before it is needed. " + READ_FIRST,
};

function describe({ kind, name }: NativeCaller): string {
  if (kind === "language") return `the implicit call of ${name}`;
  const what = kind === "function" ? "native function" : kind;
  return name === "" ? `a ${what}` : `the ${what} ${name}`;
}

const TWO_COPIES =
  'Two copies of segno are loaded, and code that uses one is native to the other. Keep one ("npm dedupe").';

function remedy({ kind }: NativeCaller, native: unknown): string {
  if (copiesLoaded() > 1) return TWO_COPIES;
  if (missedThePlugin(native)) return `The code has "use cps", but the plugin did not compile it. ${ADD_PLUGIN}`;
  return REMEDIES[kind];
}

const UNKNOWN: NativeCaller = { kind: "function", name: "" };

/** `operator` is the function that normal code has called, and `name` is what the message calls it. */
export function notCompiled(operator: object, name: string): SegnoError {
  const caller = callerOfOperator(operator) ?? UNKNOWN;
  return misuse(
    "SEGNO_NOT_COMPILED",
    `${name} was called from ${describe(caller)}: code that was not compiled cannot be captured. ${remedy(caller, rt.callee)}`,
  );
}

export function unmarked(): SegnoError {
  const message =
    `cps() got a function that was not compiled. Write the function inline, as in cps(() => …), and import cps ` +
    `from "segno". If it is inline, the plugin did not run. ${ADD_PLUGIN}`;
  return misuse("SEGNO_NOT_COMPILED", copiesLoaded() > 1 ? TWO_COPIES : message);
}

/** `operator` has a delimiter, but it is on the far side of `entry`. */
export function nativeFrame(operator: string, { via, entered, owner }: Entry): SegnoError {
  if (owner !== null) {
    const message =
      `${operator} cannot capture through a native frame: the body of iterate, solutions, runAsync, a process or an ` +
      "async function is driven by normal code. Call it outside that body, or make an async function a plain one " +
      "that uses wait. For a search, use findFirst or findAll.";
    return misuse("SEGNO_NATIVE_FRAME", message);
  }
  const caller = callerOfEntry(trampoline, entered, via) ?? UNKNOWN;
  const native = caller.kind === "function" && caller.name !== "" ? caller.name : describe(caller);
  const called = entered === null || caller.kind === "language" ? "" : ` (the caller of ${nameOf(entered)})`;
  return misuse(
    "SEGNO_NATIVE_FRAME",
    `${operator} cannot capture through the native frame of ${native}${called}. ${remedy(caller, via)}`,
  );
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
