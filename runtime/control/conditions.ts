// Conditions and restarts. Handlers are scopes, so a resumed continuation finds those of the place that resumed it.
import { badArgument, expectFunction, SegnoError } from "../errors.js";
import { claim, enter } from "../machine/calls.js";
import { exitFrom } from "../machine/continuation.js";
import { definePrimitives } from "../machine/origin.js";
import { within } from "../machine/scopes.js";
import { type Callable, CLAUSES, OUTSIDE, rt, Scope } from "../machine/state.js";
import { findInScope } from "./dynamic.js";
import { Clause, type Effect, type EffectClause, isEffect } from "./effects.js";
import { claimIfDirect } from "./prompts.js";

declare const result: unique symbol;

/** What `on(Type, …)` makes, for `handlerCase` and `withHandler`. */
export interface ConditionClause<Result> {
  readonly [result]: Result;
}

/** Pairs an effect with its handler, for `handle`. */
export function on<Args extends unknown[], Result, Answer>(
  effect: Effect<Args, Result>,
  handler: (resume: (value: Result) => Answer, ...args: Args) => Answer,
): EffectClause<Answer>;
/** Pairs a class of conditions, subclasses included, with its handler, for `handlerCase` or `withHandler`. */
export function on<Condition, Result>(
  type: abstract new (...args: never[]) => Condition,
  handler: (condition: Condition) => Result,
): ConditionClause<Result>;
export function on(key: unknown, handler: unknown): unknown {
  if (typeof key !== "function") throw badArgument("on", "an effect or a class", key);
  expectFunction("on", handler);
  return new Clause(key, handler as Callable);
}

export const HANDLERS = "handlers";
export const RESTARTS = "restarts";

/** The clauses of one `withHandler`, or of one `handlerCase`, which `unwinds`. */
export interface Handlers {
  readonly clauses: readonly Clause[];
  readonly unwinds: boolean;
  /** An error from a clause further out, which is on its way past these. */
  passing?: [unknown];
}

/** In force while a clause runs. It hides that clause's own handlers, and those between it and the `raise`. */
export interface Running {
  readonly running: Handlers;
}

export function handlersFor(operator: string, body: unknown, clauses: readonly unknown[], unwinds: boolean): Handlers {
  expectFunction(operator, body);
  for (const clause of clauses) {
    if (!(clause instanceof Clause) || isEffect(clause.key))
      throw badArgument(operator, "clauses made by on(Type, handler)", clause);
  }
  return { clauses: clauses as Clause[], unwinds };
}

/** The handler of the first clause that takes `condition`. A primitive counts as an instance of its wrapper class. */
export function handlerOf({ clauses }: Handlers, condition: unknown): Callable | undefined {
  if (condition === null || condition === undefined) return undefined;
  return clauses.find(
    ({ key }) => condition instanceof (key as Callable) || Object(condition) instanceof (key as Callable),
  )?.handler;
}

/** Calls `body` with `value` added under `key`. */
export function withClauses<Result>(key: string, value: unknown, body: () => Result): Result {
  const depth = claim(withClauses);
  if (depth < 0) return enter(withClauses, [key, value, body]);
  return within(new Scope(rt.scope, CLAUSES, key, value), depth, body);
}

/** A `withHandler` clause that takes a condition, and the handlers between it and the `raise`. */
export interface Match {
  readonly owner: Handlers;
  readonly handler: Callable;
  readonly between: Handlers[];
}

/** The innermost clause that takes `condition`, unless there is none or it belongs to a `handlerCase`. */
export function matchFor(condition: unknown): Match | undefined {
  const between: Handlers[] = [];
  let hiddenThrough: Handlers | undefined;
  let handler: Callable | undefined;
  const owner = findInScope<Handlers | Running>(HANDLERS, (entry) => {
    if (hiddenThrough !== undefined) {
      if (entry === hiddenThrough) hiddenThrough = undefined;
    } else if ("running" in entry) {
      hiddenThrough = entry.running;
    } else if ((handler = handlerOf(entry, condition)) === undefined && entry.unwinds) {
      between.push(entry);
    }
    return handler !== undefined;
  }) as Handlers | undefined;
  return owner === undefined || owner.unwinds ? undefined : { owner, handler: handler!, between };
}

/** What `invokeRestart` makes the scope of its `restartCase` return. */
export class Restarting {
  readonly restart: Callable;
  readonly args: unknown[];

  constructor(restart: Callable, args: unknown[]) {
    this.restart = restart;
    this.args = args;
  }
}

/** Leaves for the innermost `restartCase` that offers `name`, running `finally` blocks, and calls that restart there. */
export function invokeRestart(name: string, ...args: unknown[]): never {
  const direct = claimIfDirect(invokeRestart);
  const offered = new Set<string>();
  for (let scope = rt.scope; scope !== OUTSIDE; scope = scope.parent) {
    if (scope.key !== RESTARTS) continue;
    const restarts = scope.value as Record<string, Callable>;
    if (Object.hasOwn(restarts, name)) return exitFrom(scope, new Restarting(restarts[name]!, args), direct);
    for (const other of Object.keys(restarts)) offered.add(JSON.stringify(other));
  }
  const others = offered.size === 0 ? "" : ` These are on offer: ${[...offered].join(", ")}.`;
  throw new SegnoError(
    "SEGNO_NO_RESTART",
    `There is no restart named ${JSON.stringify(name)} here. Offer it with restartCase(body, { ${name}: … }), and ` +
      `invoke it from withHandler: handlerCase unwinds first.${others}`,
  );
}

definePrimitives({ on, invokeRestart, withClauses });
