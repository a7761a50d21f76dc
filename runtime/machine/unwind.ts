// Getting from the native stack to the trampoline. While `rt.u` is set, each active function returns at once.
// What it returns is not a result but the continuation so far, to which its caller adds a frame in turn.
//
// That continuation is a ring: the value passed along is its last link, whose `next` is its first frame. So saving a
// frame writes only to young objects, which costs the collector far less than a register would.
import { type Code, type Frame, newFrame, rt, type Scope } from "./state.js";

/** A copy of `rt.u`, for compiled code that has only imports to go by. The runtime never reads it. */
export var unwinding = false;

/** The last link of the ring: a frame, or something that frames are linked under. A `Transfer` has no `next`. */
export interface Tail {
  next: Frame | null;
}

/**
 * An unwind that drops what it passes. `a` is the frames to go on with, `b` their value, and `c` the scope left.
 * It has the shape of an action, because `save` is fast only while it meets at most four shapes of tail.
 */
export type Transfer = Frame;

/** Adds the calling function's frame to the continuation that is being built. */
// prettier-ignore
export function save(tail: Tail, code: Code, point: number, a?: unknown, b?: unknown, c?: unknown, d?: unknown, e?: unknown, f?: unknown): Tail {
  if (tail.next === null) return tail;
  const frame = newFrame(tail.next, code, point, a, b, c, d, e, f);
  rt.saved++;
  return (tail.next = frame);
}

/** Ends the current list of frames. Those that are saved from here on go under `holder`. */
export function divert(tail: Tail, holder: Tail): Tail {
  holder.next = tail.next;
  tail.next = null;
  rt.saved++;
  return holder;
}

/** A frame that is never stored. It is a literal, which the engine allocates in line where it might call a constructor. */
const briefFrame = (code: Code | null, a: unknown, b: unknown, c: unknown): Frame =>
  ({ next: null, code, a, b, c }) as Frame;

/** Return this to unwind into frames and then run `action`, which finds the continuation in its frame's `next`. */
export function capture(action: Code, a?: unknown, b?: unknown, c?: unknown): never {
  const frame = briefFrame(action, a, b, c);
  unwinding = true;
  rt.u = 1;
  return (frame.next = frame) as never;
}

/** Return this to drop the current continuation and give `value` to another. It runs no `finally`. */
export function transfer(frames: Frame | null, scope: Scope, value: unknown, exit?: Scope): never {
  if (rt.scope !== scope) rt.scope = scope;
  unwinding = true;
  rt.u = 1;
  return briefFrame(null, frames, value, exit) as never;
}

/** Makes what an action returns go to another continuation. Nothing else refers to the action's frame, so it can change. */
export function redirect(action: Frame, frames: Frame | null, scope: Scope): void {
  action.next = frames;
  rt.scope = scope;
}

export function stopUnwinding(): void {
  unwinding = false;
  rt.u = 0;
}

/** A frame that, when it is reached, runs `code` and goes on with `next`. */
export function frameOn(next: Frame | null, code: Code, a?: unknown, b?: unknown): Frame {
  return newFrame(next, code, 0, a, b);
}

/** Frame code that throws the value it gets. */
export const throwValue: Code = (_frame, value) => {
  throw value;
};
