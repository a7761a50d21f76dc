// Deep, multi-shot effect handlers.
import { expectFunction, SegnoError } from "../errors.js";
import { COMPILED } from "../format.js";
import { apply, claim, enter, link } from "../machine/calls.js";
import { compose, Continuation } from "../machine/continuation.js";
import { noDelimiter, notCompiled } from "../machine/misuse.js";
import { definePrimitives, stamp } from "../machine/origin.js";
import { dropTo, recover, within } from "../machine/scopes.js";
import { type Callable, type Code, delimiter, ENTRY, type Frame, HANDLER, rt, type Scope } from "../machine/state.js";
import { capture, frameOn, save, transfer, divert, type Tail, unwinding } from "../machine/unwind.js";
import { checkClauses, type Clause, type Effect, type EffectClause } from "./clauses.js";
import { claimIfDirect, composable } from "./prompts.js";

/** Declares an effect that takes `Args` and is resumed with a `Result`. The name is for error messages. */
export function effect<Args extends unknown[] = [], Result = void>(name = "effect"): Effect<Args, Result> {
  const perform = (...args: unknown[]): unknown => {
    if (!claimIfDirect(perform)) throw notCompiled(`The effect ${name}`);
    for (let scope = rt.scope; scope.kind !== ENTRY; scope = scope.parent) {
      const clause = clauseIn(scope, perform);
      if (clause === undefined) continue;
      return clause.inPlace && rt.depth > 0
        ? handleInPlace(scope, clause.handler, args)
        : capture(suspendTo, scope, clause.handler, args);
    }
    throw unhandled(name, perform);
  };
  Object.defineProperty(perform, "name", { value: name });
  return stamp(perform, [COMPILED, effect, name]) as unknown as Effect<Args, Result>;
}

function clauseIn(scope: Scope, key: unknown): Clause | undefined {
  if (scope.kind !== HANDLER) return undefined;
  const clauses = scope.key as Clause[];
  for (let i = 0; i < clauses.length; i++) if (clauses[i]!.key === key) return clauses[i];
  return undefined;
}

function unhandled(name: string, key: unknown): SegnoError {
  const message = `The effect ${name} has no handler. Perform it inside handle(body, on(${name}, (resume, …) => …)).`;
  return noDelimiter(
    `The effect ${name}`,
    (scope) => clauseIn(scope, key) !== undefined,
    () => new SegnoError("SEGNO_UNHANDLED_EFFECT", message),
  );
}

function callHandler(handler: unknown, depth: number, resume: unknown, args: unknown[]): unknown {
  if (args.length === 0) return link(handler, depth)(resume);
  if (args.length === 1) return link(handler, depth)(resume, args[0]);
  return apply(link(handler, depth), undefined, [resume, ...args]);
}

const runHandler: Code = (frame, resume, depth) => callHandler(frame.a, depth, resume, frame.b as unknown[]);

const suspendTo: Code = (frame) => {
  const scope = frame.a as Scope;
  const resume = composable(new Continuation(frame.next, rt.scope, scope));
  return transfer(frameOn(scope.next, runHandler, frame.b, frame.c), scope.parent, resume);
};

/** Set by `resumeInPlace`, as the last act of a handler, and cleared by whatever that handler returns to. */
const lastHandler = { resumed: false };

function resumeInPlace(value: unknown): unknown {
  lastHandler.resumed = true;
  return value;
}

function handleInPlace(scope: Scope, handler: Callable, args: unknown[]): unknown {
  const performer = rt.scope;
  let value: unknown;
  rt.scope = scope.parent;
  try {
    value = callHandler(handler, rt.depth - 3, resumeInPlace, args);
  } catch (error) {
    return dropTo(scope, recover(error), true);
  }
  if (unwinding) return captureAfterAll(value as Tail, performer, scope);
  if (!lastHandler.resumed) return dropTo(scope, value, false);
  lastHandler.resumed = false;
  rt.scope = performer;
  return value;
}

/** The handler itself is being captured. Put its frames where `suspendTo` would have, and divert the rest into `k`. */
function captureAfterAll(tail: Tail, performer: Scope, scope: Scope): Tail {
  if (tail.next === null) return tail;
  const k = new Continuation(null, performer, scope);
  const frame = save(tail, finishHandler, 0, k) as Frame;
  rt.grafts = { frame, scope, rest: rt.grafts };
  return divert(frame, k);
}

const finishHandler: Code = (frame, value) => {
  if (!lastHandler.resumed) return value;
  lastHandler.resumed = false;
  return capture(compose, frame.a, value);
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

definePrimitives({ effect, handle, resumeInPlace, finishHandler });
