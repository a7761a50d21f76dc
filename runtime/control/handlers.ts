"use cps";
// The forms that signal conditions and install their handlers. They are ordinary compiled code, so any part of them can suspend.
import { badArgument, expectFunction } from "../errors.js";
import {
  type ConditionClause,
  handlerOf,
  HANDLERS,
  handlersFor,
  matchFor,
  Restarting,
  RESTARTS,
  withClauses,
} from "./conditions.js";

type ResultOf<Clause> = Clause extends ConditionClause<infer Result> ? Result : never;

/**
 * Signals `condition`. If the innermost clause that takes it belongs to a `withHandler`, that clause runs here and its
 * value is returned. Otherwise `condition` is thrown.
 */
export function raise<Result = never>(condition: unknown): Result {
  const match = matchFor(condition);
  if (match === undefined) throw condition;
  const { owner, handler, between } = match;
  try {
    return withClauses(HANDLERS, { running: owner }, () => handler(condition)) as Result;
  } catch (error) {
    // The clause belongs outside the handlers in between, and so do its errors.
    for (const handlers of between) handlers.passing = [error];
    throw error;
  }
}

/** Runs `body`. If it raises or throws something that a clause takes, it unwinds, and that clause gives the result. */
export function handlerCase<Result, Clauses extends ConditionClause<unknown>[]>(
  body: () => Result,
  ...clauses: Clauses
): Result | ResultOf<Clauses[number]> {
  const handlers = handlersFor("handlerCase", body, clauses, true);
  try {
    return withClauses(HANDLERS, handlers, body);
  } catch (condition) {
    const isPassing = handlers.passing !== undefined && handlers.passing[0] === condition;
    handlers.passing = undefined;
    const handler = isPassing ? undefined : handlerOf(handlers, condition);
    if (handler === undefined) throw condition;
    return handler(condition) as ResultOf<Clauses[number]>;
  }
}

/** Runs `body`. A clause that takes a raised condition runs without unwinding, and its value is that of the `raise`. */
export function withHandler<Result>(body: () => Result, ...clauses: ConditionClause<unknown>[]): Result {
  return withClauses(HANDLERS, handlersFor("withHandler", body, clauses, false), body);
}

/** Runs `body`, and offers named ways to go on from here. One that is invoked gives the result in place of `body`. */
export function restartCase<Result, Restarts extends Record<string, (...args: never[]) => unknown>>(
  body: () => Result,
  restarts: Restarts,
): Result | ReturnType<Restarts[keyof Restarts]> {
  expectFunction("restartCase", body);
  if (typeof restarts !== "object" || restarts === null)
    throw badArgument("restartCase", "an object of restarts", restarts);
  for (const restart of Object.values(restarts)) expectFunction("restartCase", restart);
  const result = withClauses(RESTARTS, restarts, body);
  if (!(result instanceof Restarting)) return result;
  const { restart, args } = result;
  return restart(...args) as ReturnType<Restarts[keyof Restarts]>;
}

/** Runs `body`, then `cleanup`, however `body` is left. It is `try…finally` as a function. */
export function unwindProtect<Result>(body: () => Result, cleanup: () => unknown): Result {
  expectFunction("unwindProtect", body);
  expectFunction("unwindProtect", cleanup);
  try {
    return body();
  } finally {
    cleanup();
  }
}
