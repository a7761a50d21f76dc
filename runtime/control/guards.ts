// Control over the boundary between compiled and native code. Until one of these is used, calls pay nothing for it.
import { badArgument, expectFunction, nameOf, SegnoError } from "../errors.js";
import { COMPILED } from "../format.js";
import { claim, enter, overrides } from "../machine/calls.js";
import { unmarked } from "../machine/misuse.js";
import { definePrimitives, hasTrait, isEarly } from "../machine/origin.js";
import { within } from "../machine/scopes.js";
import { BINDING, type Callable, hooks, OUTSIDE, rt, Scope } from "../machine/state.js";
import { findInScope } from "./dynamic.js";

type AnyFunction = (this: never, ...args: never[]) => unknown;

/** Whether `value` is a compiled function, or an operator of the runtime. */
export function isCps(value: unknown): boolean {
  return hasTrait(value, COMPILED) || (typeof value === "function" && isEarly(value));
}

/** Marks an inline function, as `"use cps"` does. It throws if the function was not compiled. */
export function cps<Fn extends AnyFunction>(fn: Fn): Fn {
  expectFunction("cps", fn);
  if (!isCps(fn)) throw unmarked();
  return fn;
}

function replace(operator: string, native: AnyFunction, replacement: Callable): () => void {
  expectFunction(operator, native);
  if (isCps(native))
    throw badArgument(operator, "a native function, because compiled ones are linked directly", native);
  const previous = overrides.get(native);
  overrides.set(native, replacement);
  rt.hooked = true;
  return () => void (previous === undefined ? overrides.delete(native) : overrides.set(native, previous));
}

/** Makes compiled code call `compiled` wherever it calls `native`. Returns a function that undoes this. */
export function override<Fn extends AnyFunction>(native: Fn, compiled: NoInfer<Fn>): () => void {
  expectFunction("override", compiled);
  return replace("override", native, compiled as unknown as Callable);
}

/** Makes it an error for compiled code to call `native`. Returns a function that undoes this. */
export function forbid(native: AnyFunction, message?: string): () => void {
  return replace("forbid", native, () => {
    const reason = message ?? "It was forbidden with forbid(); call it from normal code instead.";
    throw new SegnoError("SEGNO_FORBIDDEN", `Compiled code may not call ${nameOf(native)}. ${reason}`);
  });
}

export const STRICT = "strict";
export const NO_NESTING = "withoutNesting";

function checkCall(fn: object): void {
  if (isCps(fn) || findInScope(STRICT) === undefined) return;
  throw new SegnoError(
    "SEGNO_STRICT",
    `Inside strict(), compiled code may not call the native function ${nameOf(fn)}. ` +
      'Mark it with "use cps", give it an override(), or call it outside strict().',
  );
}

function checkEntry(fn: object | null): void {
  if (findInScope(NO_NESTING) === undefined) return;
  throw new SegnoError(
    "SEGNO_NESTED",
    `Inside withoutNesting(), native code may not call ${fn === null ? "compiled code" : `the compiled function ${nameOf(fn)}`}. ` +
      'Mark its caller with "use cps", or give that caller an override().',
  );
}

/** Turns on the checks that a scope with this key needs. They stay on, because a continuation can bring it back. */
export function arm(key: unknown): void {
  if (key === STRICT) {
    hooks.checkCall = checkCall;
    rt.hooked = true;
  } else if (key === NO_NESTING) {
    hooks.checkEntry = checkEntry;
    // Even a callback that cannot suspend now needs the twin of a built-in, which only a hooked call is sure to find.
    rt.guarded = rt.hooked = true;
  }
}

function guarded<Result>(operator: object, key: string, body: () => Result): Result {
  const depth = claim(operator);
  if (depth < 0) return enter(operator, [body]);
  expectFunction(key, body);
  arm(key);
  return within(new Scope(rt.scope, BINDING, key, true), depth, body);
}

/** Runs `body`. Inside it, compiled code that calls a native function with no override gets an error. */
export function strict<Result>(body: () => Result): Result {
  return guarded(strict, STRICT, body);
}

/** Runs `body`. Inside it, native code that calls back into compiled code gets an error. */
export function withoutNesting<Result>(body: () => Result): Result {
  return guarded(withoutNesting, NO_NESTING, body);
}

/** How many calls from normal code into compiled code are in progress. It is 0 outside compiled code. */
export function trampolineDepth(): number {
  let depth = 0;
  for (let scope = rt.scope; scope !== OUTSIDE; scope = scope.entry.scope.parent) depth++;
  return depth;
}

definePrimitives({ isCps, cps, override, forbid, strict, withoutNesting, trampolineDepth });
