// A jump that has `finally` blocks or native frames in its way travels as an exception. All others never throw.
import type { Continuation } from "./continuation.js";
import { misuse } from "./owners.js";
import { ENTRY, FINALLY, OUTSIDE, rt, type Scope } from "./state.js";

/** It names scopes by id, because a `finally` on its way may be captured and resumed in copies of them. */
export class Jump {
  /** The innermost scope that the jump stays inside. With no `target`, that scope then returns the value. */
  readonly kept: number;
  readonly value: unknown;
  readonly target: Continuation | null;
  /** The scope that stands for the target's delimiter. */
  readonly floor: number;
  /** For a cancellation, the errors of the `finally` blocks that it has passed. It ends by throwing the last. */
  failures: readonly unknown[] | null = null;
  // oxlint-disable-next-line no-unused-private-class-members -- `is` tests for it
  readonly #isJump = true;

  constructor(kept: number, value: unknown, target: Continuation | null, floor: number) {
    this.kept = kept;
    this.value = value;
    this.target = target;
    this.floor = floor;
  }

  /** Unlike `instanceof`, this runs no trap of a thrown proxy. */
  static is(value: unknown): value is Jump {
    return typeof value === "object" && value !== null && #isJump in value;
  }
}

/** A jump that makes the scope with this id return `value`, and goes on even if a `finally` throws. */
export function cancellation(id: number, value: unknown, failures: readonly unknown[] = []): Jump {
  return Object.assign(new Jump(id, value, null, id), { failures });
}

export const isCancellation = (value: unknown): value is Jump => Jump.is(value) && value.failures !== null;

/** Gives `jump`, for throwing. Unless compiled code is the `direct` caller, native frames get it first. */
export function launched(jump: Jump, direct: boolean): Jump {
  if (!direct) rt.expectsJump = rt.scope.entry;
  return jump;
}

/** Whether this entry goes on although a jump has left it. Test `rt.expectsJump` first, which is nearly always null. */
export const hasLostJump = (): boolean => rt.expectsJump !== null && rt.expectsJump === rt.scope.entry;

export function reportLostJump(): never {
  rt.expectsJump = null;
  throw misuse(
    "SEGNO_LOST_JUMP",
    "A jump (a failure in a search, abort, a restart, or a letCC continuation) was stopped on its way out, and the code " +
      "that it should have left went on. A jump cannot pass a promise: return a value from the async function or the " +
      "promise's callback, wait for it, and jump afterwards. A catch in unmarked code must throw on what it does not know.",
  );
}

export function scopeWithId(id: number): Scope | undefined {
  for (let scope = rt.scope; scope !== OUTSIDE; scope = scope.parent) if (scope.id === id) return scope;
  return undefined;
}

// A native `catch` can see a jump. It should look like an error there, without the cost of a stack trace.
Object.assign(Object.setPrototypeOf(Jump.prototype, Error.prototype), {
  name: "SegnoJump",
  code: "SEGNO_JUMP",
  message:
    "A continuation is jumping through this native frame. Throw this value again to let it pass. It cannot pass a " +
    "promise: return a value from the async function or the promise's callback, and jump afterwards.",
});

/** Whether going from `scope` out to its ancestor `kept` passes a `finally` or a native frame. */
export function isObstructed(scope: Scope, kept: Scope): boolean {
  for (; scope !== kept; scope = scope.parent) {
    if (scope.kind === FINALLY || scope.kind === ENTRY) return true;
  }
  return false;
}

/** The way from one scope to a continuation. */
interface Route {
  /** The innermost scope that the target is also inside, or the floor. */
  readonly kept: Scope;
  /**
   * A body that a clause has resumed sits on top of that clause. The target may be inside the body's `try`, and still
   * outside the clause's. This is then the scope just inside the clause's, which the jump skips to from `kept`.
   */
  readonly detour: Scope | undefined;
}

/** `floor` stands for the target's delimiter, and is in the entry of `from`. */
export function routeTo({ scope: target, root }: Continuation, from: Scope, floor: Scope): Route {
  // The two chains are usually the same objects from some point down. Above it, copies are matched by id.
  let common = from;
  let other = target;
  let ids: Set<number> | undefined;
  while (common !== other && (common !== floor || other !== root)) {
    if (other === root || (common !== floor && common.depth > other.depth)) {
      common = common.parent;
    } else {
      if (other.kind === FINALLY) (ids ??= new Set()).add(other.id);
      other = other.parent;
    }
  }
  if (ids === undefined) return { kept: common, detour: undefined };
  while (from !== common && !ids.has(from.id)) from = from.parent;
  for (let scope = from; scope !== common && scope.parent !== common; scope = scope.parent) {
    if (scope.kind !== FINALLY && scope.parent.kind === FINALLY && !ids.has(scope.parent.id))
      return { kept: from, detour: scope };
  }
  return { kept: from, detour: undefined };
}

/** The jump with the same target, from `scope`. */
export function jumpFrom(scope: Scope, floor: Scope, { target, value }: Jump): Jump {
  return new Jump(routeTo(target!, scope, floor).kept.id, value, target, floor.id);
}
