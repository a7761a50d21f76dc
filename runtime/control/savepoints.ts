// `letCC` and variables as objects, for libraries that go back millions of times. They make no closure, and going back
// to where nothing is left or entered runs no frame but the caller's own.
import { badArgument, expectFunction } from "../errors.js";
import { Continuation, rewindVariables } from "../machine/continuation.js";
import { definePrimitives } from "../machine/origin.js";
import { Cell, restore as restoreVariables } from "../machine/regions.js";
import { type Callable, type Code, rt as registers, type Scope } from "../machine/state.js";
import { capture, frameOn, throwValue, transfer as transferTo } from "../machine/unwind.js";
import { resumeInPrompt } from "./let-cc.js";
import { type AnyTag, claimIfDirect, claimOperator, findPrompt } from "./prompts.js";

const [rt, restore, transfer] = [registers, restoreVariables, transferTo];

declare const takes: unique symbol;

/** A place that `rollBack` can return to, where a value of type `T` is wanted. */
export interface Savepoint<T> {
  readonly [takes]: (value: T) => void;
}

const takeSavepoint: Code = ({ a: arrive, b: root, c: input, next }) => {
  const k = new Continuation(next, rt.scope, root as Scope);
  rewindVariables(k);
  return (arrive as Callable)(input, k);
};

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
  const k = place as unknown as Continuation | undefined;
  if (rt.callee !== rollBack || rt.scope !== k?.scope || typeof arrive !== "function")
    return jumpBack(k, arrive, ...args);
  rt.callee = null;
  restore(k.snapshot!);
  try {
    return transfer(k.next, k.scope, arrive(...args));
  } catch (error) {
    return transfer(frameOn(k.next, throwValue), k.scope, error);
  }
}

const callArrive: Code = ({ a: arrive }, args) => (arrive as Callable)(...(args as unknown[]));

/** There may be `finally` blocks to run first, so `arrive` waits in a frame. */
function jumpBack(k: unknown, arrive: unknown, ...args: unknown[]): never {
  const direct = claimIfDirect(rollBack);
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
  return new Cell(initial, rt.scope.region) as Rewindable<T>;
}

definePrimitives({ savepoint, rollBack, callArrive, rewindable });
