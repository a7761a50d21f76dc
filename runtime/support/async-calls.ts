// An async function or generator that only inherits the mark stays native. It tells an `AsyncCall` where it stops and
// goes on, which puts its bindings back in force after each `await`, and lets its group cancel it.
import { currentEntries, type EnvEntry } from "../control/dynamic.js";
import { currentGroup, Member } from "../control/task-group.js";
import { never } from "../control/task.js";
import { invoke } from "../machine/calls.js";
import { cancellation, Jump } from "../machine/jump.js";
import { Region } from "../machine/regions.js";
import { Entry, ENV, newScopeId, OUTSIDE, rt, Scope } from "../machine/state.js";

/** It ends at the function that it is thrown in. */
const CANCELLED = cancellation(0, undefined);

class NativeMember extends Member {
  /** When each of its open `try` blocks began. */
  readonly tries: number[] = [];
  /** How many of its `finally` blocks are running. */
  cleanups = 0;
  #interrupt: ((jump: Jump) => void) | undefined;
  #onEnd: (() => void) | undefined;

  get mustLeave(): boolean {
    return this.state === "killed" || (this.state === "cancelled" && this.cleanups === 0);
  }

  /** What to await in place of `awaited`. */
  interruptible(awaited: unknown): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.#interrupt = reject;
      Promise.resolve(awaited).then(
        (value) => this.mustLeave || resolve(value),
        (error: unknown) => this.mustLeave || reject(error),
      );
    });
  }

  protected async stop(): Promise<void> {
    const ended = new Promise<void>((resolve) => (this.#onEnd = resolve));
    if (this.cleanups === 0) {
      await this.cancelChildren(this.tries.at(-1) ?? 0);
      // It may have begun to leave by itself meanwhile.
      if (this.state === "cancelled" && this.cleanups === 0) this.#interrupt?.(CANCELLED);
    }
    await ended;
  }

  beginCleanup(): void {
    this.cleanups++;
    if (this.state === "killed") throw CANCELLED;
  }

  failCleanup(error: unknown): void {
    if (this.state === "cancelled" && this.cleanups === 1 && !Jump.is(error)) this.cleanupFailed(error);
  }

  end(): void {
    if (this.state === "running") this.retire();
    this.#onEnd?.();
  }
}

/** After a `yield`, a generator has the bindings and the group of whoever asked for the next item. */
class AsyncCall {
  #isRunning = false;
  /** What to put in force after an `await`. */
  #scope = OUTSIDE;
  #member: NativeMember | undefined;
  /** While it runs on its caller's entry, that entry's own way to find a group. */
  #callersGroupOf: Entry["groupOf"];

  #resume(): void {
    if (this.#isRunning) return;
    this.#isRunning = true;
    if (this.#scope !== OUTSIDE) return void (rt.scope = this.#scope);
    const group = currentGroup();
    if (group === undefined) return;
    this.#member = new NativeMember(group);
    this.#callersGroupOf = rt.scope.entry.groupOf;
    rt.scope.entry.groupOf = this.#member.groupOf;
  }

  #suspend(): void {
    if (!this.#isRunning) return;
    this.#isRunning = false;
    if (this.#scope !== OUTSIDE) rt.scope = OUTSIDE;
    else if (this.#member !== undefined) rt.scope.entry.groupOf = this.#callersGroupOf;
  }

  /** Comes before an `await`. */
  pause(awaited: unknown): unknown {
    this.#suspend();
    if (this.#scope === OUTSIDE && rt.scope !== OUTSIDE) this.#scope = standIn(currentEntries(), this.#member);
    return this.#member === undefined ? awaited : this.#member.interruptible(awaited);
  }

  /** Comes first, after an `await` or a `yield`, and at the start of a `catch`. */
  goOn<T>(value?: T): T | undefined {
    this.#resume();
    if (this.#member?.mustLeave) throw CANCELLED;
    return value;
  }

  /** Comes before a `yield`, and last. */
  leave<T>(value?: T): T | undefined {
    this.#suspend();
    this.#member?.end();
    this.#member = undefined;
    this.#scope = OUTSIDE;
    return value;
  }

  /** Comes before a `yield*`. The generator goes on after it with the bindings of the last request for an item. */
  delegate(iterable: AsyncIterable<unknown>): unknown {
    const method = iterable?.[Symbol.asyncIterator];
    if (iterable === undefined || iterable === null) return this.#stepAside(iterable);
    // The engine must not look up a method for the second time.
    if (typeof method !== "function") {
      const sync = (method ?? null) === null ? bound(iterable, Reflect.get(Object(iterable), Symbol.iterator)) : null;
      return this.#stepAside({ [Symbol.asyncIterator]: method, [Symbol.iterator]: sync });
    }
    const iterator = invoke(method, iterable) as AsyncIterator<unknown>;
    const { next } = iterator;
    const delegate = {
      next: (value: unknown) => this.#stepAside(invoke(next, iterator, value)),
      get return() {
        return bound(iterator, iterator.return);
      },
      get throw() {
        return bound(iterator, iterator.throw);
      },
    };
    return { [Symbol.asyncIterator]: () => delegate };
  }

  #stepAside(value: unknown): unknown {
    const bindings = rt.scope === OUTSIDE ? null : currentEntries();
    this.leave();
    if (bindings !== null) this.#scope = standIn(bindings, undefined);
    return value;
  }

  /** Comes before a `try` that has a `finally`. */
  protect(): void {
    this.#member?.tries.push(newScopeId());
  }

  beginCleanup(): void {
    this.#resume();
    this.#member?.tries.pop();
    this.#member?.beginCleanup();
  }

  failCleanup(error: unknown): unknown {
    this.#resume();
    this.#member?.failCleanup(error);
    return error;
  }

  endCleanup(): void {
    this.#resume();
    if (this.#member !== undefined && this.#member.cleanups > 0) this.#member.cleanups--;
    this.goOn();
  }

  isJump(error: unknown): boolean {
    return Jump.is(error);
  }

  /** What to await when a jump has reached the promise, which it cannot pass. The code that it should leave is told. */
  abandon(): Promise<never> {
    return this.leave(never())!;
  }
}

const bound = (self: unknown, method: unknown): unknown => (typeof method === "function" ? method.bind(self) : method);

/** A scope with these bindings and condition handlers, and nothing to jump to. */
function standIn(entries: EnvEntry | null, member: Member | undefined): Scope {
  const entry = new Entry(null, new Region(null), null);
  entry.groupOf = member?.groupOf;
  return new Scope(entry.scope, ENV, undefined, entries);
}

export function trackCall(): AsyncCall {
  const call = new AsyncCall();
  call.goOn();
  return call;
}
