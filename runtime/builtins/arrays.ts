"use cps";
// Compiled twins of the Array methods that take a callback. `install.ts` has checked the receiver and the callback,
// and has bound `thisArg`. `realm` is the `Array` that a method belongs to, if that is not this realm's.
import { isArray } from "../support/originals.js";
import { append, type Constructor, deliver, destination, lengthOf, speciesOf } from "./buffers.js";

type List = Record<number, unknown> & { length?: unknown };
type Callback = (...args: unknown[]) => unknown;

export function forEach(list: List, visit: Callback): void {
  const length = lengthOf(list);
  for (let i = 0; i < length; i++) if (i in list) visit(list[i], i, list);
}

export function map(list: List, visit: Callback, realm?: Constructor): unknown[] {
  const length = lengthOf(list);
  const to = destination(speciesOf(list, realm), length);
  let buffer: unknown[] = [];
  let count = 0;
  for (let i = 0; i < length; i++) {
    if (!(i in list)) continue;
    buffer = append(buffer, count, visit(list[i], i, list), i);
    count = i + 1;
  }
  return deliver(to, buffer, count);
}

export function filter(list: List, test: Callback, realm?: Constructor): unknown[] {
  const length = lengthOf(list);
  const to = destination(speciesOf(list, realm), 0);
  let buffer: unknown[] = [];
  let count = 0;
  for (let i = 0; i < length; i++) {
    if (!(i in list)) continue;
    const item = list[i];
    if (test(item, i, list)) buffer = append(buffer, count++, item);
  }
  return deliver(to, buffer, count);
}

export function flatMap(list: List, visit: Callback, realm?: Constructor): unknown[] {
  const length = lengthOf(list);
  const to = destination(speciesOf(list, realm), 0);
  let buffer: unknown[] = [];
  let count = 0;
  for (let i = 0; i < length; i++) {
    if (!(i in list)) continue;
    const mapped = visit(list[i], i, list);
    const items: List = isArray(mapped) ? mapped : [mapped];
    const size = lengthOf(items);
    for (let j = 0; j < size; j++) if (j in items) buffer = append(buffer, count++, items[j]);
  }
  return deliver(to, buffer, count);
}

function reaches(list: List, test: Callback, wanted: boolean): boolean {
  const length = lengthOf(list);
  for (let i = 0; i < length; i++) if (i in list && !test(list[i], i, list) !== wanted) return true;
  return false;
}

export const some = (list: List, test: Callback): boolean => reaches(list, test, true);
export const every = (list: List, test: Callback): boolean => !reaches(list, test, false);

function search(list: List, test: Callback, step: 1 | -1, wantsIndex: boolean): unknown {
  const length = lengthOf(list);
  for (let i = step > 0 ? 0 : length - 1; i >= 0 && i < length; i += step) {
    const item = list[i];
    if (test(item, i, list)) return wantsIndex ? i : item;
  }
  return wantsIndex ? -1 : undefined;
}

export const find = (list: List, test: Callback): unknown => search(list, test, 1, false);
export const findIndex = (list: List, test: Callback): unknown => search(list, test, 1, true);
export const findLast = (list: List, test: Callback): unknown => search(list, test, -1, false);
export const findLastIndex = (list: List, test: Callback): unknown => search(list, test, -1, true);

function fold(list: List, combine: Callback, initial: unknown[], step: 1 | -1): unknown {
  const length = lengthOf(list);
  let started = initial.length > 0;
  let result = initial[0];
  for (let i = step > 0 ? 0 : length - 1; i >= 0 && i < length; i += step) {
    if (!(i in list)) continue;
    result = started ? combine(result, list[i], i, list) : list[i];
    started = true;
  }
  if (!started) throw new TypeError("Reduce of empty array with no initial value");
  return result;
}

export const reduce = (list: List, combine: Callback, initial: unknown[]): unknown => fold(list, combine, initial, 1);
export const reduceRight = (list: List, combine: Callback, initial: unknown[]): unknown =>
  fold(list, combine, initial, -1);

/** `Array.from`. `iterable` is null for an array-like. */
export function from(type: Constructor, list: List, iterable: Iterable<unknown> | null, visit: Callback): unknown[] {
  const length = iterable === null ? lengthOf(list) : undefined;
  const to = destination(type, length);
  let buffer: unknown[] = [];
  let count = 0;
  if (iterable === null) for (; count < length!; count++) buffer = append(buffer, count, visit(list[count], count));
  else for (const item of iterable) buffer = append(buffer, count, visit(item, count++));
  const result = deliver(to, buffer, count);
  result.length = count;
  return result;
}

export function forEachEntry(collection: Map<unknown, unknown> | Set<unknown>, visit: Callback): void {
  for (const entry of collection.entries()) visit(entry[1], entry[0], collection);
}
