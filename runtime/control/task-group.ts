// The async functions of marked code that a coroutine has called, so that they can end with it. Each call has a group
// of its own for those that it makes in turn.
import { expectFunction } from "../errors.js";
import { FINALLY, newScopeId, OUTSIDE, rt, type Scope } from "../machine/state.js";
import type { Coroutine } from "./coroutine.js";

/** Whom the calls of a group, and all that they call, belong to. */
export interface TaskOwner {
  /** Takes the error of a `finally` block that threw while its call was being cancelled. */
  cleanupFailed(error: unknown): void;
  /** Hears of `SEGNO_NOT_COMPILED`, `SEGNO_NATIVE_FRAME` or `SEGNO_LOST_JUMP` before it is thrown in the owner's code. */
  misused?(error: Error): void;
}

/** The calls of marked code's async functions that have not ended. The promise of one that is stopped never settles. */
export class TaskGroup<Owner extends TaskOwner = TaskOwner> {
  readonly owner: Owner;
  /** @internal */
  readonly members = new Set<Member>();
  /** @internal Whether the calls that its members make belong to no group. */
  isShallow = false;

  constructor(owner: Owner) {
    expectFunction("TaskGroup", owner?.cleanupFailed);
    this.owner = owner;
  }

  /** The owner of the code that is running, also after an `await`. */
  static get currentOwner(): TaskOwner | undefined {
    return currentGroup()?.owner;
  }

  get isEmpty(): boolean {
    return this.members.size === 0;
  }

  /**
   * Cancels the calls, innermost first, and resolves once their `finally` blocks have run. Given the coroutine that is
   * to be cancelled next, it spares those from before its innermost `try`, whose `finally` may yet wait for them.
   */
  cancel(before?: Pick<Coroutine, "state">): Promise<void> {
    return cancelSince(this, innermostTry((before as Coroutine | undefined)?.scope));
  }

  /** Stops the calls at once. None runs any more code. */
  kill(): void {
    for (const member of this.members) member.kill();
    this.members.clear();
  }
}

export function currentGroup(): TaskGroup | undefined {
  for (let scope = rt.scope; scope !== OUTSIDE; scope = scope.entry.scope.parent) {
    const { groupOf } = scope.entry;
    if (groupOf !== undefined) return groupOf() as TaskGroup | undefined;
  }
  return undefined;
}

/** When the innermost open `try` around `scope` began, or 0. */
export function innermostTry(scope: Scope | null | undefined): number {
  for (scope ??= OUTSIDE; scope !== OUTSIDE; scope = scope.parent) if (scope.kind === FINALLY) return scope.id;
  return 0;
}

async function cancelSince({ members }: TaskGroup, since: number): Promise<void> {
  const due = (): Member[] => [...members].filter(({ serial }) => serial > since).reverse();
  for (let stopping = due(); stopping.length > 0; stopping = due())
    await Promise.all(stopping.map((member) => member.cancel()));
}

/** One call in a group. */
export abstract class Member {
  /** When it began, as the ids of scopes count. */
  readonly serial = newScopeId();
  protected state: "running" | "cancelled" | "killed" = "running";
  #group: TaskGroup;
  #children: TaskGroup | undefined;
  #ended: Promise<void> | undefined;

  constructor(group: TaskGroup) {
    (this.#group = group).members.add(this);
  }

  readonly groupOf = (): TaskGroup | undefined =>
    this.#group.isShallow ? undefined : (this.#children ??= new TaskGroup(this.#group.owner));

  /** Makes the call leave its `await` and run its `finally` blocks, and resolves when it has. */
  protected abstract stop(): Promise<void>;

  protected cancelChildren(since: number): Promise<void> | undefined {
    return this.#children && cancelSince(this.#children, since);
  }

  protected cleanupFailed(error: unknown): void {
    this.#group.owner.cleanupFailed(error);
  }

  /** The call has ended by itself. Those that it made pass to its own group. */
  protected retire(): void {
    this.#group.members.delete(this);
    for (const child of this.#children?.members ?? []) (child.#group = this.#group).members.add(child);
    this.#children = undefined;
  }

  cancel(): Promise<void> {
    return (this.#ended ??= this.#end());
  }

  async #end(): Promise<void> {
    this.state = "cancelled";
    await this.stop();
    await this.cancelChildren(0);
    this.#group.members.delete(this);
  }

  kill(): void {
    this.state = "killed";
    this.#children?.kill();
  }
}
