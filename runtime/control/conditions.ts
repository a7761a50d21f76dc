// Conditions. Handlers are scopes, so a resumed continuation finds those of the place that resumed it.
import { expectFunction } from "../errors.js";
import { CALL_COST } from "../format.js";
import { claim, enter, link } from "../machine/calls.js";
import { definePrimitives } from "../machine/origin.js";
import { SCOPE_COST, caught, within, withinThen } from "../machine/scopes.js";
import { type Callable, CLAUSES, type Code, rt, Scope } from "../machine/state.js";
import { checkClauses, type Clause, type ConditionClause } from "./clauses.js";
import { findInScope } from "./dynamic.js";

const HANDLERS = "handlers";

/** The clauses of one `withHandler`, or of one `handlerCase`, which `unwinds`. */
interface Handlers {
  readonly clauses: readonly Clause[];
  readonly unwinds: boolean;
  /** An error from a clause further out, which is on its way past these. */
  passing?: [unknown];
}

/** In force while a clause runs. It hides that clause's own handlers, and those between it and the `raise`. */
interface Running {
  readonly running: Handlers;
}

function scopeFor(operator: string, body: unknown, clauses: readonly unknown[], unwinds: boolean): Scope {
  expectFunction(operator, body);
  return new Scope(rt.scope, CLAUSES, HANDLERS, { clauses: checkClauses(operator, clauses, false), unwinds });
}

/** The handler of the first clause that takes `condition`. A primitive counts as an instance of its wrapper class. */
function handlerOf({ clauses }: Handlers, condition: unknown): Callable | undefined {
  if (condition === null || condition === undefined) return undefined;
  return clauses.find(
    ({ key }) => condition instanceof (key as Callable) || Object(condition) instanceof (key as Callable),
  )?.handler;
}

/** A clause belongs outside the handlers between it and the `raise`, and so do its errors. */
const finishClause: Code = (frame, value, _depth, throwing) => {
  if (!throwing) return value;
  for (const handlers of frame.a as Handlers[]) handlers.passing = [caught(value)];
  throw value;
};

/**
 * Signals `condition`. If the innermost clause that takes it belongs to a `withHandler`, that clause runs here and its
 * value is returned. Otherwise `condition` is thrown.
 */
export function raise<Result = never>(condition: unknown): Result {
  const depth = claim(raise);
  if (depth < 0) return enter(raise, [condition]);
  const between: Handlers[] = [];
  let hiddenThrough: Handlers | undefined;
  let handler: Callable | undefined;
  const running = findInScope<Handlers | Running>(HANDLERS, (entry) => {
    if (hiddenThrough !== undefined) {
      if (entry === hiddenThrough) hiddenThrough = undefined;
    } else if ("running" in entry) {
      hiddenThrough = entry.running;
    } else if ((handler = handlerOf(entry, condition)) === undefined) {
      between.push(entry);
    }
    return handler !== undefined;
  }) as Handlers | undefined;
  if (running === undefined || running.unwinds) throw condition;
  const scope = new Scope(rt.scope, CLAUSES, HANDLERS, { running });
  return withinThen(
    scope,
    depth,
    () => link(handler, depth - SCOPE_COST - 2 * CALL_COST)(condition),
    finishClause,
    between,
  );
}

const finishCase: Code = (frame, value, depth, throwing) => {
  if (!throwing) return value;
  const handlers = frame.a as Handlers;
  const { passing } = handlers;
  handlers.passing = undefined;
  const handler = passing !== undefined && passing[0] === value ? undefined : handlerOf(handlers, caught(value));
  if (handler === undefined) throw value;
  return link(handler, depth)(value);
};

type ResultOf<Clause> = Clause extends ConditionClause<infer Result> ? Result : never;

/** Runs `body`. If it raises or throws something that a clause takes, it unwinds, and that clause gives the result. */
export function handlerCase<Result, Clauses extends ConditionClause<unknown>[]>(
  body: () => Result,
  ...clauses: Clauses
): Result | ResultOf<Clauses[number]> {
  const depth = claim(handlerCase);
  if (depth < 0) return enter(handlerCase, [body, ...clauses]);
  const scope = scopeFor("handlerCase", body, clauses, true);
  return withinThen(scope, depth, body, finishCase, scope.value);
}

/** Runs `body`. A clause that takes a raised condition runs without unwinding, and its value is that of the `raise`. */
export function withHandler<Result>(body: () => Result, ...clauses: ConditionClause<unknown>[]): Result {
  const depth = claim(withHandler);
  if (depth < 0) return enter(withHandler, [body, ...clauses]);
  return within(scopeFor("withHandler", body, clauses, false), depth, body);
}

definePrimitives({ raise, handlerCase, withHandler, finishClause, finishCase });
