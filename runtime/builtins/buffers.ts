// A partial result is a buffer and a count. The count is a variable, so it rewinds. A buffer only ever grows, so its
// first `count` items are right for every continuation that shares it; a run that finds more there takes a copy.
import { sourceOf } from "../machine/origin.js";
import { defineProperty, floor, insertAt, isArray, min, slice } from "../support/originals.js";

/** A buffer with the first `count` items of `buffer`, and `item` at `index`. */
export function append<T>(buffer: T[], count: number, item: T, index = count): T[] {
  const own = buffer.length === count ? buffer : slice(buffer, 0, count);
  own[index] = item;
  return own;
}

/** A buffer with the first `count` items of `buffer`, and then those of `items` from `start` on. */
export function appendRest<T>(buffer: T[], count: number, items: T[], start: number): T[] {
  const own = buffer.length === count ? buffer : slice(buffer, 0, count);
  for (let i = start; i < items.length; i++) own[own.length] = items[i]!;
  return own;
}

export function lengthOf(arrayLike: { length?: unknown }): number {
  return toLength(arrayLike.length);
}

export const toLength = (value: unknown): number =>
  typeof value === "number" && (value | 0) === value && value > 0 ? value : clampLength(+(value as number));

function clampLength(length: number): number {
  return length > 0 ? min(floor(length), Number.MAX_SAFE_INTEGER) : 0;
}

function createProperty(target: object, key: PropertyKey, value: unknown): void {
  defineProperty(target, key, { value, writable: true, enumerable: true, configurable: true });
}

export type Constructor = new (length?: number) => unknown[];

/** The class of the result of `map`, `filter` or `flatMap`. `realm` is the `Array` that the method belongs to. */
export function speciesOf(source: object, realm: Constructor = Array): Constructor {
  return isArray(source) ? speciesFor(source.constructor, realm) : realm;
}

/** The same, from an array's `constructor`. */
export function speciesFor(type: unknown, realm: Constructor = Array): Constructor {
  if (type !== realm && typeof type === "function" && sourceOf(type) === ARRAY_SOURCE) return realm;
  if (Object(type) === type) type = (type as { [Symbol.species]?: unknown })[Symbol.species] ?? undefined;
  if (type === undefined || typeof type === "function") return (type as Constructor | undefined) ?? realm;
  throw new TypeError("object.constructor[Symbol.species] is not a constructor");
}

/** The `Array` of every realm has this text. */
const ARRAY_SOURCE = sourceOf(Array);

/** Where the result of one call goes. The language makes it before the first callback, but each run needs its own. */
export interface Destination {
  readonly type: Constructor;
  readonly length: number | undefined;
  unused: unknown[] | null;
}

function construct(type: Constructor, length: number | undefined): unknown[] {
  return length === undefined ? new type() : new type(length);
}

export function destination(type: Constructor, length: number | undefined): Destination {
  return { type, length, unused: type === Array && (length ?? 0) < 2 ** 32 ? null : construct(type, length) };
}

/** A result that the caller owns, so that changing it cannot affect a later run. Holes in the buffer stay holes. */
export function deliver(to: Destination, buffer: unknown[], count = buffer.length): unknown[] {
  const items = slice(buffer, 0, count);
  if (to.type === Array) {
    if (items.length < (to.length ?? 0)) items.length = to.length!;
    return items;
  }
  const result = to.unused ?? construct(to.type, to.length);
  to.unused = null;
  for (let i = 0; i < items.length; i++) if (i in items) createProperty(result, i, items[i]);
  return result;
}

/** A copy of `items` with `item` put in at `index`. */
export function inserted(items: unknown[], index: number, item: unknown): unknown[] {
  const copy = slice(items);
  insertAt(copy, index, item);
  return copy;
}
