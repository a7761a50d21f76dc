// The calling convention. A compiled function is one ordinary function object. Its caller names it in `rt.callee`
// just before the call; a function that does not find itself there was called by normal code, and starts a trampoline.
import { show } from "../errors.js";
import { CALL_COST, HAS_ENTRY } from "../format.js";
import { isBoundTo } from "./bound.js";
import { listedOriginOf } from "./origin.js";
import { Region } from "./regions.js";
import { type Callable, type Code, Entry, hooks, newFrame, rt } from "./state.js";
import { capture } from "./unwind.js";
import { trampoline } from "./trampoline.js";

export const { apply } = Reflect;

/** `invoke(fn, self, ...args)` calls `fn` without reading any of its properties. */
export const invoke = Function.prototype.call.bind(Function.prototype.call) as (
  fn: unknown,
  self: unknown,
  ...args: unknown[]
) => unknown;

/** What compiled code calls in place of a native function. */
export const overrides = new WeakMap<object, Callable>();

/**
 * Announces a call and returns the function to call. Nothing may run between the two.
 * `text` is the callee's source text. Library code gives none, and `strict` does not apply to it.
 */
export function link(fn: unknown, depth: number, text?: string): Callable {
  if (rt.hooked || typeof fn !== "function") return linkOverridden(fn, depth, text);
  rt.depth = depth;
  return (rt.callee = fn as Callable);
}

/** `link`, after looking for an override and asking the guards. */
export function linkOverridden(fn: unknown, depth: number, text?: string): Callable {
  if (typeof fn !== "function") throw new TypeError(`${text ?? show(fn)} is not a function`);
  const override = overrides.get(fn);
  if (override === undefined && text !== undefined) hooks.checkCall?.(fn);
  rt.depth = depth;
  return (rt.callee = override ?? (fn as Callable));
}

/** The entry for statically linked calls, if `fn` is exported and has one. Importers cache it. */
export function entryOf(fn: unknown): unknown {
  const origin = listedOriginOf(fn);
  return origin !== undefined && (origin[0] & HAS_ENTRY) !== 0 ? origin[2] : null;
}

/** A function's first act: the stack budget for its own calls, or -1 if it must go through `enter`. It may pass `EARLY_MARK` too. */
export function claim(fn: object): number {
  if (rt.callee !== fn || rt.depth < CALL_COST) return -1;
  rt.callee = null;
  return rt.depth - CALL_COST;
}

/** Whether compiled code is calling `fn` itself, or through `bind`, which adds no frame of its own. */
export function isCallee(fn: object): boolean {
  return rt.callee === fn || (rt.callee !== null && isBoundTo(rt.callee, fn));
}

const applyFunction: Code = ({ a: fn, b: self, c: args, d: newTarget }, _value, depth) => {
  rt.callee = fn;
  rt.depth = depth + CALL_COST;
  if (newTarget !== undefined) rt.newTarget = newTarget;
  return apply(fn as Callable, self, args as unknown[]);
};

/** Return this to call `fn` from the trampoline, which first puts the current scope's context in force. */
export function callLater(fn: unknown, args: unknown[]): never {
  return capture(applyFunction, fn, undefined, args);
}

/** The slow way into a function: its caller is normal code, or the stack budget has run out. */
export function enter<T>(fn: object, args: ArrayLike<unknown>, self?: unknown, newTarget?: unknown): T {
  if (newTarget !== undefined || !isCallee(fn)) {
    const entry = new Entry(fn, new Region(rt.scope.region), null);
    return trampoline(entry, newFrame(null, applyFunction, 0, fn, self, args, newTarget), entry.scope, undefined) as T;
  }
  // The call came through `bind`, and making it again takes two more frames.
  if ((rt.depth -= 2 * CALL_COST) >= CALL_COST) return apply((rt.callee = fn as Callable), self, args) as T;
  rt.callee = null;
  return capture(applyFunction, fn, self, args);
}

/** `enter` calls a constructor again as a plain function, so `new.target` comes by a register. */
export function takeNewTarget(): unknown {
  const target = rt.newTarget;
  rt.newTarget = undefined;
  return target;
}

const applyDirect: Code = ({ a: direct, b: args }, _value, depth) => {
  (args as number[])[0]! += depth;
  return apply(direct as Callable, undefined, args as unknown[]);
};

/** Goes on with a statically linked call from the trampoline, on an empty stack. `args` begin with its cost. */
export function spill(direct: Callable, args: unknown[]): never {
  return capture(applyDirect, direct, args);
}

/** A function that cannot suspend needs no trampoline, but `withoutNesting` still applies to it. */
export function admit(fn: object): void {
  if (isCallee(fn)) rt.callee = null;
  else hooks.checkEntry?.(fn);
}
