// Plain objects, instances of registered classes, and the properties of any object.
import {
  classesByPrototype,
  classNamed,
  hasPrivateState,
  heirOf,
  type RegisteredClass,
  registerClass,
} from "../../classes.js";
import { Returning, Thunk } from "../../control/by-hand.js";
import { Restarting } from "../../control/restarts.js";
import { Dynamic, Env } from "../../control/dynamic.js";
import { PromptTag } from "../../control/prompts.js";
import { SegnoError } from "../../errors.js";
import { count, expectType, mismatch, text, Unstorable } from "../errors.js";
import { readMember } from "../names/paths.js";
import { cached, Draft, draft, kind, pairsOf } from "../records.js";
import type { Reader } from "../reader.js";
import type { Writer } from "../writer.js";
import { containerOf } from "./data.js";
import { isA, twinOf } from "./realms.js";
import { needsCodec, unregistered } from "./remedies.js";
import { isZodFailure, zodErrorOf } from "./zod.js";

for (const [name, type] of Object.entries({ Dynamic, Env, PromptTag, Restarting, Returning, SegnoError, Thunk })) {
  registerClass<object, never>(type, `segno.${name}`);
}

const [WRITABLE, ENUMERABLE, CONFIGURABLE] = [1, 2, 4];
/** How far an object is locked, and the flags that its properties have at most. */
const LOCKS = [(object: object) => object, Object.preventExtensions, Object.seal, Object.freeze];
const USUAL_FLAGS = [7, 7, WRITABLE | ENUMERABLE, ENUMERABLE];

const lockOf = (object: object): number =>
  Object.isExtensible(object) ? 0 : Object.isFrozen(object) ? 3 : Object.isSealed(object) ? 2 : 1;

/** A property with unusual flags, or with accessors. */
class Described {
  readonly descriptor: PropertyDescriptor;

  constructor(flags: unknown, rest: PropertyDescriptor) {
    const has = (flag: number): boolean => (count(flags) & flag) !== 0;
    this.descriptor = {
      enumerable: has(ENUMERABLE),
      configurable: has(CONFIGURABLE),
      ...("value" in rest ? { writable: has(WRITABLE) } : {}),
      ...rest,
    };
  }
}

function addProperties(parts: unknown[], object: object, keys: readonly PropertyKey[], lock: number): Draft {
  for (const key of keys) {
    const property = Object.getOwnPropertyDescriptor(object, key)!;
    const flags =
      (property.writable ? WRITABLE : 0) |
      (property.enumerable ? ENUMERABLE : 0) |
      (property.configurable ? CONFIGURABLE : 0);
    // Newer engines keep an error's stack behind an accessor.
    if (key === "stack" && isA(object, Error)) parts.push(key, draft("property", flags | WRITABLE, object.stack));
    else if (isZodFailure(object, key, property)) parts.push(key, Reflect.get(object, key));
    else if (!("value" in property)) parts.push(key, draft("accessor", flags, property.get, property.set));
    else parts.push(key, flags === USUAL_FLAGS[lock] ? property.value : draft("property", flags, property.value));
  }
  return new Draft(parts);
}

/** `extended BASE CLASS LOCK PROPERTIES…`. The class is a registered name, an error's class, null, or undefined for that of the base. */
export function extended(object: object, base: Draft, keys: readonly PropertyKey[], type?: unknown): Draft {
  const lock = lockOf(object);
  return keys.length === 0 && lock === 0 && type === undefined
    ? base
    : addProperties(["extended", base, type, lock], object, keys, lock);
}

const { toString } = Object.prototype;

/** A short way for what most data is made of. It gives undefined for any other object. */
export function draftOfPlain(object: object): Draft | undefined {
  if (Object.getPrototypeOf(object) !== Object.prototype || toString.call(object) !== "[object Object]")
    return undefined;
  if (Object.hasOwn(object, "constructor")) return undefined;
  const keys = Reflect.ownKeys(object);
  if (Object.isExtensible(object)) return addProperties(["object"], object, keys, 0);
  return Symbol.toStringTag in object ? undefined : extended(object, draft("object"), keys);
}

const privateState = new WeakMap<object, boolean>();
const isOpaque = (type: object): boolean => cached(privateState, type, () => hasPrivateState(type));

export function draftOfObject(object: object, writer: Writer): Draft | Unstorable {
  let prototype = Object.getPrototypeOf(object) as object | null;
  const registered = prototype === null ? undefined : (classesByPrototype.get(prototype) ?? heirOf(object));
  if (prototype !== null && !(object instanceof Object)) prototype = twinOf(prototype);
  if (registered?.isMinified) {
    return new Unstorable(
      `an instance of a class that is registered as "${registered.name}", a name that a minifier may have chosen`,
      'Give it one that lasts: registerClass(Class, "Name").',
    );
  }
  if (registered?.codec !== undefined)
    return Object.assign(draft("coded", registered.name, registered.codec.save(object)), { isAcyclic: true });
  if (registered !== undefined && isOpaque(registered.type)) return needsCodec(registered.type);
  if (readMember(readMember(object, "constructor"), "prototype") === object)
    return new Unstorable(
      "the prototype of a class with no module-level name",
      "Declare the class at the top of a module.",
    );
  const [base, usual, keys] = containerOf(object, writer) ?? [null, Object.prototype, Reflect.ownKeys(object)];
  const isOrdinary = prototype === usual || prototype === null;
  if (isOrdinary && base === null && keys.includes(Symbol.toStringTag) && !Object.isExtensible(object))
    return unregistered(object, writer, "module");
  if (prototype === usual && base === null && Object.isExtensible(object))
    return addProperties(["object"], object, keys, 0);
  if (isOrdinary || registered !== undefined)
    return extended(
      object,
      base ?? draft("object"),
      keys,
      prototype === usual ? undefined : (registered?.name ?? null),
    );
  const zod = zodErrorOf(object, writer);
  if (zod !== undefined) return extended(object, ...zod);
  return isA(object, Error) ? draftOfForeignError(object, base!, keys, writer) : unregistered(object, writer);
}

/**
 * An error must be storable whatever threw it. It keeps its class if that has a name. Else it gets the nearest above
 * that has one, and keeps its `name` and `code`.
 */
function draftOfForeignError(error: Error, base: Draft, keys: PropertyKey[], writer: Writer): Draft | Unstorable {
  const own = Object.getPrototypeOf(error) as object;
  let nearest: Draft | string | undefined;
  for (let link = own; nearest === undefined && link instanceof Error; link = Object.getPrototypeOf(link) as object) {
    const type = readMember(link, "constructor") as object;
    if (readMember(type, "prototype") !== link) continue;
    if (isOpaque(type)) {
      if (link === own && writer.namer.pathOf(type, writer.unit, false) !== undefined) return needsCodec(type);
      continue;
    }
    const registered = classesByPrototype.get(link);
    if (registered !== undefined) {
      if (registered.codec === undefined && !registered.isMinified) nearest = registered.name;
      continue;
    }
    const path = writer.namer.classPath(type, writer.unit);
    if (path?.[0] === "global") break;
    if (path === undefined || type === globalThis.DOMException) continue;
    nearest = draft("name", ...path);
    if (link === own) return extended(error, base, keys, nearest);
  }
  const { parts } = addProperties(["extended", base, nearest, 0], error, keys, 0);
  for (const key of ["name", "message", "code"]) {
    if (!keys.includes(key) && key in error)
      parts.push(key, draft("property", WRITABLE | CONFIGURABLE, Reflect.get(error, key)));
  }
  return new Draft(parts);
}

function setProperties(object: object, fields: unknown[]): void {
  for (const [key, value] of pairsOf(fields)) {
    expectType(typeof key === "string" || typeof key === "symbol", "a key");
    const descriptor =
      value instanceof Described ? value.descriptor : { value, writable: true, enumerable: true, configurable: true };
    expectType(Reflect.defineProperty(object, key as PropertyKey, descriptor), "a property that can be defined");
  }
}

function storedClass(name: unknown, { migration }: Reader): RegisteredClass {
  const registered = classNamed(text(name)) ?? classNamed(migration.class?.({ name: text(name) }) ?? "");
  if (registered !== undefined) return registered;
  throw mismatch(
    `it holds an instance of the class "${name as string}", which is not registered`,
    `Call registerClass with that name first, or give the name that it has now with the migration { class: () => "…" }.`,
  );
}

function prototypeFor(type: unknown, base: unknown, reader: Reader): object | null {
  if (type === null) return null;
  if (typeof type === "string") {
    const { codec, type: registered } = storedClass(type, reader);
    if (codec === undefined) return registered.prototype;
    throw mismatch(
      `the class "${type}" has a codec, and an instance was saved without one`,
      "Register the new form under another name, and keep the old.",
    );
  }
  const prototype = readMember(type, "prototype");
  expectType(base instanceof Error && prototype instanceof Error, "the class of an error");
  return prototype as object;
}

const optionalFunction = (value: unknown): undefined => (
  expectType(value === undefined || typeof value === "function", "an accessor"),
  value as undefined
);

export const OBJECT_KINDS = {
  object: kind({ needs: 0, create: (_fields, reader) => reader.own({}), fill: setProperties }),
  extended: kind({
    needs: 2,
    create([base, type], reader) {
      expectType(reader.owns(base), "an object of the snapshot's own");
      if (type !== undefined)
        expectType(
          Reflect.setPrototypeOf(base as object, prototypeFor(type, base, reader)),
          "an object that can take a class",
        );
      return base as object;
    },
    fill(object, [lock, ...fields]) {
      expectType(count(lock) < LOCKS.length, "a lock");
      setProperties(object, fields);
      LOCKS[lock as number]!(object);
    },
  }),
  property: kind({
    needs: 1,
    create: ([flags]) => new Described(flags, { value: undefined }),
    fill: ({ descriptor }, [value]) => void (descriptor.value = value),
  }),
  accessor: kind({
    needs: 3,
    create: ([flags, get, set]) => new Described(flags, { get: optionalFunction(get), set: optionalFunction(set) }),
  }),
  coded: kind({
    needs: 2,
    create([name, saved], reader) {
      const { codec } = storedClass(name, reader);
      if (codec !== undefined) return codec.load(saved);
      throw mismatch(
        `an instance of the class "${name as string}" was saved by a codec that it no longer has`,
        "Register it with that codec again.",
      );
    },
  }),
};
