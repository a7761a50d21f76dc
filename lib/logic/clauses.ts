// Reading the `where` option of `unifier`.
import { SegnoError } from "segno";
import { badArgument } from "../shared/checks.js";
import type { Predicate } from "./types.js";
import { LVar } from "./variables.js";

/** A predicate on the values, the values that are allowed, or several of those that must all hold. */
export type Test = Predicate<unknown[]> | ReadonlySet<unknown> | readonly Test[];

/** A test on one variable, on an array of variables together, or on each of a set of variables. */
export type Where = readonly [on: LVar | readonly LVar[] | ReadonlySet<LVar>, test: Test];

/** One test on one variable or tuple. */
export interface Clause {
  readonly source: Where;
  readonly variables: readonly LVar[];
  readonly isTuple: boolean;
  readonly test: Predicate<unknown[]> | ReadonlySet<unknown>;
}

function testsOf(test: unknown): Clause["test"][] {
  if (Array.isArray(test)) return test.flatMap(testsOf);
  if (typeof test === "function" || test instanceof Set) return [test as Clause["test"]];
  throw badArgument("unifier", "a predicate or a Set of allowed values as a constraint", test);
}

function expectKnown(variable: unknown, known: ReadonlySet<LVar>): LVar {
  if (!(variable instanceof LVar)) throw badArgument("unifier", "a logic variable to constrain", variable);
  if (known.has(variable)) return variable;
  throw new SegnoError(
    "SEGNO_UNKNOWN_VARIABLE",
    `A constraint is on the variable ${variable.toString()}, which is in none of the terms. Use the same variable ` +
      "in both: two calls of lvar or lvars give different variables, even under one name.",
  );
}

export function clausesOf(where: readonly Where[], known: ReadonlySet<LVar>): Clause[] {
  return expectPairs("where", where).flatMap((source) => {
    const [on, tests] = source;
    const isTuple = Array.isArray(on);
    const subjects: unknown[][] = isTuple ? [on] : on instanceof Set ? Array.from(on, (one) => [one]) : [[on]];
    return subjects.flatMap((subject) => {
      const variables = subject.map((variable) => expectKnown(variable, known));
      return testsOf(tests).map((test) => ({ source, variables, isTuple, test }));
    });
  });
}

export function expectPairs<Pair>(option: string, pairs: readonly Pair[]): readonly Pair[] {
  const wrong = Array.isArray(pairs) ? pairs.filter((pair) => !Array.isArray(pair) || pair.length !== 2) : [pairs];
  if (wrong.length > 0) throw badArgument("unifier", `${option} to be an array of pairs`, wrong[0]);
  return pairs;
}
