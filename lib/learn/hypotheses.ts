import { badArgument, expectKeys } from "../shared/checks.js";
import { equal } from "../logic/equality.js";

/** In a hypothesis, a slot that takes every value. The string "*" is an ordinary value. */
export const ANY: unique symbol = Symbol.for("segno.any");

/** In a hypothesis, a slot that takes no value. */
export const NONE: unique symbol = Symbol.for("segno.none");

/** A value for each slot. */
export type Example = readonly unknown[];

/** A value, `ANY` or `NONE` for each slot. */
export type Hypothesis = readonly unknown[];

/** `true` is the same as `"positive"`. */
export type Label = "positive" | "negative" | boolean;

/** An example that carries its label. */
export interface Labelled {
  readonly example: Example;
  readonly label?: Label | undefined;
}

export function coversSlot(constraint: unknown, value: unknown): boolean {
  return constraint === ANY || value === NONE || equal(constraint, value);
}

/** Whether `hypothesis` takes `example`. Given a second hypothesis, it says whether the first is at least as general. */
export function covers(hypothesis: Hypothesis, example: Example): boolean {
  if (!Array.isArray(hypothesis)) throw badArgument("covers", "an array as the hypothesis", hypothesis);
  expectSlots("covers", example, hypothesis.length);
  return hypothesis.every((constraint, i) => coversSlot(constraint, example[i]));
}

function expectSlots(operator: string, example: unknown, slots: number): asserts example is Example {
  if (!Array.isArray(example)) throw badArgument(operator, "an array as the example", example);
  if (example.length !== slots) throw badArgument(operator, `the example's length to be ${slots}`, example.length);
}

/** Checks an example, and settles its label: the one given, or else the one attached, or else negative. */
export function readExample(
  operator: string,
  slots: number,
  given: Example | Labelled,
  label?: Label,
): { example: Example; isPositive: boolean } {
  const labelled = typeof given === "object" && given !== null && "example" in given ? given : { example: given };
  const { example } = labelled;
  expectSlots(operator, example, slots);
  const marker = example.find((value) => value === ANY || value === NONE);
  if (marker !== undefined) throw badArgument(operator, "an example of plain values, without ANY or NONE", marker);
  label ??= (labelled as Labelled).label;
  // A label under a misspelt key must not pass for a negative one.
  if (label === undefined) expectKeys(operator, labelled, ["example", "label"]);
  label ??= false;
  if (typeof label !== "boolean" && label !== "positive" && label !== "negative") {
    throw badArgument(operator, '"positive", "negative" or a boolean as the label', label);
  }
  return { example: [...example], isPositive: label === true || label === "positive" };
}
