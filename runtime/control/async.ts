// Waiting for promises at any call depth. `task.ts` has what these run on.
import { badArgument, expectFunction, SegnoError } from "../errors.js";
import { apply, link } from "../machine/calls.js";
import { hasLostJump, reportLostJump } from "../machine/jump.js";
import { noDelimiter } from "../machine/misuse.js";
import { definePrimitives } from "../machine/origin.js";
import { rt } from "../machine/state.js";
import { type Fiber, suspendFiber } from "./coroutine.js";
import { claimOperator } from "./prompts.js";
import { TaskGroup } from "./task-group.js";
import { drive, newRun, type Run } from "./task.js";

/** The part of `AbortSignal` that cancelling needs. */
export interface CancelSignal {
  readonly aborted: boolean;
  readonly reason: unknown;
  addEventListener(type: "abort", listener: () => void): void;
  removeEventListener(type: "abort", listener: () => void): void;
}

/** Calls `fn` now, lets it `wait` at any call depth, and returns a promise for its result. */
export function runAsync<Args extends unknown[], Result>(
  fn: (...args: Args) => Result,
  ...args: Args
): Promise<Awaited<Result>> {
  expectFunction("runAsync", fn);
  return drive(newRun((depth) => apply(link(fn, depth), undefined, args)).start()) as Promise<Awaited<Result>>;
}

/**
 * Like `runAsync`, until `signal` aborts. Then the task leaves its current or next `wait`, its `finally` blocks run
 * and may wait in turn, and the promise rejects with the signal's reason. No `catch` in the task sees it, and a
 * `finally` that is already running finishes first.
 */
export async function runAbortable<Args extends unknown[], Result>(
  signal: CancelSignal,
  fn: (...args: Args) => Result,
  ...args: Args
): Promise<Awaited<Result>> {
  if (typeof signal?.addEventListener !== "function") throw badArgument("runAbortable", "an AbortSignal", signal);
  expectFunction("runAbortable", fn);
  if (signal.aborted) throw signal.reason;
  const body = (depth: number): unknown => apply(link(fn, depth), undefined, args);
  let failure: [unknown] | undefined;
  // An async `fn` goes on apart from its caller, so it is cancelled through a group. The async calls that it makes stay
  // out of the group: other code may be waiting for their promises.
  const group = new TaskGroup({ cleanupFailed: (error) => void (failure = [error]) });
  group.isShallow = true;
  const isAsync = Reflect.get(fn, Symbol.toStringTag) === "AsyncFunction";
  const run = newRun(body, () => (isAsync && group.isEmpty ? group : undefined)).start();
  if (run.pending) await runUntil(signal, run);
  const result = run.result() as Awaited<Result>;
  if (typeof (result as PromiseLike<unknown> | null)?.then !== "function") return result;
  let onAbort!: () => void;
  const cancelled = new Promise<void>((resolve) => (onAbort = () => resolve(group.cancel())));
  signal.addEventListener("abort", onAbort);
  if (signal.aborted) onAbort();
  try {
    return await Promise.race([result, cancelled.then(() => Promise.reject(failure ? failure[0] : signal.reason))]);
  } finally {
    signal.removeEventListener("abort", onAbort);
  }
}

/** Drives `run` to its end, or cancels it and rejects. */
async function runUntil(signal: CancelSignal, run: Run): Promise<void> {
  let wake: (() => void) | undefined;
  let isAborted = false;
  /** Whether the task must leave the wait that it is in. */
  const isDue = (): boolean => (isAborted = signal.aborted) && !run.deferCancel();
  const onAbort = (): void => wake?.();
  signal.addEventListener("abort", onAbort);
  while (run.pending) {
    // Not `Promise.race` with one promise for the signal: that would keep every wait alive until the end.
    const step = await new Promise<(() => void) | void>((resolve) => {
      wake = () => isDue() && resolve();
      void run.settled().then(resolve);
      wake();
    });
    wake = undefined;
    if (isDue()) break;
    step!();
  }
  signal.removeEventListener("abort", onAbort);
  if (!isAborted) return;
  if (run.pending) run.cancel();
  await drive(run);
  throw signal.reason;
}

/** Suspends until `promise` settles, like `await`, but from any call depth under `runAsync` or a marked async function. */
export function wait<T>(promise: T): Awaited<T> {
  claimOperator(wait, "wait");
  return awaitValue(0, promise);
}

/** What `await` compiles to. It is linked statically, so it takes a stack budget first. */
export function awaitValue(_depth: number, promise: unknown): never {
  if (hasLostJump()) {
    // The jump is probably what this promise rejects with.
    if (promise instanceof Promise) promise.catch(() => {});
    reportLostJump();
  }
  const fiber = rt.scope.entry.owner as Fiber | null;
  if (fiber?.onWait !== undefined) return suspendFiber(fiber, fiber.onWait(promise));
  const message =
    'wait has no runAsync around it. Start the code with runAsync(fn), or from an async function with "use cps".';
  throw noDelimiter(
    "wait",
    (scope) => (scope.entry.owner as Fiber | null)?.onWait !== undefined,
    () => new SegnoError("SEGNO_NO_RUN_ASYNC", message),
  );
}

definePrimitives({ runAsync, runAbortable, wait });
