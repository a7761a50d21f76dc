// Checks of what callers pass.
import { show } from "./show.js";

function brief(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  if (value instanceof Promise) return "a promise";
  return Array.isArray(value) ? "an array" : "an object";
}

export function badArgument(
  operator: string,
  expected: string,
  value: unknown,
  describe: (value: unknown) => string = brief,
): TypeError {
  const error = new TypeError(`${operator} expects ${expected}, but got ${describe(value)}.`);
  return Object.assign(error, { code: "SEGNO_BAD_ARGUMENT" });
}

/** `role` says which argument it is, where there are several. */
export function expectFunction(operator: string, value: unknown, role?: string): void {
  if (typeof value !== "function") throw badArgument(operator, role ?? "a function", value);
}

/** Checks that `value` is an object whose keys are all `known`, so that a misspelt one is not ignored. */
export function expectKeys(operator: string, value: unknown, known: readonly string[]): void {
  const unknown =
    typeof value === "object" && value !== null ? Object.keys(value).filter((key) => !known.includes(key)) : [value];
  if (unknown.length > 0) throw badArgument(operator, `an object with keys among ${known.join(", ")}`, unknown[0]);
}

/** `Infinity` is one. */
export const isDuration = (value: unknown): value is number => typeof value === "number" && value >= 0;

export function expectDuration(operator: string, role: string, value: unknown): void {
  if (!isDuration(value)) throw badArgument(operator, `${role} to be a number of milliseconds, from 0 up`, value, show);
}

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof value === "object" && value !== null && typeof (value as PromiseLike<unknown>).then === "function";

export function isIterable(value: unknown): value is Iterable<unknown> {
  return typeof (value as Iterable<unknown> | null | undefined)?.[Symbol.iterator] === "function";
}

/** Whether the result of a user's test passes. A promise would pass whatever it came to. */
export function passes(operator: string, result: unknown, expected = "a function that answers at once"): boolean {
  if (result instanceof Promise) throw badArgument(operator, expected, result);
  return Boolean(result);
}

export function expectCount(operator: string, role: string, value: unknown, least = 1): void {
  if (!Number.isSafeInteger(value) || (value as number) < least)
    throw badArgument(operator, `${role} to be a whole number, from ${least} up`, value);
}
