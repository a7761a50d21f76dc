// A jump that has `finally` blocks or native frames in its way travels as an exception. All others never throw.
import { ENTRY, FINALLY, type Scope } from "./state.js";

export class Jump {
  /** The innermost scope that the jump stays inside. */
  readonly #kept: Scope;
  /** The scope that it makes return, for a jump that only leaves. */
  readonly exit: Scope | null;
  readonly value: unknown;
  /** Goes on at the target, once nothing is left to leave. */
  readonly land: () => unknown;

  constructor(kept: Scope, exit: Scope | null, value: unknown, land: () => unknown) {
    this.#kept = kept;
    this.exit = exit;
    this.value = value;
    this.land = land;
  }

  static is(value: unknown): value is Jump {
    return typeof value === "object" && value !== null && #kept in value;
  }

  leaves(scope: Scope): boolean {
    return scope.entry !== this.#kept.entry || scope.depth > this.#kept.depth;
  }
}

// A native `catch` can see a jump. It should look like an error there, without the cost of a stack trace.
Object.assign(Object.setPrototypeOf(Jump.prototype, Error.prototype), {
  name: "SegnoJump",
  code: "SEGNO_JUMP",
  message: "A continuation is jumping through this native frame. Throw this value again to let it pass.",
});

/** Whether going from `scope` out to its ancestor `kept` passes a `finally` or a native frame. */
export function isObstructed(scope: Scope, kept: Scope): boolean {
  for (; scope !== kept; scope = scope.parent) {
    if (scope.kind === FINALLY || scope.kind === ENTRY) return true;
  }
  return false;
}

/** The innermost scope at or under `from` that `target` is also inside, or `floor`. All share `floor`'s entry. */
export function sharedScope(from: Scope, floor: Scope, target: Scope, targetFloor: Scope): Scope {
  // The two chains are usually the same objects from some point down. Above it, copies are matched by id.
  let common = from;
  let other = target;
  let ids: Set<number> | undefined;
  while (common !== other && (common !== floor || other !== targetFloor)) {
    if (other === targetFloor || (common !== floor && common.depth > other.depth)) {
      common = common.parent;
    } else {
      if (other.kind === FINALLY) (ids ??= new Set()).add(other.id);
      other = other.parent;
    }
  }
  if (ids === undefined) return common;
  while (from !== common && !ids.has(from.id)) from = from.parent;
  return from;
}
