// Going on at a delimited continuation, from the top of the native stack where that saves a trip to the trampoline.
import { SegnoError } from "../errors.js";
import { COMPILED, GUARDED } from "../format.js";
import { claim, enter } from "./calls.js";
import type { Cell } from "./cells.js";
import { CANCELLED, RESUMED, WAITING } from "./cleanup.js";
import { type Continuation, reinstate } from "./continuation.js";
import { closure, definePrimitives, tell } from "./origin.js";
import { restore, Snapshot } from "./regions.js";
import { leaving, protect, recover, stopAtExit, unprotect } from "./scopes.js";
import { type Code, type Frame, HANDLER, newFrame, OUTSIDE, PROMPT, rt, type Scope } from "./state.js";
import { openRing } from "./trampoline.js";
import { capture, divert, frameOn, redirect, type Tail, throwValue, transfer, type Transfer } from "./unwind.js";

/** What running frames on top of their resumer takes from the stack budget. */
const NESTED_COST = 6;

/** The function that resumes `k`, and returns what its delimiter does. A snapshot makes it again with `factory`. */
export function composable(k: Continuation, factory: object = composable): (value: unknown) => unknown {
  const resume = (value: unknown): unknown => {
    const depth = claim(resume);
    if (depth < 0) return tell(factory, k) || enter(resume, [value]);
    if (k.fate !== null) noteResumed(k.fate);
    if (k.scope !== k.root || k.root.kind !== HANDLER || isRunning(k)) return capture(compose, k, value);
    return runOnStack(reinstate(k, rt.scope, null), k.next, value, depth - NESTED_COST);
  };
  return closure(resume, COMPILED);
}

export function noteResumed(fate: Cell): void {
  if (fate.v === WAITING) fate.w = RESUMED;
  else if (fate.v === CANCELLED) throw wasCancelled();
}

function wasCancelled(): SegnoError {
  const message = "resume was called after resume.cancel() had dropped its body. Cancel it only after its last use.";
  return new SegnoError("SEGNO_CANCELLED", message);
}

/** Whether another branch of the continuation's delimiter is among the callers. */
function isRunning(k: Continuation): boolean {
  const { region } = k.root;
  if (region.waiting === k || (region.parent === rt.scope.region && rt.scope.guests === null)) return false;
  for (let scope = rt.scope; scope !== OUTSIDE; scope = scope.parent) if (scope.region === region) return true;
  return false;
}

/**
 * An action that resumes the delimited continuation in `a` with `b`, and returns its result to the next frame.
 * `c`, if given, is code that runs there first.
 */
export const compose: Code = (frame) => {
  const k = frame.a as Continuation;
  let { next } = frame;
  // A clause that ends with this call has nothing left to hold, and would make a loop of effects grow.
  if (rt.scope.value === k && next?.a === k) {
    unprotect();
    next = next.next;
  }
  if (isRunning(k)) {
    protect();
    next = newFrame(next, returnToBranch, GUARDED, new Snapshot(k.root.region, null));
  }
  const scope = rt.scope;
  // A prompt directly inside its twin adds nothing, and would make `shift((k) => k())` grow in a loop.
  // A twin with a snapshot stays, because a `letCC` continuation may return to it.
  const isTwin = next === null && scope.kind === PROMPT && scope.key === k.root.key && scope.region.epoch === 0;
  const first = frame.c === undefined ? k.next : frameOn(k.next, frame.c as Code);
  redirect(frame, first, reinstate(k, isTwin ? scope.parent : scope, isTwin ? scope.next : next));
  return frame.b;
};

/** Gives its variables back to a branch that called another of its own delimiter. */
const returnToBranch: Code = (frame, value, _depth, throwing) => {
  const snapshot = frame.a as Snapshot;
  if (throwing) leaving(value);
  unprotect();
  snapshot.region.waiting?.pin();
  restore(snapshot);
  if (throwing) throw value;
  return value;
};

/**
 * `within`, for frames in place of a body. The resumer stays on the native stack until something captures, so a branch
 * that ends or aborts costs no capture at all. Nothing jumps to a handler's scope, so none misses its `next` meanwhile.
 */
function runOnStack(scope: Scope, frames: Frame | null, value: unknown, depth: number): unknown {
  rt.scope = scope;
  for (let frame = frames; frame !== null; frame = frame.next) {
    try {
      value = frame.code(frame, value, depth, false);
    } catch (error) {
      value = capture(rethrow, recover(error));
    }
    if (rt.u === 0) continue;
    const tail = value as Tail;
    if (tail.next === null) return stopAtExit(scope, tail as Transfer);
    // The frames that have not run yet go under those just saved, and the resumer's will go under the scope.
    divert(tail, scope);
    tail.next = frame.next;
    return scope;
  }
  rt.scope = scope.parent;
  return value;
}

/**
 * `transfer`, to frames in the current scope. The first of them runs at once, above the calls that it replaces.
 * So a series of jumps unwinds just once, and allocates nothing meanwhile. The replaced calls keep their variables
 * alive until then, which is why this is done only near the bottom of the stack.
 */
export function goOnAt(frame: Frame | null, value: unknown, depth: number): never {
  if (frame === null || depth < rt.shallow) return transfer(frame, rt.scope, value);
  try {
    value = frame.code(frame, value, depth - NESTED_COST, false);
  } catch (error) {
    return throwAt(frame.next, recover(error));
  }
  return rt.u === 1 && (value as Tail).next === null ? (value as never) : goOnUnder(frame, value);
}

/** Ends `goOnAt` when its frame has returned or been captured. The calls that it replaced must add no frames. */
function goOnUnder({ next }: Frame, value: unknown): never {
  return rt.u === 1 ? transfer(openRing(value as Tail, next), rt.scope, undefined) : transfer(next, rt.scope, value);
}

export function throwAt(frames: Frame | null, error: unknown): never {
  return transfer(frameOn(frames, throwValue), rt.scope, error);
}

/** An action. The trampoline knows how to find the frame that catches. */
const rethrow: Code = ({ a: error }) => {
  throw error;
};

definePrimitives({ composable, returnToBranch });
