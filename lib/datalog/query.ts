import { badArgument, expectKeys, isIterable } from "../shared/checks.js";
import { checkOptions } from "../amb/options.js";
import type { Resolved } from "../logic/types.js";
import { LVar } from "../logic/variables.js";
import type { Aggregate } from "./aggregates.js";
import { compileBody, type Given } from "./body.js";
import { expectGround } from "./checks.js";
import { type Clause, expectClauses, type Rule } from "./clauses.js";
import { type Facts, knowledgeOf } from "./knowledge.js";
import { rowsOf } from "./rows.js";
import { derive } from "./rules.js";
import { Symbols } from "./symbols.js";

/** What to find, and the clauses and rules that must hold for it. */
export interface Query<Find extends readonly unknown[] = readonly unknown[]> {
  /** What each row holds: variables, constants and aggregates. */
  readonly find: Find;
  /** Clauses that must all hold. Their order does not matter. */
  readonly where: readonly Clause[];
  readonly rules?: readonly Rule[] | undefined;
  /** Values for variables of `find` and `where`: by name, or as pairs of a variable and its value. */
  readonly params?: Readonly<Record<string, unknown>> | Iterable<readonly [LVar, unknown]> | undefined;
  /** How many facts the rules may derive. The default is 20 million, or 1 million if a rule uses `compute`. */
  readonly maxSteps?: number | undefined;
}

/** The tuple that a query gives for `Find`. */
export type Row<Find extends readonly unknown[]> = {
  -readonly [I in keyof Find]: Find[I] extends Aggregate<infer Result> ? Result : Resolved<Find[I]>;
};

function parametersOf(operator: string, params: NonNullable<Query["params"]>): Map<unknown, unknown> {
  if (typeof params !== "object" || params === null) throw badArgument(operator, "params to be an object", params);
  const pairs: (readonly unknown[])[] = isIterable(params) ? [...params] : Object.entries(params);
  for (const pair of pairs) {
    if (!Array.isArray(pair)) throw badArgument(operator, "params to hold pairs of a variable and a value", pair);
    expectGround(pair[1], "a parameter");
  }
  return new Map(pairs as [unknown, unknown][]);
}

/** `outer` gives values to the variables that are not parameters. */
export function evaluate(operator: string, facts: Facts, question: Query, outer: Given = (same) => same): unknown[][] {
  expectKeys(operator, question, ["find", "where", "rules", "params", "maxSteps"]);
  const { find, where, rules = [], params = {}, maxSteps } = question;
  if (!Array.isArray(find)) throw badArgument(operator, "find to be an array", find);
  if (!Array.isArray(rules)) throw badArgument(operator, "rules to be an array", rules);
  expectClauses(operator, where);
  checkOptions(operator, { maxSteps });
  const kb = knowledgeOf(operator, facts);

  const parameters = parametersOf(operator, params);
  const unused = new Set(parameters.keys());
  const symbols = new Symbols(kb.symbols);
  const body = compileBody(symbols, "find", find, where, (variable) => {
    const key = parameters.has(variable) ? variable : variable.name;
    unused.delete(key);
    return parameters.has(key) ? parameters.get(key) : outer(variable);
  });
  for (const key of unused) {
    throw badArgument(operator, "each parameter to be a variable of the query", key instanceof LVar ? `${key}` : key);
  }
  return rowsOf(derive(kb, symbols, body, rules, maxSteps), body);
}

/**
 * The distinct rows that answer a query, ordered by when their values first came into the knowledge base.
 * @example query(kb, { find: [y], where: [["a", "to", y]] }) // [["b"]]
 */
export function query<const Find extends readonly unknown[]>(kb: Facts, question: Query<Find>): Row<Find>[] {
  return evaluate("query", kb, question) as Row<Find>[];
}
