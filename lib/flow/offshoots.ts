// The promises and timers that a flow's own code makes, and those that they lead to. Unmarked code leaves no other trace.
// The hook is on only while a flow's code runs or one of these is pending, so other code does not pay for it.
import { steadyClock } from "../shared/clock.js";
import { runClean } from "../shared/context.js";

interface Hooks {
  init(id: number, type: string, trigger: number, resource: object): void;
  promiseResolve(id: number): void;
}

interface AsyncHooks {
  createHook(hooks: Hooks): { enable(): void; disable(): void };
  executionAsyncId(): number;
  executionAsyncResource(): object;
}

/** As much of a timer as shows whether it will fire. */
interface HostTimer {
  readonly _destroyed?: boolean;
  readonly _repeat?: number | null;
  hasRef(): boolean;
}

const host = globalThis as { process?: { getBuiltinModule?(name: "async_hooks"): AsyncHooks | undefined } };
const node = host.process?.getBuiltinModule?.("async_hooks");

const PRUNE_INTERVAL = 1000;

const origins = new WeakMap<object, Offshoots<unknown>>();
/** By async id, the set that each unresolved promise is pending in. */
const unresolved = new Map<number, Set<number>>();
let users = 0;

const hook = node?.createHook({
  // A promise that `then` or `await` makes has the one that it follows for its trigger.
  init: (id, type, trigger, resource) =>
    origins.get(node.executionAsyncResource())?.add(id, type, resource, trigger !== node.executionAsyncId()),
  promiseResolve: (id) => void (unresolved.get(id)?.delete(id) && unresolved.delete(id)),
});

const retain = (): void => void (users++ === 0 && hook?.enable());
const release = (): void => void (--users === 0 && hook?.disable());

const mute = (promise: unknown): void =>
  runClean(() => queueMicrotask(() => void (promise instanceof Promise && promise.catch(() => {}))));

export class Offshoots<Owner> {
  readonly owner: Owner;
  /** Weakly, as a promise that nothing holds can never settle. One that was resolved with another may yet reject. */
  readonly #made = new Map<number, WeakRef<object>>();
  readonly #pending = new Set<number>();
  /** Those that are not worth waiting for: promises that call nothing back, and what has been waited for in vain. */
  readonly #ignored = new WeakSet<object>();
  #isFollowed = false;
  #isMuted = false;

  constructor(owner: Owner) {
    this.owner = owner;
  }

  /** Those that the running callback is one of, and whether a promise would take what it throws. */
  static current(): { owner: unknown; isInPromise: boolean } | undefined {
    const resource = users > 0 ? node?.executionAsyncResource() : undefined;
    const origin = resource && origins.get(resource);
    return origin && { owner: origin.owner, isInPromise: resource instanceof Promise };
  }

  /** Calls `body` in an empty async context, and follows what it starts. */
  follow<T>(body: () => T): T {
    return runClean(() => {
      if (node !== undefined) origins.set(node.executionAsyncResource(), this);
      retain();
      try {
        return body();
      } finally {
        if (this.#pending.size === 0 || this.#isFollowed) release();
        else runClean(() => this.#followUntilOver());
      }
    });
  }

  add(id: number, type: string, resource: object, isChained: boolean): void {
    origins.set(resource, this);
    if (type !== "PROMISE" && type !== "Timeout" && type !== "Immediate") return;
    this.#made.set(id, new WeakRef(resource));
    this.#pending.add(id);
    if (type === "PROMISE") unresolved.set(id, this.#pending);
    if (type === "PROMISE" && !isChained) this.#ignored.add(resource);
    if (this.#isMuted) mute(resource);
  }

  /** The promises that have yet to settle, and the timers that keep Node running and have yet to fire. */
  #alive(): HostTimer[] {
    return [...this.#pending].flatMap((id) => {
      const made = this.#made.get(id)?.deref() as HostTimer | undefined;
      if (made !== undefined && (unresolved.has(id) || (!made["_destroyed"] && made.hasRef()))) return [made];
      this.#pending.delete(id);
      unresolved.delete(id);
      return [];
    });
  }

  /** Whether a callback is still to come: from something that will end, or only from timers that repeat. */
  get outlook(): "idle" | "busy" | "repeating" {
    const awaited = this.#pending.size === 0 ? [] : this.#alive().filter((made) => !this.#ignored.has(made));
    return awaited.length === 0 ? "idle" : awaited.every((made) => made["_repeat"]) ? "repeating" : "busy";
  }

  /** What is pending now no longer counts for `outlook`. */
  giveUp(): void {
    for (const made of this.#alive()) this.#ignored.add(made);
  }

  /** From now on, none of them is an unhandled rejection. */
  mute(): void {
    this.#isMuted = true;
    for (const made of this.#made.values()) mute(made.deref());
  }

  #followUntilOver(): void {
    this.#isFollowed = true;
    const look = (): void => {
      for (const [id, made] of this.#made) if (made.deref() === undefined) this.#made.delete(id);
      if (this.#alive().length > 0) return this.#followUntilOver();
      this.#isFollowed = false;
      release();
    };
    steadyClock.after(PRUNE_INTERVAL, look, { keepAlive: false });
  }
}
