"use cps";
import { type Alternatives, alternativesOf, range } from "./alternatives.js";
import { expectChoices, expectCost, expectRange } from "./errors.js";
import { park } from "./parking.js";
import { backtrack, branch, branchInSteps } from "./backtracking.js";
import { type Context, currentContext } from "./context.js";
import { chooseByBreadth, chooseByDeepening } from "./strategies.js";

export function choose<T>(context: Context, alternatives: Alternatives<T> | null): T {
  const { search, strategy } = context;
  const isPlain = alternatives !== null && strategy === "depth" && search.meter === null;
  return isPlain ? branch(search, alternatives) : chooseByStrategy(context, alternatives);
}

function chooseByStrategy<T>({ search, strategy }: Context, alternatives: Alternatives<T> | null): T {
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
  expectChoices(choices);
  return choose(currentContext("amb"), alternativesOf(choices));
}

/** Gives each whole number from `low` to `high`, both included. `high` may be `Infinity`. */
export function between(low: number, high: number): number {
  expectRange(low, high);
  return choose(currentContext("between"), range(low, high));
}

/**
 * Adds `step` to the cost of this branch. The `"best"` strategy always goes on with the branch whose cost plus
 * `estimate` is least, so its answers come cheapest first if no estimate is more than what is really left to pay.
 * The other strategies ignore costs.
 */
export function cost(step: number, estimate = 0): void {
  expectCost("cost", "step", step);
  expectCost("cost", "estimate", estimate);
  const { search, strategy, overall } = currentContext("cost");
  if (overall !== "best") return;
  const spent = search.spent.value + step;
  search.spent.value = spent;
  if (strategy === "best") return park(search, spent + estimate, estimate);
}
