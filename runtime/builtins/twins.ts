// What each family of twins needs to take the place of a built-in. No prototype is changed.
import { claimIfDirect } from "../control/prompts.js";
import { LEAF } from "../format.js";
import { bindTo, mayBeBound } from "../machine/bound.js";
import { apply, link, overrides } from "../machine/calls.js";
import { definePrimitives, isEarly, sourceOf, traitsOf } from "../machine/origin.js";
import { type Callable, hooks, rt } from "../machine/state.js";
import { slice } from "../support/originals.js";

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

/** Older engines lack these, so what stands there may be a polyfill. Node writes the web's classes in JavaScript. */
const MAY_BE_SCRIPT = /^(Iterator|URLSearchParams|Headers|FormData)\.|\.groupBy$/;

/** The built-ins that were patched when the runtime loaded. Each gets its twin once it is back. */
const postponed = new Set<Parameters<typeof install>>();

/** `replaceBy` for a member of a built-in, if the engine has it. Snapshots know it by the two names. */
export function install(owner: object | undefined, ownerName: string, name: string, twin: Twin): void {
  const [native, path] = [(owner as Record<string, Callable | undefined> | undefined)?.[name], `${ownerName}.${name}`];
  if (native === undefined) return;
  const isPatch = !MAY_BE_SCRIPT.test(path) && !/^function \w+\(\) \{\s+\[native code]/.test(sourceOf(native));
  if (isPatch) postponed.add([owner, ownerName, name, twin]);
  else definePrimitives({ [path]: replaceBy(native, name, twin) });
}

/** Installs the twins of built-ins with this name that are back, and gives whether any is still patched. */
export function installPostponed(name: string): boolean {
  const named = (): Parameters<typeof install>[] => [...postponed].filter((entry) => entry[2] === name);
  if (postponed.size === 0) return false;
  for (const entry of named()) if (postponed.delete(entry)) install(...entry);
  return named().length > 0;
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
    return takesReceiver
      ? link(compiled, depth)(list, callback)
      : link(compiled, depth)(list, callback, slice(args, 1));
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
