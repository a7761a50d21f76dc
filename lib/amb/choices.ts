"use cps";
import { type Alternatives, alternativesOf, range } from "./alternatives.js";
import { badArgument, isIterable } from "../shared/checks.js";
import { expectCost } from "./errors.js";
import { park } from "./parking.js";
import { backtrack, branchInSteps } from "./backtracking.js";
import { type Context, here, outsideSearch } from "./context.js";
import { chooseByBreadth, chooseByDeepening } from "./strategies.js";

export function choose<T>({ search, strategy }: Context, alternatives: Alternatives<T> | null): T {
  if (alternatives === null) return backtrack(search);
  // Under best-first, all alternatives are as good as the branch that has the turn. Only `cost` gives the turn up.
  if (strategy === "depth" || strategy === "best" || search.isOver.value) return branchInSteps(search, alternatives);
  return strategy === "breadth" ? chooseByBreadth(search, alternatives) : chooseByDeepening(search, alternatives);
}

/**
 * Gives each of `choices` in turn, one for each branch of the search, and fails if there are none.
 * An iterator is read only as far as the search needs, so it may be endless.
 */
export function amb<T>(choices: Iterable<T>): T {
  if (!Array.isArray(choices) && !isIterable(choices))
    throw badArgument("amb", "an iterable, as in amb([1, 2])", choices);
  return choose(here.context ?? outsideSearch("amb"), alternativesOf(choices));
}

/** Gives each whole number from `low` to `high`, both included. `high` may be `Infinity`. */
export function between(low: number, high: number): number {
  if (!Number.isSafeInteger(low)) throw badArgument("between", "a whole number to start from", low);
  if (typeof high !== "number" || Number.isNaN(high)) throw badArgument("between", "a number to end at", high);
  return choose(here.context ?? outsideSearch("between"), range(low, high));
}

/** Gives up this branch. The `finally` blocks that this leaves run, and no `catch` sees it. */
export function fail(): never {
  return backtrack((here.context ?? outsideSearch("fail")).search);
}

/** Fails the branch unless `condition` holds. */
export function ensure(condition: unknown): asserts condition {
  if (!condition) return backtrack((here.context ?? outsideSearch("ensure")).search);
}

/** Gives `value` if `condition` holds, and fails the branch otherwise. */
export function accept<T>(condition: unknown, value: T): T {
  return condition ? value : backtrack((here.context ?? outsideSearch("accept")).search);
}

/**
 * Adds `step` to the cost of this branch. The `"best"` strategy always goes on with the branch whose cost plus
 * `estimate` is least, so its answers come cheapest first if no estimate is more than what is really left to pay.
 * The other strategies ignore costs.
 */
export function cost(step: number, estimate = 0): void {
  expectCost("cost", "step", step);
  expectCost("cost", "estimate", estimate);
  const { search, strategy, overall } = here.context ?? outsideSearch("cost");
  if (overall !== "best") return;
  const spent = search.spent.value + step;
  search.spent.value = spent;
  if (strategy === "best") return park(search, spent + estimate, estimate);
}
