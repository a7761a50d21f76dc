// The built-ins that stand-ins for the language's own work need, as they were when the runtime loaded. The engine's
// `flatMap` or `for…of` never calls a function that a test has mocked, so neither may ours.
import { invoke } from "../machine/calls.js";

const { slice: sliceList, splice, reverse: reverseList } = Array.prototype;
const { slice: sliceText } = String.prototype;

const { isArray: isAnyArray } = Array;
export const { keys, defineProperty } = Object;
export const { floor, min } = Math;

export function isArray(value: unknown): value is unknown[] {
  return isAnyArray(value);
}

export function slice<T>(list: readonly T[], start = 0, end = list.length): T[] {
  return invoke(sliceList, list, start, end) as T[];
}

export function substring(text: string, start: number, end = text.length): string {
  return invoke(sliceText, text, start, end) as string;
}

export function insertAt<T>(list: T[], index: number, item: T): void {
  invoke(splice, list, index, 0, item);
}

export function reverse(list: unknown[]): void {
  invoke(reverseList, list);
}
