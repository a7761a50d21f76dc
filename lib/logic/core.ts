"use cps";
import { itemsOf } from "../amb/alternatives.js";
import { choose } from "../amb/choices.js";
import { backtrack } from "../amb/backtracking.js";
import { currentContext } from "../amb/context.js";
import type { Search } from "../amb/search.js";
import type { Watched, Watcher } from "./bindings.js";
import { bindingsOf, currentBindings, newVariable, unifyInBranch } from "./branch.js";
import { asksForOccursCheck, expectBodies } from "./checks.js";
import "./stored.js";
import { resolveTerm } from "./substitution.js";
import { Cons } from "./terms.js";
import type { Resolved, Untyped } from "./types.js";
import type { Woken } from "./unification.js";
import { checkName, type LVar, namespace } from "./variables.js";

/** A new logic variable. It may be made outside a search, and used in any number of them. */
export function lvar<T = unknown>(name?: string): LVar<T> {
  if (name !== undefined) checkName("lvar", name);
  return newVariable(name);
}

/**
 * New logic variables, named as they are taken: `const { x, y } = lvars()`.
 * To give them types, write `lvars<{ x: number; y: string }>()`.
 */
export function lvars<Variables extends object = Untyped>(): {
  readonly [Name in keyof Variables]: LVar<Variables[Name]>;
} {
  return namespace(currentBindings()) as never;
}

/** The list that starts with `head` and goes on with `tail`: an array, another `cons`, or a variable. */
export function cons<Head, Tail>(head: Head, tail: Tail): Cons<Head, Tail> {
  return new Cons(head, tail);
}

/** The options of `unify`. */
export interface UnifyOptions {
  /** Fail rather than bind a variable to a term that contains it. The default is false. */
  readonly occursCheck?: boolean | undefined;
}

/** Binds variables so that `a` and `b` become the same, or fails the branch. Backtracking undoes the bindings. */
export function unify(a: unknown, b: unknown, options?: UnifyOptions): void {
  const occursCheck = options !== undefined && asksForOccursCheck(options);
  const { search } = currentContext("unify");
  const woken = unifyInBranch(search, a, b, occursCheck);
  if (woken !== null) return woken === false ? backtrack(search) : wake(search, woken);
}

function wake(search: Search, last: Woken): void {
  const watchers: Watcher[] = [];
  for (let woken: Woken | null = last; woken !== null; woken = woken.earlier) {
    for (let link: Watched | null = woken.watchers; link !== null; link = link.older) watchers.push(link.watcher);
  }
  for (const watcher of watchers.reverse()) {
    const bindings = bindingsOf(search);
    if (!watcher.value) continue;
    bindings.set(watcher, false);
    search.state.value = bindings.present;
    watcher.wake();
  }
}

/**
 * `term` as plain data, with each bound variable replaced by its value and proper lists as arrays. Unbound variables
 * stay. Bindings last only as long as their branch, so call this inside the search.
 */
export function resolve<Term>(term: Term): Resolved<Term> {
  return resolveTerm(currentBindings(), term) as Resolved<Term>;
}

/** Runs each of `bodies` in a branch of its own, like the clauses of a Prolog predicate, and gives what it returns. */
export function either<Bodies extends (() => unknown)[]>(...bodies: Bodies): ReturnType<Bodies[number]> {
  expectBodies(bodies);
  return choose(currentContext("either"), itemsOf(bodies))() as ReturnType<Bodies[number]>;
}
