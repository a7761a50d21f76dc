import { SegnoError } from "../errors.js";
import { type Cell, Witness } from "./cells.js";
import { definePrimitives } from "./origin.js";
import { hasLostJump, isObstructed, Jump, jumpFrom, launched, reportLostJump, routeTo, scopeWithId } from "./jump.js";
import { clock, restore, Snapshot } from "./regions.js";
import { dropTo } from "./scopes.js";
import { type Code, ENTRY, type Frame, HANDLER, PROMPT, rt, Scope } from "./state.js";
import { transfer } from "./unwind.js";

/** Captured frames, and the scopes from theirs out to the delimiter `root`. */
export class Continuation {
  declare next: Frame | null;
  declare scope: Scope;
  declare root: Scope;
  declare born: number;
  /** The variables that the first resumption started from. */
  declare snapshot: Snapshot | null;
  /** Holds the snapshot's box, where backtracking can take the first resumption back. */
  declare witness: Witness | null;
  /** Where clean-up depends on it, whether it is waiting, resumed or cancelled in this branch. See `resume.ts`. */
  declare fate: Cell | null;

  constructor(frames: Frame | null, scope: Scope, root: Scope) {
    this.next = frames;
    this.scope = scope;
    this.root = root;
    this.born = clock.now;
    this.snapshot = null;
    this.witness = null;
    this.fate = null;
  }

  /** Notes the variables before its first resumption, because another branch is about to change them. */
  pin(): void {
    this.root.region.waiting = null;
    this.snapshot = snapshotFor(this);
  }
}

/** The continuation up to `root`, for a capture that leaves nothing inside that delimiter running. */
export function suspended(frames: Frame | null, root: Scope): Continuation {
  root.region.waiting?.pin();
  return (root.region.waiting = new Continuation(frames, rt.scope, root));
}

/** The continuation up to `root`, for a capture that goes straight on. That is its first resumption. */
export function resumedAtOnce(frames: Frame | null, root: Scope): Continuation {
  const k = new Continuation(frames, rt.scope, root);
  k.snapshot = snapshotFor(k);
  return k;
}

function snapshotFor({ root, scope }: Continuation): Snapshot {
  let snapshot = new Snapshot(root.region, null);
  for (let guests = scope.guests; guests !== root.guests; guests = guests!.rest)
    snapshot = new Snapshot(guests!.region, snapshot);
  return snapshot;
}

interface Box {
  snapshot: Snapshot | null;
}

/** A first resumption notes the variables, and every later one puts them back. */
export function rewindVariables(k: Continuation): void {
  const snapshot = k.witness === null ? k.snapshot : witnessedSnapshot(k, k.witness);
  if (snapshot !== null) return restore(snapshot);
  // Something else took a snapshot since the capture. Going back to that one also undoes this resumption, so an
  // escape around a choice is a first resumption in every branch.
  let box: Box | null = null;
  if (k.born !== clock.now) {
    if (k.witness === null) (k.witness = new Witness(null, k.scope.region, 0)).stamp = k.born;
    k.witness.w = box = { snapshot: null };
  }
  k.snapshot = snapshotFor(k);
  if (box !== null) box.snapshot = k.snapshot;
}

function witnessedSnapshot(k: Continuation, witness: Witness): Snapshot | null {
  if (witness.v !== null) return (witness.v as Box).snapshot;
  return witness.rewoundTo > k.born ? null : k.snapshot;
}

/** A copy of `scope` on another parent, for the same extent. */
export function copyOn(
  parent: Scope,
  scope: Pick<Scope, "kind" | "key" | "value" | "id" | "region">,
  next: Frame | null,
): Scope {
  const copy = new Scope(parent, scope.kind === ENTRY ? PROMPT : scope.kind, scope.key, scope.value);
  copy.next = next;
  copy.id = scope.id;
  if (scope.kind <= HANDLER) {
    copy.region = scope.region;
    if (scope.region.parent !== parent.region) copy.guests = { region: scope.region, rest: parent.guests };
  }
  return copy;
}

/** Prepares to go on at `k`, and gives the copy of its scopes on `parent`. When its delimiter returns, `frames` go on. */
export function reinstate(k: Continuation, parent: Scope, frames: Frame | null): Scope {
  const { root } = k;
  const bottom = copyOn(parent, root, frames);
  const top = k.scope === root ? bottom : copyInner(k, bottom);
  const { region } = root;
  if (region.waiting === k) region.waiting = null;
  else region.waiting?.pin();
  rewindVariables(k);
  return top;
}

function copyInner(k: Continuation, top: Scope): Scope {
  const scopes: Scope[] = [];
  for (let scope = k.scope; scope !== k.root; scope = scope.parent) scopes.push(scope);
  for (let i = scopes.length - 1; i >= 0; i--) top = copyOn(top, scopes[i]!, scopes[i]!.next);
  rt.saved += scopes.length;
  return top;
}

/**
 * Replaces everything above `floor` with `k`. `floor` is its root, a copy of that, or the entry that hosts it.
 * `direct` says that compiled code is the caller, so unwinding works.
 */
export function jumpTo(k: Continuation, floor: Scope, value: unknown, direct: boolean): never {
  if (direct && hasLostJump()) reportLostJump();
  if (direct && rt.scope === k.scope) return land(k, floor, value);
  let from = rt.scope;
  while (from.entry !== floor.entry) from = from.entry.scope.parent;
  const { kept, detour } = routeTo(k, from, floor);
  if (direct && detour === undefined && !isObstructed(rt.scope, kept)) return land(k, floor, value);
  throw launched(new Jump(kept.id, value, k, floor.id), direct);
}

export function land(k: Continuation, floor: Scope, value: unknown): never {
  if (floor === k.root) {
    rewindVariables(k);
    return transfer(k.next, k.scope, value);
  }
  const top = floor.kind === ENTRY ? reinstate(k, floor, null) : reinstate(k, floor.parent, floor.next);
  return transfer(k.next, top, value);
}

/** Makes `scope` return `value`, after the `finally` blocks inside it. */
export function exitFrom(scope: Scope, value: unknown, direct: boolean): never {
  if (direct && hasLostJump()) reportLostJump();
  if (direct && !isObstructed(rt.scope, scope)) return dropTo(scope, value, false);
  throw launched(new Jump(scope.id, value, null, scope.id), direct);
}

/** Frame code that ends a jump, once nothing is left to leave. */
export const landJump: Code = (_frame, jump) => {
  const { target, floor, value, failures } = jump as Jump;
  const scope = scopeWithId(floor) ?? (target?.root.kind === ENTRY ? rt.scope.entry.scope : undefined);
  if (scope === undefined) throw noTarget();
  if (target === null) return failures?.length ? dropTo(scope, failures.at(-1), true) : dropTo(scope, value, false);
  const detour = scope.entry === rt.scope.entry ? routeTo(target, rt.scope, scope).detour : undefined;
  return detour ? dropTo(detour, jumpFrom(detour.parent, scope, jump as Jump), true) : land(target, scope, value);
};

function noTarget(): SegnoError {
  const message =
    "A finally block that a jump was passing was resumed outside the jump's target. Resume it inside that reset.";
  return new SegnoError("SEGNO_NO_RESET", message);
}

/** Frame code for the return from the body of `letCC`, which counts as a resumption. */
export const returnFromBody: Code = (frame, value) => {
  rewindVariables(frame.a as Continuation);
  return value;
};

definePrimitives({ returnFromBody });
