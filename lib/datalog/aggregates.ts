import { badArgument, expectFunction } from "../shared/checks.js";
import { LVar } from "../logic/variables.js";
import { isNumeric } from "./comparisons.js";
import { Symbols } from "./symbols.js";

declare const gives: unique symbol;

/** In `find` or in a rule's head, sums up the matches that agree on the other terms. */
export class Aggregate<Result = unknown> {
  declare readonly [gives]: Result;
  /** @internal */
  readonly variable: LVar;
  /** @internal */
  readonly reduce: (values: never[]) => Result;

  /** @internal */
  constructor(operator: string, variable: LVar, reduce: (values: never[]) => Result) {
    if (!(variable instanceof LVar)) throw badArgument(operator, "a logic variable", variable);
    this.variable = variable;
    this.reduce = reduce;
  }
}

function distinct<T>(values: T[]): T[] {
  const seen = new Symbols();
  return values.filter((value) => seen.size === seen.intern(value));
}

function total(operator: string, values: unknown[]): number {
  let result = 0;
  for (const value of values) {
    if (typeof value !== "number") throw badArgument(operator, "its variable to hold numbers", value);
    result += value;
  }
  return result;
}

function extreme<T>(operator: string, variable: LVar<T>, beats: (a: T, b: T) => boolean): Aggregate<T | undefined> {
  const kindOf = (value: T) => (isNumeric(value) ? "number" : value instanceof Date ? "date" : typeof value);
  return new Aggregate(operator, variable, (values: T[]) => {
    let best = values[0];
    for (const value of values) {
      if (kindOf(value) !== kindOf(best!) || !["number", "string", "date"].includes(kindOf(value))) {
        throw badArgument(operator, "its variable to hold only numbers, only strings or only dates", value);
      }
      if (beats(value, best!) || Number.isNaN(value)) best = value;
    }
    return best;
  });
}

/** An aggregate of your own. `reduce` gets the value of `variable` in each match of a group. */
export function aggregate<T, Result>(
  reduce: { call(values: T[]): Result }["call"],
  variable: LVar<T>,
): Aggregate<Result> {
  expectFunction("aggregate", reduce);
  return new Aggregate("aggregate", variable, reduce);
}

/** The number of matches. */
export function count(variable: LVar): Aggregate<number> {
  return new Aggregate("count", variable, (values) => values.length);
}

/** The number of different values. */
export function countDistinct(variable: LVar): Aggregate<number> {
  return new Aggregate("countDistinct", variable, (values) => distinct(values).length);
}

/** The different values, as an array. */
export function collect<T>(variable: LVar<T>): Aggregate<T[]> {
  return new Aggregate("collect", variable, distinct<T>);
}

/** The sum over all matches, so two entities with the same value both count. */
export function sum(variable: LVar): Aggregate<number> {
  return new Aggregate("sum", variable, (values) => total("sum", values));
}

/** The mean over all matches, or `undefined` if there are none. */
export function average(variable: LVar): Aggregate<number | undefined> {
  return new Aggregate("average", variable, (values) =>
    values.length === 0 ? undefined : total("average", values) / values.length,
  );
}

/** The least number, string or date, or `undefined` if there are no matches. */
export function min<T>(variable: LVar<T>): Aggregate<T | undefined> {
  return extreme("min", variable, (a, b) => a < b);
}

/** The greatest number, string or date, or `undefined` if there are no matches. */
export function max<T>(variable: LVar<T>): Aggregate<T | undefined> {
  return extreme("max", variable, (a, b) => a > b);
}
