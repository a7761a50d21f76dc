// A task is a coroutine that a native async function drives, so `wait` takes the same microtask turns as `await`.
import { Jump } from "../machine/jump.js";
import { type Callable, type Code, type Entry, ENV, type Frame, Scope } from "../machine/state.js";
import { frameOn, throwValue } from "../machine/unwind.js";
import { cancel, Fiber } from "./coroutine.js";
import { currentEntries } from "./dynamic.js";

/** What an async function needs to drive its compiled body. */
export interface Driven {
  readonly pending: boolean;
  /** What to await while it is pending. */
  readonly value: unknown;
  next(input: unknown): void;
  throw(error: unknown): void;
  result(): unknown;
}

const itself = (value: unknown): unknown => value;
const noGroup = (): undefined => undefined;

/** A new one each time, so that what waits for it is garbage. */
export const never = (): Promise<never> => new Promise(() => {});

export class Task extends Fiber {
  constructor(groupOf: Entry["groupOf"] = noGroup) {
    super(null, itself, groupOf);
  }

  /** A `letCC` continuation, called from normal code, begins another run and gives a promise for its result. */
  override reenter(land: () => unknown): unknown {
    return drive(new Run(this, frameOn(null, land), this.entry.scope).start());
  }
}

/** One run of a task. It keeps its own place while it waits, so a re-entry does not disturb it. */
export class Run implements Driven {
  readonly #task: Task;
  #frames: Frame | null;
  scope: Scope | null;
  hasFailed = false;
  /** What it waits for while it is pending; then its result or its error. */
  value: unknown;

  constructor(task: Task, frames: Frame, scope: Scope) {
    this.#task = task;
    this.#frames = frames;
    this.scope = scope;
  }

  get pending(): boolean {
    return this.scope !== null;
  }

  start(): this {
    this.next(undefined);
    return this;
  }

  next(input: unknown, first?: Code): void {
    const task = this.#task;
    task.frames = this.#frames;
    task.scope = this.scope;
    try {
      this.value = task.run(input, first);
    } catch (error) {
      // A jump cannot pass the promise. The code that it should have left gets the error, so nobody else needs one.
      this.hasFailed = !Jump.is(error);
      this.value = this.hasFailed ? error : never();
    }
    this.#frames = task.frames;
    this.scope = task.scope;
  }

  throw(error: unknown): void {
    this.next(error, throwValue);
  }

  /** Resolves, once what it waits for has settled, to the function that goes on with that. */
  settled(): Promise<() => void> {
    return Promise.resolve(this.value).then(
      (value) => () => this.next(value),
      (error: unknown) => () => this.throw(error),
    );
  }

  deferCancel(): boolean {
    return this.#task.deferCancel(undefined, this.scope!);
  }

  cancel(): void {
    this.next(undefined, cancel);
  }

  result(): unknown {
    if (this.hasFailed) throw this.value;
    return this.value;
  }
}

const callBody: Code = (frame, _value, depth) => (frame.a as Callable)(depth);

/** A run of `body(depth)` under the current bindings, which has not started. */
export function newRun(body: (depth: number) => unknown, groupOf?: Entry["groupOf"]): Run {
  const task = new Task(groupOf);
  return new Run(task, frameOn(null, callBody, body), new Scope(task.entry.scope, ENV, undefined, currentEntries()));
}

/** Awaits on behalf of a run until it ends. */
export async function drive(run: Driven): Promise<unknown> {
  while (run.pending) {
    try {
      run.next(await run.value);
    } catch (error) {
      run.throw(error);
    }
  }
  return run.result();
}
