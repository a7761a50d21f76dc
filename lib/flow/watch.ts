// Watches a run's own code for mistakes, which a `catch` in it must not turn into a result.
import { TaskGroup, type TaskOwner } from "segno";
import { inCallback } from "./errors.js";
import { Offshoots } from "./offshoots.js";

/** A loop that catches a mistake and tries again at once would never give the event loop back. */
const MOST_REPEATS = 100;

let running: Watch | undefined;

export class Watch implements TaskOwner {
  /** The first. */
  mistake: Error | undefined;
  /** The async functions of marked code that it has called. */
  readonly calls: TaskGroup = new TaskGroup(this);
  readonly offshoots: Offshoots<Watch> = new Offshoots(this);
  readonly #onLateMistake: (error: Error) => void;
  readonly #bailOut: () => never;
  #repeats = 0;

  /** `onLateMistake` hears of one that is made outside `run`, by a callback. */
  constructor(bailOut: () => never, onLateMistake: (error: Error) => void) {
    this.#bailOut = bailOut;
    this.#onLateMistake = onLateMistake;
  }

  /** Calls `body`, which runs the flow, in an empty async context. */
  run<T>(body: () => T): T {
    const outer = running;
    // oxlint-disable-next-line no-this-alias -- it is for `mistaken`, which has no other way to the run
    running = this;
    try {
      return this.offshoots.follow(body);
    } finally {
      running = outer;
    }
  }

  misused(error: Error): void {
    if (running === this && ++this.#repeats % MOST_REPEATS === 0) this.#bailOut();
    if (this.mistake !== undefined) return;
    this.mistake = error;
    this.offshoots.mute();
    this.calls.kill();
    if (running !== this) this.#onLateMistake(error);
  }

  /** Its calls are only ever killed, which runs no clean-up. */
  cleanupFailed(): void {}
}

/** Gives `error`, for throwing. If a flow is running, it is that run's mistake. */
export function mistaken(error: Error): Error {
  running?.misused(error);
  return error;
}

/**
 * Refuses an operator that a callback of some flow calls later. It throws, unless nothing could catch that and the
 * process would end: then it gives true.
 */
export function isStray(operator: string): boolean {
  if (running !== undefined) return false;
  const { owner = TaskGroup.currentOwner, isInPromise = true } = Offshoots.current() ?? {};
  if (!(owner instanceof Watch)) return false;
  const error = inCallback(operator);
  owner.misused(error);
  if (isInPromise) throw error;
  return true;
}
