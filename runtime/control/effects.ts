// Deep, multi-shot effect handlers.
import { expectFunction, SegnoError } from "../errors.js";
import { COMPILED, GUARDED } from "../format.js";
import { callLater, claim, enter, link } from "../machine/calls.js";
import { Continuation, suspended } from "../machine/continuation.js";
import { isObstructed } from "../machine/jump.js";
import { noDelimiter } from "../machine/misuse.js";
import { definePrimitives, stamp } from "../machine/origin.js";
import { composable, compose } from "../machine/resume.js";
import { dropTo, recover, unprotect, within } from "../machine/scopes.js";
import { search, shortcutAt } from "../machine/search.js";
import { type Code, delimiter, ENTRY, type Frame, HANDLER, newFrame, rt, type Scope } from "../machine/state.js";
import { capture, frameOn, redirect, save, transfer, divert, type Tail } from "../machine/unwind.js";
import { checkClauses, type Clause, type Effect, type EffectClause } from "./clauses.js";
import { claimOperator } from "./prompts.js";
import { abandon, exitThrough, hasCleanup, holding, resumption, withFate } from "./resumption.js";

/** What running a handler on top of its performer takes from the stack budget. */
const IN_PLACE_COST = 4;

/** Declares an effect that takes `Args` and is resumed with a `Result`. The name is for error messages. */
export function effect<Args extends unknown[] = [], Result = void>(name = "effect"): Effect<Args, Result> {
  // This is short, and never lets `args` escape, so that the engine can inline it.
  function perform(...args: unknown[]): unknown {
    if (rt.callee !== perform) claimOperator(perform, `The effect ${name}`);
    const performer = rt.scope;
    let scope = performer;
    let clause: Clause | undefined;
    while ((clause = clauseIn(scope, perform)) === undefined)
      scope = shortcutAt(scope, perform) ?? outside(scope, perform, name);
    const { answer } = clause;
    if (answer === null) return callHandler(scope, clause, ...args);
    rt.callee = null;
    // Storing a young scope in the registers costs more than most answers do.
    if (clause.isInert) return answer(...args);
    rt.scope = scope.parent;
    try {
      const value = answer(...args);
      rt.scope = performer;
      return value;
    } catch (error) {
      return failInPlace(recover(error), performer, scope);
    }
  }
  Object.defineProperty(perform, "name", { value: name });
  return stamp(perform, [COMPILED, effect, name]) as unknown as Effect<Args, Result>;
}

function clauseIn(scope: Scope, key: unknown): Clause | undefined {
  if (scope.kind !== HANDLER) return undefined;
  const clauses = scope.key as Clause[];
  for (let i = 0; i < clauses.length; i++) if (clauses[i]!.key === key) return clauses[i];
  return undefined;
}

const endsSearch = (scope: Scope, key: unknown): boolean => scope.kind === ENTRY || clauseIn(scope, key) !== undefined;

/** The scope that has the handler, or else the entry. */
function outside(scope: Scope, key: unknown, name: string): Scope {
  if (scope.kind === ENTRY) throw unhandled(name, key);
  return search(scope, key, endsSearch);
}

function unhandled(name: string, key: unknown): SegnoError {
  const message =
    `The effect ${name} has no handler. Perform it inside handle(body, on(${name}, (resume, …) => …)). ` +
    "No handler reaches into an async function: make that a plain one that uses wait.";
  return noDelimiter(
    `The effect ${name}`,
    (scope) => clauseIn(scope, key) !== undefined,
    () => new SegnoError("SEGNO_UNHANDLED_EFFECT", message),
  );
}

function callHandler(scope: Scope, clause: Clause, ...args: unknown[]): unknown {
  const performer = rt.scope;
  if (clause.inPlace === false || rt.depth < IN_PLACE_COST || performer.context !== scope.context)
    return suspend(scope, clause, ...args);
  const { handler } = clause;
  const held = performer !== scope && isObstructed(performer, scope) ? new Continuation(null, performer, scope) : null;
  let value: unknown;
  rt.scope = held === null ? scope.parent : holding(held, scope.parent);
  rt.callee = handler;
  rt.depth -= IN_PLACE_COST;
  try {
    value = handler(resumeInPlace, ...args);
  } catch (error) {
    return failInPlace(recover(error), performer, scope);
  }
  // After a jump, the register may speak of another handler: see `goOnAt`.
  if (rt.u === 1 || rt.callee !== resumeInPlace) return afterHandler(value, performer, scope, held);
  rt.callee = null;
  rt.scope = performer;
  return value;
}

/** An error or a jump has left a handler that ran on top of its performer. */
function failInPlace(error: unknown, performer: Scope, scope: Scope): never {
  if (!isObstructed(performer, scope)) return dropTo(scope, error, true);
  rt.scope = performer;
  throw exitThrough(scope, error);
}

function suspend(scope: Scope, clause: Clause, ...args: unknown[]): never {
  rt.callee = null;
  return capture(runClause, scope, clause, args);
}

/** An action. A clause that could run in place comes here if the stack is too full for that. */
const runClause: Code = (frame, _value, depth) => {
  const scope = frame.a as Scope;
  const { handler, inPlace, confinesResume, onlyCallsResume } = frame.b as Clause;
  const args = frame.c as unknown[];
  const k = inPlace ? new Continuation(frame.next, rt.scope, scope) : suspended(frame.next, scope);
  const holds = confinesResume && hasCleanup(k);
  if (holds || !onlyCallsResume) withFate(k, scope.parent);
  const resume = inPlace ? resumeInPlace : onlyCallsResume ? composable(k, resumption) : resumption(k);
  // The frames of a handler that could have run in place go where `afterHandler` would put them.
  if (holds) redirect(frame, newFrame(scope.next, finishHolding, GUARDED, k), holding(k, scope.parent));
  else redirect(frame, inPlace ? frameOn(scope.next, finishHandler, k) : scope.next, scope.parent);
  if (k.scope.context !== scope.context) return callLater(handler, [resume, ...args]);
  if (args.length === 0) return link(handler, depth)(resume);
  return args.length === 1 ? link(handler, depth)(resume, args[0]) : link(handler, depth)(resume, ...args);
};

/**
 * A handler's last act is to call this. Unlike other functions, it leaves itself in `rt.callee`. So whatever the handler
 * returns to can tell from that register whether it resumed, and must then clear it.
 */
const resumeInPlace = (value: unknown): unknown => value;

/**
 * The handler has given the result of `handle`, or is itself being captured. Then its frames go outside `scope`, and
 * the rest are diverted into `k`.
 */
function afterHandler(value: unknown, performer: Scope, scope: Scope, held: Continuation | null): unknown {
  if (rt.u === 0) return dropTo(scope, value, false);
  const tail = value as Tail;
  if (tail.next === null) return tail;
  const k = held === null ? new Continuation(null, performer, scope) : withFate(held, scope.parent);
  const frame = (held === null ? save(tail, finishHandler, 0, k) : save(tail, finishHolding, GUARDED, k)) as Frame;
  rt.grafts = { frame, scope, rest: rt.grafts };
  return divert(frame, k);
}

const finishHandler: Code = (frame, value) => {
  if (rt.callee !== resumeInPlace) return value;
  rt.callee = null;
  const k = frame.a as Continuation;
  // Only a continuation further out can bring it here twice, and that one rewinds the variables of all but guests.
  const isWhereItWas = rt.scope === k.root.parent && frame.next === k.root.next && k.scope.guests === rt.scope.guests;
  return isWhereItWas ? transfer(k.next, k.scope, value) : capture(compose, k, value);
};

/** `finishHandler`, for a handler whose body has clean-up to do if the handler is left by an error or a jump. */
const finishHolding: Code = (frame, value, depth, throwing) => {
  if (throwing) return abandon(frame.a as Continuation, value, true);
  unprotect();
  return finishHandler(frame, value, depth, false);
};

/**
 * Runs `body`. An effect that it performs suspends it and runs the clause for that effect, whose result is the result
 * of `handle`. The clause may call `resume` any number of times, and the same clauses apply to what is resumed.
 */
export function handle<Answer>(body: () => Answer, ...clauses: EffectClause<Answer>[]): Answer {
  const depth = claim(handle);
  if (depth < 0) return enter(handle, [body, ...clauses]);
  expectFunction("handle", body);
  return within(delimiter(rt.scope, HANDLER, checkClauses("handle", clauses, true)), depth, body);
}

definePrimitives({ effect, handle, resumeInPlace, finishHandler, finishHolding });
