// What compiled code needs to build objects and classes whose methods were lifted out of them.
import { NEEDS_HOME } from "../format.js";
import { listedOriginOf } from "../machine/origin.js";
import type { Cell } from "../machine/cells.js";

const { defineProperty, getOwnPropertyDescriptor, getPrototypeOf } = Object;

export function toKey(key: unknown): PropertyKey {
  if (typeof key === "string" || typeof key === "symbol") return key;
  return Reflect.ownKeys({ [key as PropertyKey]: 0 })[0]!;
}

/** Names a function or class after its key, as the language does. A class with a static `name` keeps it. */
export function named<F extends object>(fn: F, key: PropertyKey, prefix = ""): F {
  const name = typeof key !== "symbol" ? String(key) : key.description === undefined ? "" : `[${key.description}]`;
  const own = getOwnPropertyDescriptor(fn, "name");
  return own?.value === "" && !own.writable ? defineProperty(fn, "name", { value: prefix + name }) : fn;
}

/** An object to spread in place of `[key]: fn`, where `fn` takes its name from the key. */
export function namedProperty(key: PropertyKey, fn: object): object {
  return { [key]: named(fn, key) };
}

/** Tells a method that uses `super` which object it belongs to, unless it already has one. */
export function setHome<F>(method: F, home: object): F {
  const origin = listedOriginOf(method);
  if (origin !== undefined && (origin[0] & NEEDS_HOME) !== 0) (origin[2] as Cell).v ??= home;
  return method;
}

/** Makes an object literal the home of its methods that use `super`. */
export function adopt(object: object): object {
  for (const key of Reflect.ownKeys(object)) {
    for (const method of Object.values(getOwnPropertyDescriptor(object, key)!)) setHome(method, object);
  }
  return object;
}

/** A run of a literal's plain properties, or one accessor, or its `__proto__`. */
type Part = [kind: "properties", object] | [kind: "get" | "set", PropertyKey, object] | [kind: "prototype", unknown];

/** Builds an object literal that has accessors. */
export function assemble(...parts: Part[]): object {
  const object = {};
  for (const part of parts) {
    if (part[0] === "prototype") {
      if (part[1] === null || Object(part[1]) === part[1]) Object.setPrototypeOf(object, part[1] as object | null);
    } else if (part[0] === "properties") {
      Object.defineProperties(object, Object.getOwnPropertyDescriptors(part[1]));
    } else {
      const accessor = named(part[2], part[1], `${part[0]} `);
      defineProperty(object, part[1], { [part[0]]: accessor, enumerable: true, configurable: true });
    }
  }
  return object;
}

/**
 * Swaps a class's placeholders for its compiled methods. A placeholder holds the method's place and key, returns the
 * method, and has a `length` that no other method of the class has.
 */
export function installMethods(type: { prototype: object }, length: number): void {
  // No `for…of`: defining a class must not depend on `Array.prototype[Symbol.iterator]`.
  [type, type.prototype].forEach((home) => {
    let hasChanged = false;
    Reflect.ownKeys(home).forEach((key) => {
      const placeholder: unknown = getOwnPropertyDescriptor(home, key)!.value;
      if (typeof placeholder !== "function" || placeholder === type || placeholder.length !== length) return;
      defineProperty(home, key, { value: setHome(named(placeholder(), key), home) });
      hasChanged = true;
    });
    if (hasChanged) forgetChanges(home);
  });
}

const [FIRST, SECOND] = [Symbol(), Symbol()];

/**
 * V8 inlines a method only if its property has never changed. It forgets that when it turns an object into a dictionary,
 * as a deletion makes it do, and back, as it does for a prototype that is enumerated.
 */
function forgetChanges(home: object): void {
  [FIRST, SECOND].forEach((key) => defineProperty(home, key, { configurable: true }));
  [FIRST, SECOND].forEach((key) => Reflect.deleteProperty(home, key));
  for (const _ in Object.create(home) as object) break;
}

function superBase(home: Cell): object {
  const base: object | null = getPrototypeOf(home.v);
  if (base === null) throw new TypeError("Cannot use super in an object that has no prototype");
  return base;
}

function superSet(base: object, key: unknown, value: unknown, self: unknown): boolean {
  return Reflect.set(base, key as PropertyKey, value, self);
}

export function superGet(home: Cell, self: unknown, key: unknown): unknown {
  return Reflect.get(superBase(home), key as PropertyKey, self);
}

/** `super[key]` as a callee in native code. */
export function superMethod(home: Cell, self: unknown, key: unknown): unknown {
  const method = superGet(home, self, key);
  return typeof method === "function" ? (...args: unknown[]) => Reflect.apply(method, self, args) : method;
}

/** `super[key]` as an assignment target. A failed write is silent in sloppy code. */
export function superTarget(home: Cell, self: unknown, key: unknown, silent?: 1): { w: unknown } {
  return {
    get w() {
      return superGet(home, self, key);
    },
    set w(value) {
      if (superSet(superBase(home), key, value, self) || silent) return;
      throw new TypeError(`Cannot assign to read only property '${String(key)}' of object`);
    },
  };
}

export function deleteSuper(): never {
  throw new ReferenceError("Unsupported reference to 'super'");
}

/** A prototype through which a lifted native method's own `super` reaches that of its real home. */
export function superProxy(home: Cell): object {
  return new Proxy(
    {},
    {
      get: (_target, key, self) => superGet(home, self, key),
      set: (_target, key, value, self) => superSet(superBase(home), key, value, self),
    },
  );
}

/** The rest element of an object pattern. */
export function without(source: unknown, taken: unknown[]): object {
  const from = Object(source) as Record<PropertyKey, unknown>;
  const rest = {};
  for (const key of Reflect.ownKeys(from)) {
    if (taken.includes(key) || !getOwnPropertyDescriptor(from, key)?.enumerable) continue;
    defineProperty(rest, key, { value: from[key], writable: true, enumerable: true, configurable: true });
  }
  return rest;
}

/** The tag that gives a template's strings object. */
export function strings(template: TemplateStringsArray): TemplateStringsArray {
  return template;
}

/** Gives `export default function () {}` its name back. The compiler had to bind it to another. */
export function rename(fn: object, name: string): void {
  defineProperty(fn, "name", { value: name });
}
