// State, props and messages are frozen copies. So a step of history shares all that did not change with the step
// before it, and telling whether something changed is a comparison of references.
import { webError } from "../errors.js";

/** For the kernel's own lists. It is not frozen, because a loop that has met a frozen list is slow on every list. */
export const NONE: readonly never[] = [];

export const NO_STATE = Object.freeze({});

const CHANGERS = new Map<unknown, readonly string[]>([
  [Map.prototype, ["set", "delete", "clear"]],
  [Set.prototype, ["add", "delete", "clear"]],
  [Date.prototype, Object.getOwnPropertyNames(Date.prototype).filter((name) => name.startsWith("set"))],
]);

/** Stands in for the methods that freezing does not stop. */
export function refuseChange(): never {
  throw webError("FROZEN", "State and props cannot be changed in place. Make a changed copy, and set that.");
}

export function isPlain(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** Sets an own property, even one named `__proto__`. */
export function put(holder: Record<PropertyKey, unknown>, key: PropertyKey, value: unknown): void {
  if (key !== "__proto__") holder[key] = value;
  else Object.defineProperty(holder, key, { value, writable: true, enumerable: true, configurable: true });
}

/** V8 gives a plain `{ ...record }` a hidden class of its own once it is frozen or added to, which slows all that read it. */
export const shallowCopy = (record: object | null | undefined): Record<PropertyKey, unknown> => ({
  __proto__: Object.prototype,
  ...record,
});

/** Most props and states hold no objects, and need none of the care that a deep copy takes. */
function isFlat(value: unknown): value is Record<string, unknown> {
  if (!isPlain(value)) return false;
  for (const key in value) if (typeof value[key] === "object" && value[key] !== null) return false;
  return true;
}

function copy(value: unknown, freezes: boolean, copies: Map<unknown, unknown>): unknown {
  if (typeof value !== "object" || value === null || (freezes && Object.isFrozen(value))) return value;
  const known = copies.get(value);
  if (known !== undefined) return known;
  const begin = <T>(empty: T): T => (copies.set(value, empty), empty);
  const prototype: unknown = Object.getPrototypeOf(value);
  let result: object;
  if (prototype === Array.prototype) {
    const list = (result = begin<unknown[]>([]));
    for (const item of value as unknown[]) list.push(copy(item, freezes, copies));
  } else if (isPlain(value)) {
    const record = (result = begin(shallowCopy(value)));
    for (const key in record) if (typeof record[key] === "object") put(record, key, copy(record[key], freezes, copies));
  } else if (prototype === Map.prototype) {
    const map = (result = begin(new Map<unknown, unknown>()));
    for (const [key, item] of value as Map<unknown, unknown>)
      map.set(copy(key, freezes, copies), copy(item, freezes, copies));
  } else if (prototype === Set.prototype) {
    const set = (result = begin(new Set<unknown>()));
    for (const item of value as Set<unknown>) set.add(copy(item, freezes, copies));
  } else if (prototype === Date.prototype) result = begin(new Date(value as Date));
  else return value;
  if (!freezes) return result;
  for (const name of CHANGERS.get(prototype) ?? []) Object.defineProperty(result, name, { value: refuseChange });
  return Object.freeze(result);
}

/** A deep, frozen copy. What is frozen already is taken at its word, and instances of other classes go as they are. */
export function frozen<T>(value: T): T {
  if (typeof value !== "object" || Object.isFrozen(value)) return value;
  return (isFlat(value) ? Object.freeze(shallowCopy(value)) : copy(value, true, new Map())) as T;
}

/** A deep copy that its receiver may change. */
export function thawed<T>(value: T): T {
  return typeof value === "object" ? (copy(value, false, new Map()) as T) : value;
}

/** Past this depth values count as different, which also ends a cycle. */
const DEEPEST_COMPARISON = 16;

/** Whether two values are the same data. `isData` tells which instances of classes are no more than their properties. */
export function isSame(a: unknown, b: unknown, isData?: (value: object) => boolean, depth = 0): boolean {
  if (Object.is(a, b)) return true;
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return false;
  if (Object.getPrototypeOf(a) !== Object.getPrototypeOf(b) || depth > DEEPEST_COMPARISON) return false;
  if (a instanceof Date) return Object.is(+a, +b);
  if (!Array.isArray(a) && !isPlain(a) && !isData?.(a)) return false;
  const [left, right] = [a, b] as [Record<string, unknown>, Record<string, unknown>];
  const keys = Object.keys(left);
  return (
    keys.length === Object.keys(right).length &&
    keys.every((key) => Object.hasOwn(right, key) && isSame(left[key], right[key], isData, depth + 1))
  );
}
