// Registers what compiled code calls in place of the built-ins that take callbacks. No prototype is changed.
import { ARGUMENTS_SHIFT, LEAF } from "../format.js";
import { claimIfDirect } from "../control/prompts.js";
import { bindTo, mayBeBound } from "../machine/bound.js";
import { apply, link, linkOverridden, overrides } from "../machine/calls.js";
import { definePrimitives, originOf } from "../machine/origin.js";
import { type Callable, hooks, rt } from "../machine/state.js";
import * as arrays from "./arrays.js";
import { type Match, replaceMatches } from "./replace.js";
import { sort, toSorted } from "./sort.js";

/** `link` for a call that may be to a built-in. A bundle gets the twins only if some compiled code uses this. */
export const lookUp = linkOverridden;

/** A twin calls `native` for the cases that need nothing more or that must fail as it does. */
type Twin = (self: unknown, args: unknown[], depth: number, native: Callable) => unknown;

function install(owner: object, ownerName: string, name: string, twin: Twin): void {
  const native = (owner as Record<string, Callable | undefined>)[name];
  if (native === undefined) return;
  const { [name]: dispatch } = {
    [name](this: unknown, ...args: unknown[]): unknown {
      return claimIfDirect(dispatch!) ? twin(this, args, rt.depth - 4, native) : apply(native, this, args);
    },
  };
  Object.defineProperty(dispatch, "length", { value: native.length });
  overrides.set(native, dispatch!);
  definePrimitives({ [`${ownerName}.${name}`]: dispatch! });
}

/** A callback that cannot suspend is better left to the built-in itself. */
function maySuspend(callback: unknown): boolean {
  if (typeof callback !== "function") return false;
  const origin = originOf(callback);
  if (origin !== undefined) return (origin[0] & LEAF) === 0 || rt.guarded;
  // If a capture does fail in it, the error should name the callback.
  rt.callee = callback;
  if (rt.hooked) hooks.checkCall?.(overrides.get(callback) ?? callback);
  return overrides.has(callback) || mayBeBound(callback);
}

function bind(target: Callable, self: unknown, ...args: unknown[]): Callable {
  return bindTo(overrides.get(target) ?? target, self, ...args);
}

function withReceiver(callback: unknown, self: unknown): unknown {
  return self === undefined ? (overrides.get(callback as object) ?? callback) : bind(callback as Callable, self);
}

/** The items of an array-like, read before the call is announced, because reading them can run other code. */
function listOf(arrayLike: unknown): unknown[] {
  return apply((...items: unknown[]) => items, undefined, arrayLike as unknown[]);
}

function applyTo(fn: unknown, self: unknown, args: unknown[], depth: number): unknown {
  return apply(lookUp(fn, depth - (args.length >> ARGUMENTS_SHIFT), "The target"), self, args);
}

const isFunction = (value: unknown): value is Callable => typeof value === "function";

install(Function.prototype, "Function", "call", (fn, args, depth, native) =>
  isFunction(fn) ? applyTo(fn, args.shift(), args, depth) : apply(native, fn, args),
);
install(Function.prototype, "Function", "apply", (fn, args, depth, native) =>
  isFunction(fn) ? applyTo(fn, args[0], listOf(args[1] ?? []), depth) : apply(native, fn, args),
);
install(Function.prototype, "Function", "bind", (fn, args, _depth, native) =>
  isFunction(fn) ? bind(fn, args[0], ...args.slice(1)) : apply(native, fn, args),
);
install(Reflect, "Reflect", "apply", (self, args, depth, native) =>
  isFunction(args[0]) ? applyTo(args[0], args[1], listOf(args[2]), depth) : apply(native, self, args),
);

function installArrayMethod(name: string, twin: unknown, takesReceiver: boolean): void {
  install(Array.prototype, "Array", name, (self, args, depth, native) => {
    if (self === null || self === undefined || !maySuspend(args[0])) return apply(native, self, args);
    const list: unknown = Object(self);
    const callback = withReceiver(args[0], takesReceiver ? args[1] : undefined);
    return takesReceiver ? link(twin, depth)(list, callback) : link(twin, depth)(list, callback, args.slice(1));
  });
}

const { forEach, map, filter, flatMap, some, every, find, findIndex, findLast, findLastIndex, reduce, reduceRight } =
  arrays;
for (const [name, twin] of Object.entries({
  forEach,
  map,
  filter,
  flatMap,
  some,
  every,
  find,
  findIndex,
  findLast,
  findLastIndex,
})) {
  installArrayMethod(name, twin, true);
}
for (const [name, twin] of Object.entries({ reduce, reduceRight, sort, toSorted }))
  installArrayMethod(name, twin, false);

/** An iterable that `Array.from` has already read the iterator method of. */
function iterableOf(items: Partial<Iterable<unknown>>): unknown {
  const method = items[Symbol.iterator];
  if (method === undefined || method === null) return null;
  const own = Object.getPrototypeOf(items) as Partial<Iterable<unknown>> | null;
  // A plain method is read again unnoticed, and a snapshot can hold the collection itself.
  const isPlain = own !== null && Object.getOwnPropertyDescriptor(own, Symbol.iterator)?.value === method;
  return isPlain ? items : { [Symbol.iterator]: () => apply(method, items, []) };
}

function isConstructor(value: unknown): boolean {
  try {
    return (
      isFunction(value) && Boolean(new (new Proxy(value, { construct: () => ({}) }) as unknown as new () => object)())
    );
  } catch {
    return false;
  }
}

install(Array, "Array", "from", (type, args, depth, native) => {
  const [items, callback, self] = args;
  if (items === null || items === undefined || !maySuspend(callback)) return apply(native, type, args);
  const iterable = iterableOf(items);
  const visit = withReceiver(callback, self);
  const list: unknown = Object(items);
  const resultType = type === Array || !isConstructor(type) ? Array : type;
  return link(arrays.from, depth)(resultType, list, iterable, visit);
});

for (const { prototype, name } of [Map, Set]) {
  const { entries } = prototype;
  install(prototype, name, "forEach", (self, args, depth, native) => {
    if ((self as Set<unknown> | undefined)?.entries !== entries || !maySuspend(args[0]))
      return apply(native, self, args);
    const visit = withReceiver(args[0], args[1]);
    return link(arrays.forEachEntry, depth)(self, visit);
  });
}

const regExpReplace = RegExp.prototype[Symbol.replace];

for (const name of ["replace", "replaceAll"]) {
  install(String.prototype, "String", name, (self, args, depth, native) => {
    const [pattern, replacer] = args;
    if (!maySuspend(replacer)) return apply(native, self, args);
    const custom = (pattern as RegExp | undefined)?.[Symbol.replace] ?? regExpReplace;
    if (custom !== regExpReplace) return apply(native, self, args);
    const matches: Match[] = [];
    const unchanged = apply(native, self, [pattern, (...match: Match) => matches.push(match)]);
    const visit = withReceiver(replacer, undefined);
    return matches.length === 0 ? unchanged : link(replaceMatches, depth)(matches, visit);
  });
}

definePrimitives({ bindTo });
