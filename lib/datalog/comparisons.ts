import { equal } from "../logic/equality.js";

type Test = (...values: unknown[]) => boolean;

type Numeric = number | bigint;

export const isNumeric = (value: unknown): value is Numeric => typeof value === "number" || typeof value === "bigint";

const allEqual: Test = (...values) => values.every((value) => equal(value, values[0]));

function ordered(precedes: (a: Numeric, b: Numeric) => boolean): Test {
  return (...values) => values.every(isNumeric) && values.every((b, i) => i === 0 || precedes(values[i - 1]!, b));
}

export const COMPARISONS = {
  "=": allEqual,
  "!=": (...values) => !allEqual(...values),
  "not=": (...values) => !allEqual(...values),
  "<": ordered((a, b) => a < b),
  ">": ordered((a, b) => a > b),
  "<=": ordered((a, b) => a <= b),
  ">=": ordered((a, b) => a >= b),
} satisfies Record<string, Test>;

/** An operator that `filter` can compare two or more terms with. */
export type Comparison = keyof typeof COMPARISONS;
