// The things that a process can suspend for. It hands one to the scheduler, which begins it only once the suspension has
// worked: an operation that fails on a native frame has no effect.
import type { Context } from "../../shared/context.js";
import { TIMEOUT } from "../messages.js";
import { Alarm, type AlarmListener } from "./alarms.js";
import { takeAfter } from "./mailbox.js";
import type { Process } from "./process.js";
import { scheduleAgain, scheduleFirst } from "./scheduler.js";
import { Watch, type Watcher } from "./watches.js";

export interface Wait {
  /** Arranges for `process`, which is now blocked, to be woken. */
  begin(process: Process): void;
  /** Resumes the woken process's coroutine, and gives what that gives. */
  resume(process: Process): unknown;
  /** Releases what it holds. It can be called at any stage, and more than once. */
  abandon(): void;
}

/** Only lets the other processes run. */
export const YIELD: Wait = {
  begin: (process) => process.wake(),
  resume: (process) => process.coroutine.resume(undefined),
  abandon() {},
};

/** What a process waits for until it has first suspended. */
export const START: Wait = { ...YIELD };

/** Moves a process to another async context, which takes a new step. No other process runs in between. */
export const switchTo = (context: Context): Wait => ({
  ...YIELD,
  begin(process) {
    process.context = context;
    process.state = "ready";
    scheduleFirst(process);
  },
});

export function startTimeout(listener: AlarmListener, timeout: number): Alarm | null {
  if (timeout === Infinity) return null;
  const alarm = new Alarm(listener);
  alarm.setTimeout(timeout);
  return alarm;
}

/**
 * Waits for mail. What it resumes with depends on its mode:
 * - `"take"`: the oldest message, or `TIMEOUT`.
 * - `"look"`: nothing. The process goes on at once if it has mail, and searches for itself.
 * - `"more"`: nothing. Only new mail wakes the process. The timeout runs on from one use to the next.
 */
export class MailWait implements Wait, AlarmListener {
  readonly #mode: "take" | "look" | "more";
  readonly #timeout: number;
  #process: Process | null = null;
  #alarm: Alarm | null = null;
  hasExpired: boolean;

  private constructor(mode: "take" | "look" | "more", timeout: number) {
    this.#mode = mode;
    this.#timeout = timeout;
    this.hasExpired = timeout === 0;
  }

  // A wait with no timeout has no state, so all idle processes share one.
  static readonly #takeEndlessly = new MailWait("take", Infinity);
  static readonly #moreEndlessly = new MailWait("more", Infinity);
  static readonly look = new MailWait("look", 0);

  static take(timeout: number): MailWait {
    return timeout === Infinity ? MailWait.#takeEndlessly : new MailWait("take", timeout);
  }

  static more(timeout: number): MailWait {
    return timeout === Infinity ? MailWait.#moreEndlessly : new MailWait("more", timeout);
  }

  begin(process: Process): void {
    const backlog = this.#mode === "more" ? 0 : process.mailboxSize;
    if (backlog > 0 || this.hasExpired) {
      process.state = "ready";
      return scheduleAgain(process, backlog);
    }
    process.state = "receiving";
    if (this.#timeout === Infinity || this.#alarm !== null) return;
    this.#process = process;
    this.#alarm = startTimeout(this, this.#timeout);
  }

  ring(): void {
    this.hasExpired = true;
    this.#process!.wake();
  }

  resume(process: Process): unknown {
    if (this.#mode !== "take") return process.coroutine.resume(undefined);
    this.abandon();
    if (process.mailboxSize === 0) return process.coroutine.resume(TIMEOUT);
    return process.coroutine.resume((process.lastMessage = takeAfter(process, null)));
  }

  abandon(): void {
    this.#alarm?.cancel();
  }
}

/** What `wait(promise)` suspends with. */
export class PromiseWait implements Wait {
  #process: Process | null = null;
  #value: unknown;
  #failed = false;

  constructor(promise: unknown) {
    // Subscribed here and not in `begin`, so that a rejection is handled even if the process dies first.
    Promise.resolve(promise).then(
      (value) => this.#settle(value, false),
      (error: unknown) => this.#settle(error, true),
    );
  }

  #settle(value: unknown, failed: boolean): void {
    this.#value = value;
    this.#failed = failed;
    this.#process?.wake();
  }

  begin(process: Process): void {
    this.#process = process;
  }

  resume({ coroutine }: Process): unknown {
    return this.#failed ? coroutine.throw(this.#value) : coroutine.resume(this.#value);
  }

  abandon(): void {
    this.#process = null;
  }
}

/** Waits for the async functions that a process with a fatal signal has called to clean up. Then it is its own turn. */
export class TasksWait extends PromiseWait {
  override resume({ coroutine }: Process): unknown {
    return coroutine.cancel(undefined);
  }
}

export type Outcome =
  | { readonly kind: "exited"; readonly reason: unknown; readonly cause: unknown }
  | { readonly kind: "timeout" | "released" };

/** Waits for `target` to exit, for the time to run out, or for `release`. It resumes with an `Outcome`. */
export class ExitWait implements Wait, Watcher, AlarmListener {
  readonly #target: Process | null;
  readonly #timeout: number;
  #process: Process | null = null;
  #watch: Watch | null = null;
  #alarm: Alarm | null = null;
  #outcome: Outcome | null = null;

  /** `target` has not exited yet. With none, this is a plain sleep. */
  constructor(target: Process | null, timeout: number) {
    this.#target = target;
    this.#timeout = timeout;
  }

  begin(process: Process): void {
    this.#process = process;
    if (this.#target !== null) this.#watch = new Watch(this.#target, this);
    this.#alarm = startTimeout(this, this.#timeout);
  }

  targetExited(reason: unknown, cause: unknown): void {
    this.#settle({ kind: "exited", reason, cause });
  }

  ring(): void {
    this.#settle({ kind: "timeout" });
  }

  release(): void {
    this.#settle({ kind: "released" });
  }

  #settle(outcome: Outcome): void {
    this.#outcome ??= outcome;
    this.#process?.wake();
    this.abandon();
  }

  resume({ coroutine }: Process): unknown {
    return coroutine.resume(this.#outcome);
  }

  abandon(): void {
    this.#process = null;
    this.#watch?.cancel();
    this.#alarm?.cancel();
  }
}
