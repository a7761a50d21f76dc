"use cps";
import { amb } from "../amb/choices.js";
import { findFirst, solutions } from "../amb/find.js";
import { currentContext } from "../amb/context.js";
import { type Clauses, clausesOf, noMatch } from "./clauses.js";
import { type Matcher, matcherOf } from "./matcher.js";
import type { Bindings, Pattern } from "./syntax/embedded.js";

/** A pattern, and what to make of its bindings. */
export type Clause<Bound extends object = Bindings, Result = unknown> = readonly [
  pattern: Pattern<Bound>,
  action: (bindings: Bound) => Result,
];

type Each<Bounds extends readonly object[], Result> = { [I in keyof Bounds]: Clause<Bounds[I], Result> };

function solveOne({ layout, solve }: Matcher, value: unknown): Bindings {
  return layout.bindings(solve(value, layout.initial.slice(), null));
}

/** The bindings of the first solution. The pattern must have been through `matcherOf`. */
export function firstBindings(value: unknown, pattern: Pattern): Bindings | undefined {
  const matcher = pattern.prepared.first as Matcher;
  const { plain, test, layout } = matcher;
  if (plain !== null) return plain(value);
  if (test === null) return findFirst(() => solveOne(matcher, value));
  const slots = layout.initial.slice();
  return test(value, slots) ? layout.bindings(slots) : undefined;
}

export function firstResult(value: unknown, clauses: Clauses, otherwise?: (value: unknown) => Error): unknown {
  for (let i = 0; i < clauses.length; i++) {
    const bindings = firstBindings(value, clauses[i]![0]);
    const action = clauses[i]![1];
    if (bindings !== undefined) return action(bindings);
  }
  if (otherwise !== undefined) throw otherwise(value);
  return undefined;
}

export function allResults(value: unknown, clauses: Clauses): Generator<unknown, void, void> {
  return solutions(() => {
    const [pattern, action] = amb(clauses);
    return action(solveOne(pattern.prepared.every as Matcher, value));
  });
}

/**
 * The bindings of a pattern, or the result of the first clause that fits. It throws if none does, and refuses a pattern
 * that could fit in several ways.
 * @example match(shape, [pattern("{ side: ?s }"), ({ s }) => s], [pattern("_"), () => 0])
 */
export function match<Bound extends object>(value: unknown, pattern: Pattern<Bound>): Bound;
export function match<Bounds extends object[], Result>(value: unknown, ...clauses: Each<Bounds, Result>): Result;
export function match(value: unknown, ...given: unknown[]): unknown {
  return firstResult(value, clausesOf("match", given, "first"), noMatch);
}

/** The first result that `search` would give, or `undefined`. */
export function find<Bound extends object>(value: unknown, pattern: Pattern<Bound>): Bound | undefined;
export function find<Bounds extends object[], Result>(
  value: unknown,
  ...clauses: Each<Bounds, Result>
): Result | undefined;
export function find(value: unknown, ...given: unknown[]): unknown {
  return firstResult(value, clausesOf("find", given, "first"));
}

/** A lazy iterator over the bindings of every way that a pattern fits, or over the results of every clause for them. */
export function search<Bound extends object>(value: unknown, pattern: Pattern<Bound>): Generator<Bound, void, void>;
export function search<Bounds extends object[], Result>(
  value: unknown,
  ...clauses: Each<Bounds, Result>
): Generator<Result, void, void>;
export function search(value: unknown, ...given: unknown[]): Generator<unknown, void, void> {
  return allResults(value, clausesOf("search", given, "every"));
}

/** A pattern as a choice in your own search: it gives the bindings of each way that it fits, and fails if none does. */
export function chooseMatch<Bound extends object>(value: unknown, pattern: Pattern<Bound>): Bound {
  const matcher = matcherOf("chooseMatch", pattern, "every");
  currentContext("chooseMatch");
  return solveOne(matcher, value) as Bound;
}
