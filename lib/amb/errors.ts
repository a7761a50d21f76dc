import { SegnoError } from "segno";
import { badArgument, isIterable } from "../shared/checks.js";

/** The search took `maxSteps` steps and had more to try, so nothing is known about the answers that it did not reach. */
export class StepLimitError extends SegnoError {
  readonly maxSteps: number;

  constructor(maxSteps: number) {
    super(
      "SEGNO_MAX_STEPS",
      `The search was stopped after ${maxSteps} steps, with branches left to try. Raise maxSteps, or fail branches sooner.`,
    );
    if (new.target === StepLimitError) this.name = "StepLimitError";
    this.maxSteps = maxSteps;
  }
}

export function expectCost(operator: string, role: string, value: unknown): void {
  if (typeof value !== "number" || Number.isNaN(value)) throw badArgument(operator, `a number as the ${role}`, value);
  if (value >= 0) return;
  throw new SegnoError(
    "SEGNO_NEGATIVE_COST",
    `${operator} got the negative ${role} ${value}. Best-first search is right only if costs never fall: use numbers from 0 up.`,
  );
}

export function expectChoices(choices: unknown): void {
  if (!Array.isArray(choices) && !isIterable(choices))
    throw badArgument("amb", "an iterable, as in amb([1, 2])", choices);
}

export function expectRange(low: unknown, high: unknown): void {
  if (!Number.isSafeInteger(low)) throw badArgument("between", "a whole number to start from", low);
  if (typeof high !== "number" || Number.isNaN(high)) throw badArgument("between", "a number to end at", high);
}
