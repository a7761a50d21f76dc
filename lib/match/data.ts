// How patterns read and rebuild the kinds of data. Nothing here changes a value that it is given.
import { equal } from "../logic/equality.js";
import "../logic/stored.js";
import { Cons, isObject, isRecord } from "../logic/terms.js";
import { LVar } from "../logic/variables.js";

export const MISSING = Symbol("missing");

/** What `{…}` matches: a Map, or any other object that is not a sequence or a Set. */
export function isKeyed(value: unknown): value is object {
  return isObject(value) && !Array.isArray(value) && !(value instanceof Set) && !(value instanceof Cons);
}

/** The key or member of `collection` that equals `key`, or `MISSING`. */
export function findKey(collection: ReadonlyMap<unknown, unknown> | ReadonlySet<unknown>, key: unknown): unknown {
  if (collection.has(key)) return key;
  if (isObject(key)) for (const other of collection.keys()) if (equal(key, other)) return other;
  return MISSING;
}

/** A missing key reads as null. A class's getters count, but not what every object inherits. */
export function lookUp(keyed: object, key: unknown): unknown {
  if (keyed instanceof Map) {
    const found = findKey(keyed, key);
    return found === MISSING ? null : keyed.get(found);
  }
  if (Object(key) === key) return null;
  const name = key as PropertyKey;
  const isThere = name in Object.prototype ? Object.hasOwn(keyed, name) : name in keyed;
  return isThere ? (keyed as Record<PropertyKey, unknown>)[name] : null;
}

/** The entries of an object or a Map, but for those with these keys. */
export function entriesOf(keyed: object, except: readonly unknown[] = []): [unknown, unknown][] {
  const isMap = keyed instanceof Map;
  const taken = new Set(except.map((key) => (isMap ? findKey(keyed, key) : isObject(key) ? MISSING : String(key))));
  return (isMap ? [...keyed] : Object.entries(keyed)).filter(([key]) => !taken.has(key));
}

export function keyedRest(keyed: object, taken: readonly unknown[]): object {
  const entries = entriesOf(keyed, taken);
  return keyed instanceof Map ? new Map(entries) : Object.fromEntries(entries);
}

/** The members of `set` that equal `wanted`, a different one for each, or null if one is missing. */
export function findMembers(set: ReadonlySet<unknown>, wanted: readonly unknown[]): unknown[] | null {
  const found: unknown[] = [];
  for (const value of wanted) {
    const isFree = (member: unknown) => !found.includes(member) && equal(member, value);
    const members = set.has(value) && isFree(value) ? [value] : isObject(value) ? [...set].filter(isFree) : [];
    if (members.length === 0) return null;
    found.push(members[0]);
  }
  return found;
}

export function setRest(set: ReadonlySet<unknown>, taken: readonly unknown[]): Set<unknown> {
  return new Set([...set].filter((member) => !taken.includes(member)));
}

/** The items of a list of `cons` cells, or null if `value` is not one that ends. The empty list is `[]`. */
export function listItems(value: unknown): unknown[] | null {
  const cells = new Set<Cons>();
  for (; value instanceof Cons && !cells.has(value); value = value.tail) cells.add(value);
  if (!Array.isArray(value) || (cells.size === 0 && value.length > 0)) return null;
  return [...Array.from(cells, ({ head }) => head), ...value];
}

export function toList(items: readonly unknown[]): unknown {
  return items.reduceRight((tail, head) => new Cons(head, tail), []);
}

/** The items of any collection, with entries as pairs, or null if `value` is not one. */
export function collectionItems(value: unknown): readonly unknown[] | null {
  if (Array.isArray(value)) return value;
  if (value instanceof Cons) return listItems(value);
  if (value instanceof Set || value instanceof Map) return [...value];
  return isBranch(value) ? Object.entries(value) : null;
}

/** Whether `value` has subtrees. */
export function isBranch(value: unknown): value is object {
  if (!isObject(value) || value instanceof LVar) return false;
  return Array.isArray(value) || value instanceof Set || value instanceof Map || isRecord(value);
}

/** The items of an array or a Set, or the values of an object or a Map. */
export function childrenOf(branch: object): readonly unknown[] {
  if (Array.isArray(branch)) return branch;
  return branch instanceof Set || branch instanceof Map ? [...branch.values()] : Object.values(branch);
}

/** A copy of `branch` with other children. */
export function withChildren(branch: object, children: readonly unknown[]): unknown {
  if (Array.isArray(branch)) return children;
  if (branch instanceof Set) return new Set(children);
  const entries = entriesOf(branch).map(([key], at): [unknown, unknown] => [key, children[at]]);
  if (branch instanceof Map) return new Map(entries);
  return Object.setPrototypeOf({ ...branch, ...Object.fromEntries(entries) }, Object.getPrototypeOf(branch));
}
