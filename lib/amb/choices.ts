"use cps";
import { pull, range } from "./alternatives.js";
import { currentSearch } from "./search.js";

/** Gives each of `choices` in turn, one for each branch of the search. */
export function amb<T>(choices: Iterable<T>): T {
  return currentSearch("amb").choose(pull(choices[Symbol.iterator]()));
}

/** Gives each whole number from `low` to `high`, both included. */
export function between(low: number, high: number): number {
  return currentSearch("between").choose(range(low, high));
}

/** Gives up this branch, and goes back to the newest choice. */
export function fail(): never {
  return currentSearch("fail").backtrack();
}

/** Fails the branch unless `condition` holds. */
export function ensure(condition: unknown): asserts condition {
  if (!condition) currentSearch("ensure").backtrack();
}
