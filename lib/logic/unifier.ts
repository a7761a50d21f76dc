"use cps";
import { badArgument, expectKeys } from "../shared/checks.js";
import { Bindings } from "./bindings.js";
import { type Clause, clausesOf, expectPairs, type Where } from "./clauses.js";
import { equal } from "./equality.js";
import { resolveTerm } from "./substitution.js";
import { isObject } from "./terms.js";
import { Unification } from "./unification.js";
import type { LVar } from "./variables.js";

/** What `unifier` requires of the variables, beside that the terms agree. */
export interface UnifierOptions {
  /** Constraints that must all hold. Each is tested if its variables end up ground. */
  readonly where?: readonly Where[] | undefined;
  /** Variables to bind, and the terms to bind them to, before the others are unified. */
  readonly aliases?: readonly (readonly [LVar, unknown])[] | undefined;
}

/** The common instance of the terms that `unifier` was given, and what each variable became. */
export interface Unified {
  /** The term that all of them have become. */
  readonly value: unknown;
  /** The value of each named variable that was bound, under its name. */
  readonly bindings: Record<string, unknown>;
  /** The constraints that could not be tested, because a variable is not ground. It is absent if there are none. */
  readonly pending?: Where[];
}

function variablesIn(bindings: Bindings, term: unknown): Set<LVar> {
  const variables = new Set<LVar>();
  for (let list = bindings.unboundIn(term, null); list !== null; list = list.rest) variables.add(list.variable);
  return variables;
}

function holds({ test, isTuple }: Clause, values: unknown[]): boolean {
  if (typeof test === "function") return Boolean(test(...values));
  const value = isTuple && values.length !== 1 ? values : values[0];
  return test.has(value) || (isObject(value) && [...test].some((allowed) => equal(allowed, value)));
}

/** A name for each bound variable that has one. Later variables of the same name are `x#2`, `x#3` and so on. */
function namesOf(bindings: Bindings, variables: Set<LVar>): Map<string, LVar> {
  const counts = new Map<string, number>();
  const named = new Map<string, LVar>();
  for (const variable of variables) {
    if (variable.name === undefined) continue;
    const count = (counts.get(variable.name) ?? 0) + 1;
    counts.set(variable.name, count);
    if (bindings.walk(variable) !== variable)
      named.set(count === 1 ? variable.name : `${variable.name}#${count}`, variable);
  }
  return named;
}

/**
 * Unifies two or more terms, with the occurs check, and gives `undefined` if they clash or a constraint does not hold.
 * It needs no search, and neither sees nor changes the bindings of one.
 */
export function unifier(terms: readonly unknown[], options: UnifierOptions = {}): Unified | undefined {
  if (!Array.isArray(terms) || terms.length < 2) throw badArgument("unifier", "an array of two or more terms", terms);
  expectKeys("unifier", options, ["where", "aliases"]);
  const { where = [], aliases = [] } = options;
  const bindings = new Bindings();
  const variables = variablesIn(bindings, [terms, expectPairs("aliases", aliases)]);
  const clauses = clausesOf(where, variables);

  const unifies = (a: unknown, b: unknown): boolean => new Unification(bindings, true).run(a, b);
  if (!aliases.every(([variable, term]) => unifies(term, variable))) return undefined;
  if (!terms.every((term) => unifies(terms[0], term))) return undefined;

  const pending = new Set<Where>();
  for (const clause of clauses) {
    if (bindings.unboundIn(clause.variables, null) !== null) pending.add(clause.source);
    else if (!holds(clause, resolveTerm(bindings, clause.variables) as unknown[])) return undefined;
  }

  const named = namesOf(bindings, variables);
  const [value, ...values] = resolveTerm(bindings, [terms[0], ...named.values()]) as unknown[];
  const unified = { value, bindings: Object.fromEntries([...named.keys()].map((name, i) => [name, values[i]])) };
  return pending.size === 0 ? unified : { ...unified, pending: [...pending] };
}
