// Entering and leaving scopes while their code is still on the native stack.
import { CALL_COST, GUARDED } from "../format.js";
import { link } from "./calls.js";
import { hasLostJump, Jump, reportLostJump } from "./jump.js";
import { BINDING, type Code, ENTRY, FINALLY, newFrame, rt, Scope } from "./state.js";
import { divert, frameOn, save, stopUnwinding, type Tail, throwValue, transfer, type Transfer } from "./unwind.js";

/** What the native frames of an operator and of `within` take from the stack budget. */
export const SCOPE_COST = 2 * CALL_COST;

/** Calls `body` inside `scope`. Nothing is captured unless the body asks for it. */
export function within<T>(scope: Scope, depth: number, body: unknown): T {
  let value: unknown;
  rt.scope = scope;
  try {
    value = link(body, depth - SCOPE_COST)();
  } catch (error) {
    rt.scope = scope.parent;
    if (!Jump.is(error) || error.kept !== scope.id || error.target !== null) throw error;
    recover(error);
    if (error.failures?.length) throw error.failures.at(-1);
    return error.value as T;
  }
  if (rt.u === 1) return unwindThrough(scope, value as Tail) as T;
  rt.scope = scope.parent;
  if (rt.expectsJump !== null && hasLostJump()) reportLostJump();
  return value as T;
}

/** `within`, and then `finish` with the body's value or its exception. Its frame holds `state`. */
export function withinThen<T>(scope: Scope, depth: number, body: unknown, finish: Code, state: unknown): T {
  let value: unknown;
  let throwing = false;
  try {
    value = within(scope, depth - CALL_COST, body);
  } catch (error) {
    value = recover(error);
    throwing = true;
  }
  if (rt.u === 1) return save(value as Tail, finish, GUARDED, state) as T;
  return finish(newFrame(null, finish, GUARDED, state), value, depth - SCOPE_COST, throwing) as T;
}

function unwindThrough(scope: Scope, tail: Tail): unknown {
  if (tail.next === null) return stopAtExit(scope, tail as Transfer);
  if (!(tail instanceof Scope && hides(tail, scope))) return divert(tail, scope);
  tail.parent = scope.parent;
  return tail;
}

/** A rebinding in tail position hides the outer one for good. Dropping that one keeps a loop in constant space. */
export function hides(inner: Scope, outer: Scope): boolean {
  return inner.kind === BINDING && inner.key === outer.key && inner.parent === outer;
}

/** Ends a transfer that leaves `scope`, with its value or its exception. Any other goes on. */
export function stopAtExit(scope: Scope, passing: Transfer): unknown {
  if (passing.c !== scope) return passing;
  const { a: thrower, b: value } = passing;
  stopUnwinding();
  if (thrower !== null) throw value;
  return value;
}

/** Makes `scope`, which is in the current entry, return or throw `value` at once. It runs no `finally`. */
export function dropTo(scope: Scope, value: unknown, throwing: boolean): never {
  if (scope.kind === ENTRY) return transfer(throwing ? frameOn(null, throwValue) : null, scope, value);
  // A scope that is still on the native stack has no `next` yet, and `within` stops the unwinding there.
  return transfer(throwing ? frameOn(scope.next, throwValue) : scope.next, scope.parent, value, scope);
}

/** Marks the start of a `try` with a `finally`, so that a jump knows it has one to run. */
export function protect(): void {
  rt.scope = new Scope(rt.scope, FINALLY, undefined, undefined);
}

export function unprotect(): void {
  rt.scope = rt.scope.parent;
}

/** The first act of a `catch` clause: jumps pass it by. */
export function caught(error: unknown): unknown {
  if (Jump.is(error)) throw error;
  return recover(error);
}

/** The first act of a `finally` that an exception reaches. A jump whose target is inside its `try` passes it by. */
export function leaving(error: unknown): unknown {
  if (Jump.is(error) && error.kept === rt.scope.id) throw error;
  return recover(error);
}

/** A native stack overflow can strike between any two steps of a call or an unwind. */
export function recover(error: unknown): unknown {
  rt.callee = rt.grafts = null;
  stopUnwinding();
  if (hasLostJump() && Jump.is(error)) rt.expectsJump = null;
  return error;
}
