"use cps";
// A stable merge sort that changes no array it has made, so that any comparison can be resumed twice.
// Under 64 items it makes the comparisons that V8 makes, in the same order.
import { reverse, slice } from "../support/originals.js";
import { append, appendRest, inserted, lengthOf } from "./buffers.js";

type List = Record<number, unknown> & { length?: unknown };
type Compare = (a: unknown, b: unknown) => number;

const SHORT = 64;

/** From this length on, `sort` first looks for a run that is in order. Newer versions of V8 do not below 8. */
const FEWEST_FOR_RUNS = (() => {
  "use native";
  let comparisons = 0;
  [0, 1, 2, 3].sort((a, b) => (comparisons++, a - b));
  return comparisons > 3 ? 8 : 0;
})();

function insertionSort(items: unknown[], compare: Compare): unknown[] {
  if (items.length < 2) return items;
  const descends = +compare(items[1], items[0]) < 0;
  let run = 2;
  while (run < items.length && +compare(items[run], items[run - 1]) < 0 === descends) run++;
  let sorted = slice(items, 0, run);
  if (descends) reverse(sorted);
  for (; run < items.length; run++) {
    let low = 0;
    for (let high = run; low < high;) {
      const middle = (low + high) >> 1;
      if (+compare(items[run], sorted[middle]) < 0) high = middle;
      else low = middle + 1;
    }
    sorted = inserted(sorted, low, items[run]);
  }
  return sorted;
}

function sortWithoutRun(items: unknown[], compare: Compare): unknown[] {
  let sorted: unknown[] = [];
  for (const item of items) sorted = inserted(sorted, placeIn(sorted, item, compare, 0, sorted.length), item);
  return sorted;
}

function placeIn(sorted: unknown[], item: unknown, compare: Compare, low: number, high: number): number {
  if (low === high) return low;
  const middle = (low + high) >> 1;
  const isBefore = +compare(item, sorted[middle]) < 0;
  return placeIn(sorted, item, compare, isBefore ? low : middle + 1, isBefore ? middle : high);
}

function mergeSort(items: unknown[], compare: Compare): unknown[] {
  if (items.length < SHORT) return insertionSort(items, compare);
  // Stored frames tell these two calls apart by their text.
  const left = mergeSort(items.slice(0, items.length >> 1), compare);
  const right = mergeSort(items.slice(items.length >> 1), compare);
  let buffer: unknown[] = [];
  let i = 0;
  let j = 0;
  while (i < left.length && j < right.length) {
    buffer = append(buffer, i + j, +compare(right[j], left[i]) < 0 ? right[j++] : left[i++]);
  }
  return appendRest(appendRest(buffer, i + j, left, i), left.length + j, right, j);
}

/** The items in order, with `undefined` last and never compared. */
export function sortedItems(list: List, length: number, compare: Compare, skipsHoles: boolean): unknown[] {
  const items: unknown[] = [];
  const missing: undefined[] = [];
  for (let i = 0; i < length; i++) {
    if (skipsHoles && !(i in list)) continue;
    const item = list[i];
    if (item === undefined) missing[missing.length] = item;
    else items[items.length] = item;
  }
  if (skipsHoles && items.length < FEWEST_FOR_RUNS) return [...sortWithoutRun(items, compare), ...missing];
  return [...mergeSort(items, compare), ...missing];
}

export function sort(list: List, compare: Compare): List {
  const length = lengthOf(list);
  const items = sortedItems(list, length, compare, true);
  for (let i = 0; i < length; i++) {
    if (i < items.length) list[i] = items[i];
    else delete list[i];
  }
  return list;
}

export function toSorted(list: List, compare: Compare): unknown[] {
  const length = lengthOf(list);
  if (length >= 2 ** 32) throw new RangeError("Invalid array length");
  return sortedItems(list, length, compare, false);
}
