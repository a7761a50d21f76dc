// A `finally` block while it runs: what goes on after it, and the cancellation that waits for it to end.
import type { Continuation } from "./continuation.js";
import { cancellation, isCancellation, Jump } from "./jump.js";
import { leaving, recover } from "./scopes.js";
import { FINALLY, OUTSIDE, rt, Scope } from "./state.js";

/** The key of the `FINALLY` scope around a `finally` block that can suspend. Its value is a `Cleanup`. */
export const RUNNING = "running";
/** The key of the one around a clause that alone can resume a body. Its value is the body's continuation. */
export const HOLDING = "holding";

/** What has become of a suspended body, in one branch. */
export const [WAITING, RESUMED, CANCELLED] = [0, 1, 2];

/** A cancellation that arrived while a `finally` ran. */
export interface Deferred {
  readonly jump: Jump;
  hasBegun: boolean;
}

interface Cleanup {
  deferred: Deferred | null;
}

/** Puts the scope of a running `finally` in the place of the one that marked its `try`. */
export function beginCleanup(): void {
  rt.scope = new Scope(rt.scope.parent, FINALLY, RUNNING, { deferred: null });
}

/** Leaves that scope. A block that was running in a snapshot of version 1 has none. */
function leaveCleanup(): Jump | undefined {
  if (rt.scope.key !== RUNNING) return undefined;
  const { deferred } = rt.scope.value as Cleanup;
  rt.scope = rt.scope.parent;
  if (deferred !== null) deferred.hasBegun = true;
  return deferred?.jump;
}

/** Runs on every way out of the block. `pending` is what its `try` threw or returned. */
export function endCleanup(pending: unknown): void {
  const deferred = leaveCleanup();
  if (deferred !== undefined) throw isCancellation(pending) ? prevail(deferred, pending) : deferred;
}

/** What to throw when `error` leaves the block, or is a jump to a place inside it. */
export function failCleanup(pending: unknown, error: unknown): unknown {
  if (!Jump.is(error) || error.kept !== rt.scope.id) {
    error = prevail(pending, recover(error));
    error = prevail(leaveCleanup(), error);
  }
  // `endCleanup` comes next, and must find nothing to do.
  rt.scope = new Scope(rt.scope, FINALLY, RUNNING, { deferred: null });
  return error;
}

/** `failCleanup`, for a block with no scope of its own. */
export function prevailing(pending: unknown, error: unknown): unknown {
  return isCancellation(pending) ? prevail(pending, leaving(error)) : error;
}

/** A later error or jump replaces an earlier one, unless that is a cancellation: no `catch` may undo one of those. */
function prevail(earlier: unknown, later: unknown): unknown {
  if (!isCancellation(earlier)) return later;
  if (!Jump.is(later)) return cancellation(earlier.floor, earlier.value, [...earlier.failures!, later]);
  if (later.failures === null) return earlier;
  const { floor, value } = endsFirst(earlier, later) ? later : earlier;
  return cancellation(floor, value, [...earlier.failures!, ...later.failures]);
}

function endsFirst(one: Jump, other: Jump): boolean {
  let { scope } = rt;
  while (scope !== OUTSIDE && scope.id !== one.floor && scope.id !== other.floor) scope = scope.parent;
  return scope.id === one.floor;
}

/** The running `finally` that began first between two scopes. It may be in a body whose effect a clause there has taken. */
function outermostCleanup(scope: Scope, floor: Scope): Cleanup | undefined {
  let found: Cleanup | undefined;
  for (; scope !== floor; scope = scope.parent) {
    const body = scope.key === HOLDING ? (scope.value as Continuation) : null;
    if (scope.key === RUNNING) found = scope.value as Cleanup;
    else if (body !== null && (body.fate?.v ?? WAITING) === WAITING)
      found = outermostCleanup(body.scope, body.root) ?? found;
  }
  return found;
}

/** If a `finally` is running between two scopes, has the cancellation begin when that ends. Says whether one is. */
export function defer(deferred: Deferred, scope: Scope, floor: Scope): boolean {
  const cleanup = outermostCleanup(scope, floor);
  if (cleanup !== undefined) cleanup.deferred = deferred;
  return cleanup !== undefined;
}
