import { badArgument } from "./errors.js";
import { Pid } from "./pid.js";

export const isDuration = (value: unknown): value is number => typeof value === "number" && value >= 0;

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof value === "object" && value !== null && typeof (value as PromiseLike<unknown>).then === "function";

export function expectDuration(operator: string, value: unknown, role = "a timeout"): void {
  if (!isDuration(value)) throw badArgument(operator, `${role} in milliseconds, from 0 to Infinity`, value);
}

export function expectFunction(operator: string, value: unknown, role = "a function"): void {
  if (typeof value !== "function") throw badArgument(operator, role, value);
}

export function expectPid(operator: string, value: unknown): void {
  if (!(value instanceof Pid)) throw badArgument(operator, "a pid", value);
}

export function expectName(operator: string, value: unknown): void {
  if (typeof value !== "string") throw badArgument(operator, "a string as the name", value);
}

/** Checks for an object with no key outside `known`, so that a misspelt option is not ignored. */
export function expectOptions(operator: string, value: unknown, known: readonly string[]): void {
  let valid = typeof value === "object" && value !== null;
  if (valid) for (const key in value as object) valid &&= known.includes(key);
  if (!valid) throw badArgument(operator, `an object with keys among ${known.join(", ")}`, value);
}
