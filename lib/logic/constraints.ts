"use cps";
// Goals that wait. One that cannot be decided yet watches a variable, and runs again when that is bound.
import { badArgument, expectFunction } from "../shared/checks.js";
import { backtrack } from "../amb/backtracking.js";
import { currentContext } from "../amb/context.js";
import type { Unbound } from "./bindings.js";
import { bindingsOf } from "./branch.js";
import { resolveTerm } from "./substitution.js";
import type { Predicate, Resolved } from "./types.js";
import { separators } from "./unification.js";

/** Fails the branch as soon as `a` and `b` are the same, now or after any later `unify`. */
export function differ(a: unknown, b: unknown): void {
  const { search } = currentContext("differ");
  const bindings = bindingsOf(search);
  const variables = separators(bindings, a, b);
  if (variables === null) return;
  if (variables.length === 0) return backtrack(search);
  bindings.watch(variables, () => differ(a, b));
  search.state.value = bindings.present;
}

/** `unbound` is the variables in `terms` that were unbound when last seen, so that no part of them is read twice. */
function checkWhenGround(
  terms: readonly unknown[],
  predicate: (...values: unknown[]) => unknown,
  unbound: Unbound,
): void {
  const { search } = currentContext("constrain");
  const bindings = bindingsOf(search);
  const rest = bindings.stillUnbound(unbound);
  if (rest !== null) {
    bindings.watch([rest.variable], () => checkWhenGround(terms, predicate, rest));
    search.state.value = bindings.present;
    return;
  }
  if (!predicate(...(resolveTerm(bindings, terms) as unknown[]))) return backtrack(search);
}

/**
 * Waits until no unbound variable is left in `terms`, then calls `predicate` with their values, and fails the branch
 * unless it holds. If they never become ground, it is never called.
 */
export function constrain<const Terms extends readonly unknown[]>(
  terms: Terms,
  predicate: Predicate<{ -readonly [I in keyof Terms]: Resolved<Terms[I]> }>,
): void {
  if (!Array.isArray(terms)) throw badArgument("constrain", "an array of variables, as in constrain([x], …)", terms);
  expectFunction("constrain", predicate);
  const unbound = bindingsOf(currentContext("constrain").search).unboundIn(terms, null);
  return checkWhenGround(terms, predicate as (...values: unknown[]) => unknown, unbound);
}
