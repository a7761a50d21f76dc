// Registers what compiled code calls in place of the built-ins that take callbacks.
import { claimIfDirect } from "../control/prompts.js";
import { ARGUMENTS_SHIFT } from "../format.js";
import { bindTo } from "../machine/bound.js";
import { apply, invoke, link, linkOverridden, overrides } from "../machine/calls.js";
import { definePrimitives, sourceOf, traitsOf } from "../machine/origin.js";
import { cutTrace } from "../machine/stack-trace.js";
import { type Callable, rt } from "../machine/state.js";
import { slice } from "../support/originals.js";
import * as arrays from "./arrays.js";
import { groupBy } from "./groups.js";
import { Helper, ITERATOR_METHODS } from "./iterators.js";
import { parse, stringify } from "./json.js";
import { type Match, replaceMatches } from "./replace.js";
import { sort, toSorted } from "./sort.js";
import {
  bind,
  install,
  installPostponed,
  isConstructor,
  isFunction,
  iterableOf,
  maySuspend,
  replaceBy,
  type Twin,
  TWIN_COST,
  withCallback,
  withReceiver,
} from "./twins.js";
import * as typed from "./typed-arrays.js";
import { typedLength, TypedArray } from "./typed-results.js";

/** The native functions that `lookUp` has met. */
const examined = new WeakSet<object>();

/** `link` for a call that may be to a built-in. A bundle gets the twins only if some compiled code uses this. */
export function lookUp(fn: unknown, depth: number, text?: string): Callable {
  if (fn === nativeCall && !rt.hooked) return link(call, depth);
  if (!isFunction(fn) || traitsOf(fn) !== undefined) return link(fn, depth, text);
  if (!overrides.has(fn) && !examined.has(fn)) installLate(fn);
  return linkOverridden(fn, depth, text);
}

/** The items of an array-like, read before the call is announced, because reading them can run other code. */
function listOf(arrayLike: unknown): unknown[] {
  return apply((...items: unknown[]) => items, undefined, arrayLike as unknown[]);
}

function applyTo(fn: unknown, self: unknown, args: unknown[], depth: number): unknown {
  return apply(lookUp(fn, depth - (args.length >> ARGUMENTS_SHIFT), "The target"), self, args);
}

const { call: nativeCall } = Function.prototype;

/** It is by far the commonest twin, so it is written out, and never makes a list of its arguments. */
const { call } = {
  call(this: unknown, self: unknown, ...args: unknown[]): unknown {
    if (!claimIfDirect(call) || !isFunction(this)) return invoke(nativeCall, this, self, ...args);
    return invoke(lookUp(this, rt.depth - TWIN_COST - (args.length >> ARGUMENTS_SHIFT), "The target"), self, ...args);
  },
};
overrides.set(nativeCall, call);
definePrimitives({ "Function.call": call });

install(Function.prototype, "Function", "apply", (fn, args, depth, native) =>
  isFunction(fn) ? applyTo(fn, args[0], listOf(args[1] ?? []), depth) : apply(native, fn, args),
);
install(Function.prototype, "Function", "bind", (fn, args, _depth, native) =>
  isFunction(fn) ? bind(fn, args[0], ...slice(args, 1)) : apply(native, fn, args),
);
install(Reflect, "Reflect", "apply", (self, args, depth, native) =>
  isFunction(args[0]) ? applyTo(args[0], args[1], listOf(args[2]), depth) : apply(native, self, args),
);
install(Error, "Error", "captureStackTrace", (_self, [error, fn], _depth, native) =>
  cutTrace(native, error, fn, overrides.get(native)!),
);

const isPresent = (value: unknown): boolean => value !== null && value !== undefined;
const takesReceiver = (name: string): boolean => !/^(reduce|sort|toSorted)/.test(name);

const { from: arrayFrom, forEachEntry, ...visiting } = arrays;
const ARRAY_METHODS: Record<string, unknown> = { ...visiting, sort, toSorted };
for (const [name, method] of Object.entries(ARRAY_METHODS))
  install(Array.prototype, "Array", name, withCallback(method, takesReceiver(name), isPresent));

install(Array, "Array", "from", (type, args, depth, native) => {
  const [items, callback, self] = args;
  const isLazy = Helper.is(items) && (callback === undefined || isFunction(callback));
  if (!isLazy && !(isPresent(items) && maySuspend(callback))) return apply(native, type, args);
  const resultType = type === Array || !isConstructor(type) ? Array : type;
  const visit = callback && withReceiver(callback, self);
  if (isLazy) return link(Helper.from, depth)(resultType, items, visit);
  const iterable = iterableOf(items as object);
  const list: unknown = Object(items);
  return link(arrayFrom, depth)(resultType, list, iterable, visit);
});

const { from: typedFrom, ...typedMethods } = typed;
for (const [name, method] of Object.entries(typedMethods)) {
  const twin = withCallback(method, takesReceiver(name), (self) => typedLength(self) > 0);
  install(TypedArray.prototype, "TypedArray", name, twin);
}

install(TypedArray, "TypedArray", "from", (type, args, depth, native) => {
  const [items, callback, self] = args;
  if (!isPresent(items) || !maySuspend(callback) || !isConstructor(type)) return apply(native, type, args);
  const iterable = iterableOf(items as object);
  const list: unknown = iterable === null ? Object(items) : [...iterable];
  const visit = withReceiver(callback, self);
  return link(typedFrom, depth)(type, list, visit);
});

for (const type of [Object, Map]) {
  install(type, type.name, "groupBy", (self, args, depth, native) => {
    const isNeeded = Helper.is(args[0]) ? isFunction(args[1]) : isPresent(args[0]) && maySuspend(args[1]);
    const iterable = isNeeded && iterableOf(args[0] as object);
    if (!iterable) return apply(native, self, args);
    const keyOf = withReceiver(args[1]);
    return link(groupBy, depth)(Helper.is(args[0]) ? args[0] : iterable, keyOf, type === Map);
  });
}

const forEachOf = ({ entries }: { entries: unknown }): Twin =>
  withCallback(forEachEntry, true, (self) => (self as Set<unknown> | undefined)?.entries === entries);

for (const { prototype, name } of [Map, Set]) install(prototype, name, "forEach", forEachOf(prototype));

const { Iterator } = globalThis as { Iterator?: { prototype: object } };
for (const [name, method] of Object.entries(ITERATOR_METHODS))
  install(
    Iterator?.prototype,
    "Iterator",
    name,
    withCallback(method, false, (self) => Object(self) === self),
  );

const regExpReplace = RegExp.prototype[Symbol.replace];

for (const name of ["replace", "replaceAll"]) {
  install(String.prototype, "String", name, (self, args, depth, native) => {
    const [pattern, replacer] = args;
    if (!maySuspend(replacer)) return apply(native, self, args);
    const custom = (pattern as RegExp | undefined)?.[Symbol.replace] ?? regExpReplace;
    if (custom !== regExpReplace) return apply(native, self, args);
    const matches: Match[] = [];
    const unchanged = apply(native, self, [pattern, (...match: Match) => void (matches[matches.length] = match)]);
    const visit = withReceiver(replacer);
    return matches.length === 0 ? unchanged : link(replaceMatches, depth)(matches, visit);
  });
}

for (const [name, twin] of Object.entries({ parse, stringify })) {
  install(JSON, "JSON", name, (self, args, depth, native) => {
    if (!maySuspend(args[1])) return apply(native, self, args);
    const callback = withReceiver(args[1]);
    return link(twin, depth)(args[0], callback, args[2]);
  });
}

/** Some twins wait for their first call: Node loads its web classes only on demand, other realms come and go, and a patch is taken off. */
function installLate(fn: Callable): void {
  const [, name = "", isBuiltIn] = /^(?:function )?(\w+)\((\) \{\s+\[native code])?/.exec(sourceOf(fn)) ?? [];
  if (!isBuiltIn || !installPostponed(name)) examined.add(fn);
  for (const owner of name === "forEach" ? ["URLSearchParams", "Headers", "FormData"] : []) {
    const { prototype } = (globalThis as unknown as Record<string, typeof Headers | undefined>)[owner] ?? {};
    if (prototype?.forEach === fn) return install(prototype, owner, name, forEachOf(prototype));
  }
  if (isBuiltIn && !(fn instanceof Function) && Object.hasOwn(visiting, name))
    replaceBy(fn, name, ofAnotherRealm(name));
}

/** The twin of a method that may be that of another realm's arrays, as a test runner's sandbox has them. */
function ofAnotherRealm(name: string): Twin {
  return (self, args, depth, native) => {
    const prototype: unknown = Array.isArray(self) && Object.getPrototypeOf(self);
    if (!Array.isArray(prototype) || Reflect.get(prototype, name) !== native || !maySuspend(args[0]))
      return apply(native, self, args);
    const callback = withReceiver(args[0], takesReceiver(name) ? args[1] : undefined);
    const last = takesReceiver(name) ? prototype.constructor : slice(args, 1);
    return link(ARRAY_METHODS[name], depth)(self, callback, last);
  };
}

definePrimitives({ bindTo });
