// A bound function adds no frame of its own, so its target may unwind straight to the compiled code that called it.
import { COMPILED, LEAF } from "../format.js";
import { isEarly, listedOriginOf, sourceOf, stamp, traitsOf } from "./origin.js";
import type { Callable } from "./state.js";

const { bind, [Symbol.hasInstance]: hasInstance } = Function.prototype;
const { apply, defineProperty, deleteProperty } = Reflect;

/** `bind` for compiled code. It is the factory in the result's origin, and the target follows it. */
export function bindTo(target: Callable, self: unknown, ...args: unknown[]): Callable {
  const bound = apply(bind, target, [self, ...args]) as Callable;
  return stamp(bound, [
    (traitsOf(target) ?? (isEarly(target) ? COMPILED : LEAF)) & (COMPILED | LEAF),
    bindTo,
    target,
    self,
    ...args,
  ]);
}

/** The text of every bound function, in engines that do not put its name there. */
const BOUND_TEXT = sourceOf(bind.call(() => {}, null) as object);

/** Whether normal code may have made this function with `bind`. */
export const mayBeBound = (fn: unknown): boolean => typeof fn === "function" && sourceOf(fn) === BOUND_TEXT;

const knownTargets = new WeakMap<object, object>();

export function isBoundTo(callee: unknown, fn: object): boolean {
  const origin = listedOriginOf(callee);
  if (origin !== undefined) return origin[1] === bindTo && (origin[2] === fn || isBoundTo(origin[2], fn));
  if (traitsOf(callee) !== undefined || !mayBeBound(callee)) return false;
  if (!knownTargets.has(callee as object) && answersFor(callee, fn)) knownTargets.set(callee as object, fn);
  return knownTargets.get(callee as object) === fn;
}

/** The language shows a bound function's target in one way only: `instanceof` asks the target in its place. */
function answersFor(bound: unknown, fn: object): boolean {
  function value(this: unknown): boolean {
    return this === fn;
  }
  if (Object.hasOwn(fn, Symbol.hasInstance) || !defineProperty(fn, Symbol.hasInstance, { value, configurable: true }))
    return false;
  try {
    return apply(hasInstance, bound, [undefined]) as boolean;
  } finally {
    deleteProperty(fn, Symbol.hasInstance);
  }
}
