// Monitors, calls in flight and timers all need to hear of an exit. A watch is a link in a ring that hangs from the
// process, so making and dropping one takes a few stores and no hashing.

export interface Watcher {
  /** `cause` is the error that carried the reason, if there was one. */
  targetExited(reason: unknown, cause: unknown): void;
}

export interface Watched {
  /** The oldest watch. */
  watches: Watch | null;
}

export class Watch {
  readonly watcher: Watcher;
  #target: Watched | null;
  #previous: Watch = this;
  #next: Watch = this;

  constructor(target: Watched, watcher: Watcher) {
    this.watcher = watcher;
    this.#target = target;
    const oldest = target.watches;
    if (oldest === null) {
      target.watches = this;
    } else {
      this.#next = oldest;
      this.#previous = oldest.#previous;
      oldest.#previous = oldest.#previous.#next = this;
    }
  }

  cancel(): void {
    const target = this.#target;
    if (target === null) return;
    const next = this.#next;
    if (target.watches === this) target.watches = next === this ? null : next;
    this.#previous.#next = next;
    next.#previous = this.#previous;
    this.#target = null;
    this.#previous = this.#next = this;
  }

  static count({ watches: oldest }: Watched): number {
    if (oldest === null) return 0;
    let count = 1;
    for (let watch = oldest.#next; watch !== oldest; watch = watch.#next) count++;
    return count;
  }
}

export function notifyWatchers(target: Watched, reason: unknown, cause: unknown): void {
  for (let watch = target.watches; watch !== null; watch = target.watches) {
    watch.cancel();
    watch.watcher.targetExited(reason, cause);
  }
}
