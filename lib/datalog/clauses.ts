// What users write. Anything but a triple is an instance of a class, so no data can be mistaken for it.
import { SegnoError } from "segno";
import { badArgument, expectFunction } from "../shared/checks.js";
import "../logic/stored.js";
import type { Resolved } from "../logic/types.js";
import { LVar } from "../logic/variables.js";
import { expectTriple } from "./checks.js";
import { type Comparison, COMPARISONS } from "./comparisons.js";

/** Matches anything, and is a different variable each time that it is written. */
export const _: LVar = new LVar("_", null);

export type Operation = (...values: unknown[]) => unknown;

/** As a method's type, it also takes a function that declares what its untyped variables hold. */
type Over<Terms extends readonly unknown[]> = {
  call(...values: { -readonly [I in keyof Terms]: Resolved<Terms[I]> }): unknown;
}["call"];

declare const opaque: unique symbol;

/** What `filter`, `compute` and `not` give. */
class Condition {
  declare readonly [opaque]: true;
}

export class Filter extends Condition {
  readonly test: Operation;
  readonly terms: readonly unknown[];

  constructor(test: Operation, terms: readonly unknown[]) {
    super();
    this.test = test;
    this.terms = terms;
  }
}

export class Computation extends Condition {
  readonly result: unknown;
  readonly operation: Operation;
  readonly terms: readonly unknown[];

  constructor(result: unknown, operation: Operation, terms: readonly unknown[]) {
    super();
    this.result = result;
    this.operation = operation;
    this.terms = terms;
  }
}

export class Negation extends Condition {
  readonly clauses: readonly Clause[];

  constructor(clauses: readonly Clause[]) {
    super();
    this.clauses = clauses;
  }
}

/** A triple, or what `filter`, `compute` or `not` gives. */
export type Clause = readonly unknown[] | Condition;

/** The fact `head` holds wherever all clauses of `body` do. */
export interface Rule {
  readonly head: readonly [id: unknown, attribute: unknown, value: unknown];
  readonly body: readonly Clause[];
}

/**
 * Keeps the matches in which `terms` pass a comparison or a predicate: `filter("<", 0, x, 10)`, `filter(isEven, x)`.
 * It waits until its variables are bound, wherever it stands. Only numbers and bigints are ordered.
 */
export function filter<const Terms extends readonly unknown[]>(
  test: Comparison | NoInfer<Over<Terms>>,
  ...terms: Terms
): Clause {
  if (typeof test === "function") return new Filter(test as Operation, terms);
  if (typeof test !== "string") throw badArgument("filter", "a comparison or a function", test);
  if (!Object.hasOwn(COMPARISONS, test)) {
    const known = Object.keys(COMPARISONS).join(" ");
    throw new SegnoError("SEGNO_UNKNOWN_OPERATOR", `filter has no operator "${test}". Use ${known} or a function.`);
  }
  if (terms.length < 2) throw badArgument("filter", `at least 2 terms for "${test}"`, terms.length);
  return new Filter(COMPARISONS[test], terms);
}

/** Binds `result` to what `operation` gives for `terms`, or checks it if it is bound. `undefined` is no match. */
export function compute<const Terms extends readonly unknown[]>(
  result: unknown,
  operation: NoInfer<Over<Terms>>,
  ...terms: Terms
): Clause {
  expectFunction("compute", operation, "a function after the result, as in compute(y, Math.abs, x)");
  return new Computation(result, operation as Operation, terms);
}

/** Holds if `clauses` have no match together. A variable that is bound nowhere outside is local to them. */
export function not(...clauses: readonly Clause[]): Clause {
  if (clauses.length === 0) throw badArgument("not", "at least 1 clause", 0);
  expectClauses("not", clauses);
  return new Negation(clauses);
}

export function expectClauses(operator: string, clauses: readonly Clause[]): void {
  if (!Array.isArray(clauses)) throw badArgument(operator, "an array of clauses", clauses);
  for (const clause of clauses) {
    if (clause instanceof Condition) continue;
    if (Array.isArray(clause)) expectTriple(operator, "a clause", clause);
    else throw badArgument(operator, "each clause to be a triple, or to come from filter, compute or not", clause);
  }
}
