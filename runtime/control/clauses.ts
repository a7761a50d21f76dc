import { badArgument, expectFunction } from "../errors.js";
import { CONFINES_RESUME, HAS_ANSWER, INERT_ANSWER, ONLY_CALLS_RESUME, TAIL_RESUMES } from "../format.js";
import { definePrimitives, listedOriginOf, primitives, traitsOf } from "../machine/origin.js";
import type { Callable } from "../machine/state.js";

declare const types: unique symbol;

/** An operation that the nearest `handle` gives a meaning to. Call it like a function. */
export interface Effect<Args extends unknown[], Result> {
  (...args: Args): Result;
  readonly [types]: "effect";
}

/** What an effect's clause gets: the rest of the body, from the effect to the end of its `handle`. */
export interface Resume<Result, Answer> {
  /** Goes on with `value` as the result of the effect, and gives the result of `handle`. */
  (value: Result): Answer;
  /** Like `resume`, but the effect throws `error`. */
  readonly throw: (error: unknown) => Answer;
  /** Drops the body. Unless it has been resumed, its `finally` blocks run first, and no `catch` sees that. */
  readonly cancel: () => void;
}

/** What `on(effect, …)` makes, for `handle`. */
export interface EffectClause<Answer> {
  readonly [types]: (resumed: Answer) => Answer;
}

declare const result: unique symbol;

/** What `on(Type, …)` makes, for `handlerCase` and `withHandler`. */
export interface ConditionClause<Result> {
  readonly [result]: Result;
}

/** A clause as `on` makes it, for an effect or for a condition. */
export class Clause {
  declare readonly key: unknown;
  declare readonly handler: Callable;
  /** Whether the handler can run on top of the code that performs the effect, with no capture. */
  declare readonly inPlace: boolean;
  /** Whether nothing can call `resume` once the handler has been left. */
  declare readonly confinesResume: boolean;
  /** Whether `resume` can do without its methods. */
  declare readonly onlyCallsResume: boolean;
  /** If the handler only works out what to resume with, a plain function that gives that. */
  declare readonly answer: Callable | null;
  /** Whether that can run in the performer's scope. */
  declare readonly isInert: boolean;

  constructor(key: unknown, handler: Callable) {
    this.key = key;
    this.handler = handler;
    const traits = traitsOf(handler) ?? 0;
    this.inPlace = (traits & TAIL_RESUMES) !== 0;
    this.confinesResume = (traits & (TAIL_RESUMES | CONFINES_RESUME)) !== 0;
    this.onlyCallsResume = (traits & ONLY_CALLS_RESUME) !== 0;
    this.answer = (traits & HAS_ANSWER) !== 0 ? (listedOriginOf(handler)!.at(-1) as Callable) : null;
    this.isInert = (traits & INERT_ANSWER) !== 0;
  }
}

export function checkClauses(operator: string, clauses: readonly unknown[], forEffects: boolean): Clause[] {
  for (const clause of clauses) {
    if (clause instanceof Clause && isEffect(clause.key) === forEffects) continue;
    throw badArgument(operator, `clauses made by on(${forEffects ? "effect" : "Type"}, handler)`, clause);
  }
  return clauses as Clause[];
}

function isEffect(value: unknown): boolean {
  const factory = listedOriginOf(value)?.[1];
  return factory !== undefined && factory === primitives.get("effect");
}

/** Pairs an effect with its handler, for `handle`. */
export function on<Args extends unknown[], Result, Answer>(
  effect: Effect<Args, Result>,
  handler: (resume: Resume<Result, Answer>, ...args: Args) => Answer,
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

definePrimitives({ on });
