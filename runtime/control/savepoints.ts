// `letCC` and variables as objects, for libraries that go back millions of times. They make no closure, and going back
// to where nothing is left or entered runs no frame but the caller's own.
import { badArgument, expectFunction } from "../errors.js";
import { newCell } from "../machine/cells.js";
import { Continuation, resumedAtOnce } from "../machine/continuation.js";
import { definePrimitives } from "../machine/origin.js";
import { restore } from "../machine/regions.js";
import { goOnAt, throwAt } from "../machine/resume.js";
import { type Callable, type Code, rt, type Scope } from "../machine/state.js";
import { capture, frameOn } from "../machine/unwind.js";
import { resumeInPrompt } from "./let-cc.js";
import { type AnyTag, claimIfDirect, claimOperator, findPrompt } from "./prompts.js";

declare const takes: unique symbol;

/** A place that `rollBack` can return to, where a value of type `T` is wanted. */
export interface Savepoint<T> {
  readonly [takes]: (value: T) => void;
}

const takeSavepoint: Code = ({ a: arrive, b: root, c: input, next }) =>
  (arrive as Callable)(input, resumedAtOnce(next, root as Scope));

/**
 * Notes this place and the variables, as far out as the `reset` with `tag`, and gives `arrive(input, savepoint)`.
 * `arrive` is called as normal code would call it, so it cannot suspend.
 * A library passes its own `operator`, the name that an error gives to this call.
 */
export function savepoint<T, Input>(
  arrive: (input: Input, savepoint: Savepoint<T>) => T,
  input: Input,
  tag?: AnyTag,
  operator = "savepoint",
): T {
  claimOperator(savepoint, operator);
  return linkedSavepoint(0, arrive, input, tag, operator);
}

/** `savepoint`, where compiled code calls it by its imported name. */
export function linkedSavepoint(
  _depth: number,
  arrive: unknown,
  input: unknown,
  tag?: AnyTag,
  operator = "savepoint",
): never {
  expectFunction("savepoint", arrive);
  return capture(takeSavepoint, arrive, findPrompt(operator, tag), input);
}

/**
 * Jumps to `place`, through `finally` blocks, with the variables as they were there. The call of `savepoint` then
 * gives `arrive(...args)`, or throws what that throws.
 */
export function rollBack<T, Args extends unknown[]>(
  place: Savepoint<T>,
  arrive: (...args: Args) => T,
  ...args: Args
): never {
  return jumpBack(claimIfDirect(rollBack), place, arrive, ...args);
}

/** `rollBack`, where compiled code calls it by its imported name. */
export function linkedRollBack(depth: number, k: Continuation | undefined, arrive: unknown, ...args: unknown[]): never {
  if (rt.scope !== k?.scope || typeof arrive !== "function" || rt.expectsJump !== null)
    return jumpBack(true, k, arrive, ...args);
  restore(k.snapshot!);
  let value: unknown;
  try {
    value = arrive(...args);
  } catch (error) {
    return throwAt(k.next, error);
  }
  return goOnAt(k.next, value, depth);
}

const callArrive: Code = ({ a: arrive }, args) => (arrive as Callable)(...(args as unknown[]));

/** There may be `finally` blocks to run first, so `arrive` waits in a frame. */
function jumpBack(direct: boolean, k: unknown, arrive: unknown, ...args: unknown[]): never {
  if (!(k instanceof Continuation)) throw badArgument("rollBack", "a savepoint", k);
  expectFunction("rollBack", arrive);
  const target = new Continuation(frameOn(k.next, callArrive, arrive), k.scope, k.root);
  target.snapshot = k.snapshot;
  return resumeInPrompt(target, args, direct);
}

/** A variable as an object. */
export interface Rewindable<T> {
  value: T;
}

/** Makes an object whose `value` rewinds like a variable that is declared here. Normal code can use it too. */
export function rewindable<T>(initial: T): Rewindable<T> {
  return newCell(initial, rt.scope.region) as Rewindable<T>;
}

definePrimitives({ savepoint, rollBack, callArrive, rewindable });
