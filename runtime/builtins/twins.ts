// What each family of twins needs to take the place of a built-in. No prototype is changed.
import { claimIfDirect } from "../control/prompts.js";
import { LEAF } from "../format.js";
import { bindTo, mayBeBound } from "../machine/bound.js";
import { apply, link, overrides } from "../machine/calls.js";
import { definePrimitives, isEarly, traitsOf } from "../machine/origin.js";
import { type Callable, hooks, rt } from "../machine/state.js";

/** A twin calls `native` for the cases that need nothing more or that must fail as it does. */
export type Twin = (self: unknown, args: unknown[], depth: number, native: Callable) => unknown;

/** What the native frames of a twin take from the stack budget. */
export const TWIN_COST = 4;

/** Makes compiled code call `twin` in place of `native`, and gives the function that stands for it. */
export function replaceBy(native: Callable, name: string, twin: Twin): Callable {
  const { [name]: dispatch } = {
    [name](this: unknown, ...args: unknown[]): unknown {
      return claimIfDirect(dispatch!) ? twin(this, args, rt.depth - TWIN_COST, native) : apply(native, this, args);
    },
  };
  Object.defineProperty(dispatch, "length", { value: native.length });
  overrides.set(native, dispatch!);
  return dispatch!;
}

/** `replaceBy` for a member of a built-in, if the engine has it. Snapshots know it by the two names. */
export function install(owner: object | undefined, ownerName: string, name: string, twin: Twin): void {
  const native = (owner as Record<string, Callable | undefined> | undefined)?.[name];
  if (native !== undefined) definePrimitives({ [`${ownerName}.${name}`]: replaceBy(native, name, twin) });
}

export const isFunction = (value: unknown): value is Callable => typeof value === "function";

/** A callback that cannot suspend is better left to the built-in itself. */
export function maySuspend(callback: unknown): boolean {
  if (typeof callback !== "function") return false;
  const traits = traitsOf(callback);
  if (traits !== undefined) return (traits & LEAF) === 0 || rt.guarded;
  if (isEarly(callback)) return true;
  // If a capture does fail in it, the error should name the callback.
  rt.callee = callback;
  if (rt.hooked) hooks.checkCall?.(overrides.get(callback) ?? callback);
  return overrides.has(callback) || mayBeBound(callback);
}

export function bind(target: Callable, self: unknown, ...args: unknown[]): Callable {
  return bindTo(overrides.get(target) ?? target, self, ...args);
}

export function withReceiver(callback: unknown, self?: unknown): unknown {
  return self === undefined ? (overrides.get(callback as object) ?? callback) : bind(callback as Callable, self);
}

/**
 * The twin of a method whose first argument is a callback. `compiled` gets the receiver and the callback, and then the
 * other arguments in an array, unless the second is `thisArg`. It is left to the built-in if `accepts` says no.
 */
export function withCallback(compiled: unknown, takesReceiver: boolean, accepts: (self: unknown) => boolean): Twin {
  return (self, args, depth, native) => {
    if (!accepts(self) || !maySuspend(args[0])) return apply(native, self, args);
    const list: unknown = Object(self);
    const callback = withReceiver(args[0], takesReceiver ? args[1] : undefined);
    return takesReceiver ? link(compiled, depth)(list, callback) : link(compiled, depth)(list, callback, args.slice(1));
  };
}

export function isConstructor(value: unknown): boolean {
  try {
    return (
      isFunction(value) && Boolean(new (new Proxy(value, { construct: () => ({}) }) as unknown as new () => object)())
    );
  } catch {
    return false;
  }
}

/** `items` as an iterable whose iterator method has been read already, or null for an array-like. */
export function iterableOf(items: Partial<Iterable<unknown>>): Iterable<unknown> | null {
  const method = items[Symbol.iterator];
  if (method === undefined || method === null) return null;
  const own = Object.getPrototypeOf(items) as Partial<Iterable<unknown>> | null;
  // A plain method is read again unnoticed, and a snapshot can hold the collection itself.
  const isPlain = own !== null && Object.getOwnPropertyDescriptor(own, Symbol.iterator)?.value === method;
  return isPlain ? (items as Iterable<unknown>) : { [Symbol.iterator]: () => apply(method, items, []) };
}
