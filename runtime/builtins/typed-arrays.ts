"use cps";
// Compiled twins of the methods of typed arrays. Unlike those of arrays, they skip no index and read no `length`.
import { append, type Constructor, lengthOf } from "./buffers.js";
import { sortedItems } from "./sort.js";
import {
  builtInTypeOf,
  converted,
  deliverTyped,
  typedDestination,
  typedLength,
  typedSpeciesOf,
} from "./typed-results.js";

type List = Record<number, unknown> & { length?: unknown };
type Callback = (...args: unknown[]) => unknown;

/** The first index, going by `step`, where the truth of the callback's result is `wanted`; and the item there. */
function seek(list: List, test: Callback, step: 1 | -1, wanted: boolean | null): [number, unknown] {
  const length = typedLength(list);
  for (let i = step > 0 ? 0 : length - 1; i >= 0 && i < length; i += step) {
    const item = list[i];
    if (!!test(item, i, list) === wanted) return [i, item];
  }
  return [-1, undefined];
}

export const forEach = (list: List, visit: Callback): unknown => seek(list, visit, 1, null)[1];
export const some = (list: List, test: Callback): boolean => seek(list, test, 1, true)[0] >= 0;
export const every = (list: List, test: Callback): boolean => seek(list, test, 1, false)[0] < 0;
export const find = (list: List, test: Callback): unknown => seek(list, test, 1, true)[1];
export const findIndex = (list: List, test: Callback): number => seek(list, test, 1, true)[0];
export const findLast = (list: List, test: Callback): unknown => seek(list, test, -1, true)[1];
export const findLastIndex = (list: List, test: Callback): number => seek(list, test, -1, true)[0];

function fold(list: List, combine: Callback, initial: unknown[], step: 1 | -1): unknown {
  const length = typedLength(list);
  const first = step > 0 ? 0 : length - 1;
  let result = initial.length > 0 ? initial[0] : list[first];
  for (let i = initial.length > 0 ? first : first + step; i >= 0 && i < length; i += step)
    result = combine(result, list[i], i, list);
  return result;
}

export const reduce = (list: List, combine: Callback, initial: unknown[]): unknown => fold(list, combine, initial, 1);
export const reduceRight = (list: List, combine: Callback, initial: unknown[]): unknown =>
  fold(list, combine, initial, -1);

function build(length: number, type: Constructor, itemAt: (index: number) => unknown): unknown {
  const to = typedDestination(type, length);
  let buffer: unknown[] = [];
  for (let i = 0; i < length; i++) buffer = append(buffer, i, converted(to, itemAt(i)));
  return deliverTyped(to, buffer);
}

export const map = (list: List, visit: Callback): unknown =>
  build(typedLength(list), typedSpeciesOf(list), (i) => visit(list[i], i, list));

export const from = (type: Constructor, list: List, visit: Callback): unknown =>
  build(lengthOf(list), type, (i) => visit(list[i], i));

export function filter(list: List, test: Callback): unknown {
  const length = typedLength(list);
  let buffer: unknown[] = [];
  let count = 0;
  for (let i = 0; i < length; i++) {
    const item = list[i];
    if (test(item, i, list)) buffer = append(buffer, count++, item);
  }
  return deliverTyped(typedDestination(typedSpeciesOf(list), count), buffer);
}

type Compare = Parameters<typeof sortedItems>[2];

export function sort(list: List, compare: Compare): List {
  const items = sortedItems(list, typedLength(list), compare, false);
  for (let i = 0; i < items.length; i++) list[i] = items[i];
  return list;
}

export function toSorted(list: List, compare: Compare): unknown {
  const items = sortedItems(list, typedLength(list), compare, false);
  return deliverTyped(typedDestination(builtInTypeOf(list), items.length), items);
}
