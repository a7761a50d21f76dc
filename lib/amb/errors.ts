import { SegnoError } from "segno";

/** The search took `maxSteps` steps and had more to try, so nothing is known about the answers that it did not reach. */
export class StepLimitError extends SegnoError {
  readonly maxSteps: number;

  constructor(maxSteps: number) {
    super(
      "SEGNO_MAX_STEPS",
      `The search was stopped after ${maxSteps} steps, with branches left to try. Raise maxSteps, or fail branches sooner.`,
    );
    this.maxSteps = maxSteps;
  }
}

function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  return Array.isArray(value) ? "an array" : "an object";
}

export function badArgument(operator: string, expected: string, value: unknown): TypeError {
  const error = new TypeError(`${operator} expects ${expected}, but got ${show(value)}.`);
  return Object.assign(error, { code: "SEGNO_BAD_ARGUMENT" });
}

export function expectFunction(operator: string, value: unknown, role = "a function"): void {
  if (typeof value !== "function") throw badArgument(operator, role, value);
}

export function isIterable(value: unknown): value is Iterable<unknown> {
  return typeof (value as Iterable<unknown> | null | undefined)?.[Symbol.iterator] === "function";
}

/** Checks that `value` is an object whose keys are all `known`, so that a misspelt one is not ignored. */
export function expectKeys(operator: string, value: unknown, known: readonly string[]): void {
  const unknown =
    typeof value === "object" && value !== null ? Object.keys(value).filter((key) => !known.includes(key)) : [value];
  if (unknown.length > 0) throw badArgument(operator, `an object with keys among ${known.join(", ")}`, unknown[0]);
}

export function expectCost(operator: string, role: string, value: unknown): void {
  if (typeof value !== "number" || Number.isNaN(value)) throw badArgument(operator, `a number as the ${role}`, value);
  if (value >= 0) return;
  throw new SegnoError(
    "SEGNO_NEGATIVE_COST",
    `${operator} got the negative ${role} ${value}. Best-first search is right only if costs never fall: use numbers from 0 up.`,
  );
}
