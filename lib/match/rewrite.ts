"use cps";
import { badArgument } from "../shared/checks.js";
import { type Action, type Clauses, clausesOf } from "./clauses.js";
import { allResults, firstResult } from "./match.js";
import { expectPattern } from "./pattern.js";
import type { Mode } from "./plan.js";
import { build } from "./substitute.js";
import { type Bindings, Pattern } from "./syntax/embedded.js";
import { matchBindings } from "./syntax/variables.js";
import { templateOf, unbound } from "./template.js";

/** A pattern, and what takes the place of a value that fits it: a pattern to substitute, or a function. */
export type Rewrite<Bound extends object = Bindings> = readonly [
  from: Pattern<Bound>,
  to: Pattern<object> | ((bindings: Bound) => unknown),
];

type Each<Bounds extends readonly object[]> = { readonly [I in keyof Bounds]: Rewrite<Bounds[I]> };

/** The second form is the type that an array of pairs of patterns has when nothing says otherwise. */
export type Rules<Bounds extends readonly object[]> = Each<Bounds> | readonly (readonly Pattern<object>[])[];

/** The names that each pattern binds. */
const BOUND = new WeakMap<Pattern, ReadonlySet<string>>();

function actionFor(operator: string, from: Pattern, to: unknown): Action {
  "use native";
  if (typeof to === "function") return to as Action;
  const template = templateOf(operator, to);
  if (!BOUND.has(from)) BOUND.set(from, new Set(matchBindings(from.tree).map(({ name }) => name)));
  const missing = template.variables.find(({ name }) => !BOUND.get(from)!.has(name));
  if (missing !== undefined) throw unbound(missing, template, "The pattern that it replaces does not bind it.");
  return (bindings) => build(template, bindings);
}

/** `given` is the two halves of one rule, or some rules, or an array of them. */
export function rulesOf(operator: string, given: readonly unknown[], mode: Mode): Clauses {
  "use native";
  const [first] = given;
  const isList = given.length === 1 && Array.isArray(first) && !(first[0] instanceof Pattern);
  const clauses = (isList ? first : Array.isArray(first) ? given : [given]).map((rule: unknown) => {
    if (!Array.isArray(rule) || rule.length !== 2) throw badArgument(operator, "rules of the form [from, to]", rule);
    expectPattern(operator, rule[0]);
    return [rule[0], actionFor(operator, rule[0], rule[1])];
  });
  return clauses.length === 0 ? [] : clausesOf(operator, clauses, mode);
}

/** What the first rule that fits makes of `value` as a whole, or `undefined` if none fits. */
export function rewrite<Bound extends object>(value: unknown, ...rule: Rewrite<Bound>): unknown;
export function rewrite<Bounds extends readonly object[] | []>(value: unknown, rules: Rules<Bounds>): unknown;
export function rewrite<Bounds extends readonly object[]>(value: unknown, ...rules: Each<Bounds>): unknown;
export function rewrite(value: unknown, ...given: readonly unknown[]): unknown {
  return firstResult(value, rulesOf("rewrite", given, "first"));
}

/** A lazy iterator over what each rule makes of `value`, in each way that it fits. */
export function rewrites<Bound extends object>(value: unknown, ...rule: Rewrite<Bound>): Generator<unknown, void, void>;
export function rewrites<Bounds extends readonly object[] | []>(
  value: unknown,
  rules: Rules<Bounds>,
): Generator<unknown, void, void>;
export function rewrites<Bounds extends readonly object[]>(
  value: unknown,
  ...rules: Each<Bounds>
): Generator<unknown, void, void>;
export function rewrites(value: unknown, ...given: readonly unknown[]): Generator<unknown, void, void> {
  return allResults(value, rulesOf("rewrites", given, "every"));
}
