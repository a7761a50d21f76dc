// What a clause can do with the body that it has suspended, and the clean-up of one that nothing can resume any more.
import { COMPILED } from "../format.js";
import { claim, enter } from "../machine/calls.js";
import { Cell } from "../machine/cells.js";
import { CANCELLED, HOLDING, RESUMED, WAITING } from "../machine/cleanup.js";
import type { Continuation } from "../machine/continuation.js";
import { cancellation, isObstructed, Jump, jumpFrom, scopeWithId } from "../machine/jump.js";
import { closure, definePrimitives } from "../machine/origin.js";
import { composable, compose, noteResumed } from "../machine/resume.js";
import { leaving, unprotect } from "../machine/scopes.js";
import { type Code, FINALLY, rt, Scope } from "../machine/state.js";
import { capture, throwValue } from "../machine/unwind.js";

/** The `resume` of an effect's clause. */
export function resumption(k: Continuation): unknown {
  const resume = composable(k, resumption) as { throw?: unknown; cancel?: unknown };
  resume.throw = throwing(k);
  resume.cancel = cancelling(k);
  return resume;
}

function throwing(k: Continuation): (error: unknown) => unknown {
  const fail = (error: unknown): unknown => {
    if (claim(fail) < 0) return enter(fail, [error]);
    noteResumed(fateOf(k));
    return capture(compose, k, error, throwValue);
  };
  return closure(fail, [COMPILED, throwing, k]);
}

function cancelling(k: Continuation): () => void {
  const cancel = (): void => {
    if (claim(cancel) < 0) return enter(cancel, []);
    const isWaiting = fateOf(k).v === WAITING;
    fateOf(k).w = CANCELLED;
    if (isWaiting && hasCleanup(k)) return capture(compose, k, cancellation(k.root.id, undefined), throwValue);
  };
  return closure(cancel, [COMPILED, cancelling, k]);
}

export const hasCleanup = ({ scope, root }: Continuation): boolean => isObstructed(scope, root);

/** Gives `k` a fate, which rewinds with the variables of `clause`, the scope that its clause runs in. */
export function withFate(k: Continuation, clause: Scope): Continuation {
  k.fate = new Cell(WAITING, clause.region, 0);
  return k;
}

/** A stored clause may have been edited to use the methods since. */
const fateOf = (k: Continuation): Cell => k.fate ?? withFate(k, rt.scope).fate!;

/** The scope for a clause that alone can resume `k`. The frame under that clause must leave it. */
export const holding = (k: Continuation, outside: Scope): Scope => new Scope(outside, FINALLY, HOLDING, k);

/** Leaves that scope with an error or a jump. If `takesBody`, it goes on through the body, unless that was resumed. */
export function abandon(k: Continuation, error: unknown, takesBody: boolean): never {
  leaving(error);
  unprotect();
  if (!takesBody || k.fate!.v !== WAITING) throw error;
  k.fate!.w = RESUMED;
  return capture(compose, k, [k.root, error], leaveBody);
}

const leaveBody: Code = (_frame, value) => {
  throw exitThrough(...(value as [Scope, unknown]));
};

/** What to throw in the body of `root`, which is current again, for an error or a jump that has left its clause. */
export function exitThrough(root: Scope, error: unknown): Jump {
  // An error is not the body's to catch.
  if (!Jump.is(error)) return cancellation(root.id, undefined, [error]);
  const floor = error.target && scopeWithId(error.floor);
  // The target may be inside some of the body's `try` blocks.
  return floor?.entry === rt.scope.entry ? jumpFrom(rt.scope, floor, error) : error;
}

definePrimitives({ resumption, throwing, cancelling });
