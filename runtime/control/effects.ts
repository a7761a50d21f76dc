// Deep, multi-shot effect handlers.
import { expectFunction, SegnoError } from "../errors.js";
import { COMPILED } from "../format.js";
import { apply, claim, enter, isCallee, link } from "../machine/calls.js";
import { compose, Continuation, suspended } from "../machine/continuation.js";
import { noDelimiter, notCompiled } from "../machine/misuse.js";
import { definePrimitives, stamp } from "../machine/origin.js";
import { dropTo, recover, within } from "../machine/scopes.js";
import { type Code, delimiter, ENTRY, type Frame, HANDLER, rt as registers, type Scope } from "../machine/state.js";
import { capture, frameOn, save, transfer, divert, type Tail, unwinding } from "../machine/unwind.js";
import { checkClauses, type Clause, type Effect, type EffectClause } from "./clauses.js";
import { composable } from "./prompts.js";

const rt = registers;

/** What running a handler on top of its performer takes from the stack budget. */
const IN_PLACE_COST = 3;

/** Declares an effect that takes `Args` and is resumed with a `Result`. The name is for error messages. */
export function effect<Args extends unknown[] = [], Result = void>(name = "effect"): Effect<Args, Result> {
  // Most effects take one argument or none. Reading them this way, the engine makes no array for them.
  function perform(first: unknown): unknown {
    if (rt.callee !== perform && !isCallee(perform)) throw notCompiled(`The effect ${name}`);
    const performer = rt.scope;
    let scope = performer;
    let clause = clauseIn(scope, perform);
    while (clause === undefined) {
      if (scope.kind === ENTRY) throw unhandled(name, perform);
      clause = clauseIn((scope = scope.parent), perform);
    }
    const { handler } = clause;
    const count = arguments.length;
    if (!clause.inPlace || rt.depth < IN_PLACE_COST) {
      rt.callee = null;
      return capture(
        clause.inPlace ? retryInPlace : suspendTo,
        scope,
        handler,
        count === 0 ? [] : count === 1 ? [first] : [...arguments],
      );
    }
    let value: unknown;
    rt.scope = scope.parent;
    rt.callee = handler;
    rt.depth -= IN_PLACE_COST;
    try {
      value =
        count === 0
          ? handler(resumeInPlace)
          : count === 1
            ? handler(resumeInPlace, first)
            : handler(resumeInPlace, ...arguments);
    } catch (error) {
      return dropTo(scope, recover(error), true);
    }
    return afterHandler(value, performer, scope);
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
  const resume = composable(suspended(frame.next, scope));
  return transfer(frameOn(scope.next, runHandler, frame.b, frame.c), scope.parent, resume);
};

/** Set by `resumeInPlace`, as the last act of a handler, and cleared by whatever that handler returns to. */
const lastHandler = { resumed: false };

function resumeInPlace(value: unknown): unknown {
  lastHandler.resumed = true;
  return value;
}

function afterHandler(value: unknown, performer: Scope, scope: Scope): unknown {
  if (unwinding) return captureAfterAll(value as Tail, performer, scope);
  if (!lastHandler.resumed) return dropTo(scope, value, false);
  lastHandler.resumed = false;
  rt.scope = performer;
  return value;
}

/** The stack was too full to run the handler in place. Its frames go where `captureAfterAll` would put them. */
const retryInPlace: Code = (frame) => {
  const scope = frame.a as Scope;
  const finish = frameOn(scope.next, finishHandler, new Continuation(frame.next, rt.scope, scope));
  return transfer(frameOn(finish, runHandler, frame.b, frame.c), scope.parent, resumeInPlace);
};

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
  const k = frame.a as Continuation;
  // Only a continuation further out can bring it here twice, and that one rewinds the variables of all but guests.
  const isWhereItWas = rt.scope === k.root.parent && frame.next === k.root.next && k.scope.guests === rt.scope.guests;
  return isWhereItWas ? transfer(k.next, k.scope, value) : capture(compose, k, value);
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
