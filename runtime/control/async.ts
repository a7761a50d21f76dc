// A task is a coroutine that a native async function drives, so `wait` takes the same microtask turns as `await`.
import { badArgument, expectFunction, SegnoError } from "../errors.js";
import { apply, link } from "../machine/calls.js";
import { noDelimiter } from "../machine/misuse.js";
import { definePrimitives } from "../machine/origin.js";
import { type Callable, type Code, ENV, type Frame, rt, Scope } from "../machine/state.js";
import { frameOn, throwValue } from "../machine/unwind.js";
import { cancel, Fiber, suspendFiber } from "./coroutine.js";
import { currentEntries } from "./dynamic.js";
import { claimOperator } from "./prompts.js";

/** The part of `AbortSignal` that cancelling needs. */
export interface CancelSignal {
  readonly aborted: boolean;
  readonly reason: unknown;
  addEventListener(type: "abort", listener: () => void): void;
  removeEventListener(type: "abort", listener: () => void): void;
}

export class Task extends Fiber {
  constructor(start: Frame | null) {
    super(start, itself);
  }

  /** A `letCC` continuation, called from normal code, begins another run and gives a promise for its result. */
  override reenter(land: () => unknown): unknown {
    return drive(new Run(this, frameOn(null, land), this.entry.scope));
  }
}

/** One run of a task. It keeps its own place while it waits, so a re-entry does not disturb it. */
class Run {
  readonly #task: Task;
  #frames: Frame | null;
  #scope: Scope | null;
  #failed = false;
  /** What it waits for while it is pending; then its result or its error. */
  value: unknown;

  constructor(task: Task, frames: Frame, scope: Scope) {
    this.#task = task;
    this.#frames = frames;
    this.#scope = scope;
    this.next(undefined);
  }

  get pending(): boolean {
    return this.#scope !== null;
  }

  next(input: unknown, first?: Code): void {
    const task = this.#task;
    task.frames = this.#frames;
    task.scope = this.#scope;
    try {
      this.value = task.run(input, first);
    } catch (error) {
      this.value = error;
      this.#failed = true;
    }
    this.#frames = task.frames;
    this.#scope = task.scope;
  }

  throw(error: unknown): void {
    this.next(error, throwValue);
  }

  result(): unknown {
    if (this.#failed) throw this.value;
    return this.value;
  }
}

const itself = (value: unknown): unknown => value;

const callBody: Code = (frame, _value, depth) => (frame.a as Callable)(depth);

/** Runs `body(depth)` to its first wait. A compiled async function calls this, then does what `drive` does. */
export function startTask(body: (depth: number) => unknown): Run {
  const start = frameOn(null, callBody, body);
  const task = new Task(start);
  return new Run(task, start, new Scope(task.entry.scope, ENV, undefined, currentEntries()));
}

async function drive(run: Run): Promise<unknown> {
  while (run.pending) {
    try {
      run.next(await run.value);
    } catch (error) {
      run.throw(error);
    }
  }
  return run.result();
}

/** Calls `fn` now, lets it `wait` at any call depth, and returns a promise for its result. */
export function runAsync<Args extends unknown[], Result>(
  fn: (...args: Args) => Result,
  ...args: Args
): Promise<Awaited<Result>> {
  expectFunction("runAsync", fn);
  return drive(startTask((depth) => apply(link(fn, depth), undefined, args))) as Promise<Awaited<Result>>;
}

/**
 * Like `runAsync`, until `signal` aborts. Then the task leaves its current or next `wait`, its `finally` blocks run
 * and may wait in turn, and the promise rejects with the signal's reason. No `catch` in the task sees it.
 */
export async function runAbortable<Args extends unknown[], Result>(
  signal: CancelSignal,
  fn: (...args: Args) => Result,
  ...args: Args
): Promise<Awaited<Result>> {
  if (typeof signal?.addEventListener !== "function") throw badArgument("runAbortable", "an AbortSignal", signal);
  expectFunction("runAbortable", fn);
  if (signal.aborted) throw signal.reason;
  const run = startTask((depth) => apply(link(fn, depth), undefined, args));
  let wake: (() => void) | undefined;
  const onAbort = (): void => wake?.();
  signal.addEventListener("abort", onAbort);
  while (run.pending) {
    // Not `Promise.race` with one promise for the signal: that would keep every wait alive until the end.
    const step = await new Promise<(() => void) | void>((resolve) => {
      wake = resolve;
      Promise.resolve(run.value).then(
        (value) => resolve(() => run.next(value)),
        (error: unknown) => resolve(() => run.throw(error)),
      );
      if (signal.aborted) resolve();
    });
    if (signal.aborted) break;
    step!();
  }
  signal.removeEventListener("abort", onAbort);
  if (!run.pending) return run.result() as Awaited<Result>;
  run.next(undefined, cancel);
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
