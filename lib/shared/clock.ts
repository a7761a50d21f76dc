import { SegnoError } from "segno";
import { badArgument } from "./checks.js";
import { captureContext, type Context } from "./context.js";
import { Heap } from "./heap.js";
import { passTurn } from "./turns.js";

/** Something that will happen later, unless it is cancelled. */
export interface Timer {
  /** Stops the timer. It does nothing if the timer has fired or was cancelled before. */
  cancel(): void;
}

/** The options of a timer. */
export interface TimerOptions {
  /** Whether the timer keeps Node running while it waits. The default is true. */
  readonly keepAlive?: boolean;
}

/** A source of time, in milliseconds. */
export interface Clock {
  /** The present time. It never goes back, unless the system's clock is set. */
  now(): number;
  /** Calls `callback` once, when `now()` has grown by at least `ms`, and never before this call returns. */
  after(ms: number, callback: () => void, options?: TimerOptions): Timer;
}

export function expectClock(operator: string, clock: Clock): void {
  if (typeof clock?.now !== "function" || typeof clock.after !== "function")
    throw badArgument(operator, "a clock, with the methods now and after", clock);
}

/** `setTimeout` fires at once for any longer delay. */
const LONGEST_TIMEOUT = 2 ** 31 - 1;

function hostClock(now: () => number): Clock {
  return {
    now,
    after(ms, callback, { keepAlive = true } = {}) {
      const due = now() + ms;
      let handle: ReturnType<typeof setTimeout>;
      // The host's timers can fire a little early, so each one checks the time.
      const check = (): void => (now() < due ? arm() : callback());
      const arm = (): void => {
        handle = setTimeout(check, Math.min(Math.max(Math.ceil(due - now()), 0), LONGEST_TIMEOUT));
        if (!keepAlive) handle.unref?.();
      };
      arm();
      return { cancel: () => clearTimeout(handle) };
    },
  };
}

/** The time of day, as `Date.now()` gives it. Use it for times that are stored. */
export const realClock: Clock = hostClock(() => Date.now());

/** Real time from an arbitrary start. Setting the system's clock does not move it, so it suits timeouts. */
export const steadyClock: Clock = hostClock(() => performance.now());

/** The clock to measure durations with, for something that stores times by `clock`. */
export const stopwatchFor = (clock: Clock): Clock => (clock === realClock ? steadyClock : clock);

/** A clock for tests. Its time moves only in `advance`. */
export interface VirtualClock extends Clock {
  /** How many timers are waiting. */
  readonly pending: number;
  /**
   * Moves time on by `ms`. Due timers fire in order, each at its own time, and the work that one starts runs until it
   * has to wait before the next fires. It does not wait for real I/O. Calls that overlap take turns.
   */
  advance(ms: number): Promise<void>;
}

/** How many turns of the event loop `advance` waits at one instant for work to stop. */
const MOST_TURNS = 5000;

function expectTime(operator: string, ms: number, least: number): void {
  if (Number.isFinite(ms) && ms >= least) return;
  throw badArgument(operator, `a finite number of milliseconds${least === 0 ? ", from 0 up" : ""}`, ms);
}

/** Makes a clock for tests, which reads `start` until it is advanced. */
export function virtualClock(start = 0): VirtualClock {
  expectTime("virtualClock", start, -Infinity);
  const timers = new Heap<{ callback: () => void; context: Context; setAt: number }>();
  let time = start;
  let lastAdvance: Promise<unknown> = Promise.resolve();

  async function advanceBy(ms: number): Promise<void> {
    const end = time + ms;
    for (let turns = 0; turns < MOST_TURNS; turns++) {
      if (await passTurn()) continue;
      const next = timers.peek();
      if (next === undefined || next.priority > end) return void (time = end);
      timers.pop();
      time = next.priority;
      // Only timers without a delay can follow each other for ever at one instant.
      if (next.value.setAt < time) turns = 0;
      next.value.context.runInAsyncScope(next.value.callback);
    }
    throw new SegnoError(
      "SEGNO_NEVER_IDLE",
      `The virtual clock cannot move on from ${time}: work was still running after ${MOST_TURNS} turns of the event ` +
        "loop. Look for a loop that never waits for time to pass, and give it a delay above 0.",
    );
  }

  return {
    now: () => time,
    after(ms, callback) {
      // Like a real timer, it fires in the context that set it.
      const entry = timers.push(ms > 0 ? time + ms : time, { callback, context: captureContext(), setAt: time });
      return { cancel: () => void timers.remove(entry) };
    },
    get pending() {
      return timers.size;
    },
    async advance(ms) {
      expectTime("advance", ms, 0);
      const advance = lastAdvance.then(() => advanceBy(ms));
      lastAdvance = advance.catch(() => {});
      return advance;
    },
  };
}
