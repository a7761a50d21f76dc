// The task of an async function with a mark of its own, as a member of a group.
import { currentGroup, innermostTry, Member, type TaskGroup } from "./task-group.js";
import { type Driven, never, newRun, type Run } from "./task.js";

/** Its async function drives it, until a cancellation has to interrupt what that awaits. */
class TaskMember extends Member implements Driven {
  readonly #run: Run;
  #isTakenOver = false;
  #onStep: (() => void) | undefined;

  constructor(group: TaskGroup, body: (depth: number) => unknown) {
    super(group);
    this.#run = newRun(body, this.groupOf);
    this.next(undefined);
  }

  get #isDriven(): boolean {
    return !this.#isTakenOver && this.state !== "killed";
  }

  get pending(): boolean {
    return this.state !== "running" || this.#run.pending;
  }

  get value(): unknown {
    return this.#isDriven && this.#run.pending ? this.#run.value : never();
  }

  next(input: unknown): void {
    if (this.#isDriven) this.#run.next(input);
    this.#afterStep();
  }

  throw(error: unknown): void {
    if (this.#isDriven) this.#run.throw(error);
    this.#afterStep();
  }

  result(): unknown {
    return this.#run.result();
  }

  #afterStep(): void {
    if (this.pending) this.#onStep?.();
    else this.retire();
  }

  protected async stop(): Promise<void> {
    const run = this.#run;
    // It may be the very call that is running.
    if (!run.pending) await undefined;
    while (run.pending && run.deferCancel()) await new Promise<void>((resolve) => (this.#onStep = resolve));
    this.#isTakenOver = true;
    const children = run.pending && this.cancelChildren(innermostTry(run.scope));
    if (children) await children;
    for (let step = (): void => run.cancel(); run.pending && this.state !== "killed";) {
      step();
      if (run.pending) step = await run.settled();
    }
    if (run.hasFailed) this.cleanupFailed(run.value);
  }
}

/** Runs `body(depth)` to its first wait. A compiled async function calls this, then does what `drive` does. */
export function startTask(body: (depth: number) => unknown): Driven {
  const group = currentGroup();
  return group === undefined ? newRun(body).start() : new TaskMember(group, body);
}
