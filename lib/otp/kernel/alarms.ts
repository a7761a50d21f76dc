// Every timeout and timer, behind one timer of the clock.
import { type Clock, expectClock, steadyClock, type Timer } from "../../shared/clock.js";
import { runClean } from "../../shared/context.js";
import { Heap, type HeapEntry } from "../../shared/heap.js";
import { postpone, type Postponable, withdraw } from "./postponed.js";

export interface AlarmListener {
  ring(): void;
}

let clock: Clock = steadyClock;

const queue = new Heap<Alarm>();
/** How many alarms in the queue keep Node alive. */
let keepingAlive = 0;

/** The clock's timer. It may be set for an alarm that has been cancelled since, but never for too late. */
let wakeUp: { readonly timer: Timer; readonly time: number; readonly keepAlive: boolean } | null = null;
let isUpdateDue = false;

const resolved = Promise.resolve();

export class Alarm implements Postponable {
  readonly listener: AlarmListener;
  readonly #keepAlive: boolean;
  #delay = 0;
  slot = -1;
  #entry: HeapEntry<Alarm> | null = null;

  constructor(listener: AlarmListener, keepAlive = true) {
    this.listener = listener;
    this.#keepAlive = keepAlive;
  }

  /** Rings `delay` after the running code has paused: later than asked by at most one slice, and never early. */
  setTimeout(delay: number): void {
    this.#delay = delay;
    postpone(this);
  }

  commit(): void {
    this.setAt(clock.now() + this.#delay);
  }

  setAt(time: number): void {
    this.#entry = queue.push(time, this);
    if (this.#keepAlive) keepingAlive++;
    updateSoon();
  }

  cancel(): void {
    withdraw(this);
    if (this.#entry === null) return;
    queue.remove(this.#entry);
    this.#entry = null;
    if (this.#keepAlive) keepingAlive--;
    updateSoon();
  }
}

function updateSoon(): void {
  if (isUpdateDue) return;
  isUpdateDue = true;
  void resolved.then(update);
}

function update(): void {
  isUpdateDue = false;
  const time = queue.peek()?.priority;
  const keepAlive = keepingAlive > 0;
  if (time !== undefined && wakeUp !== null && wakeUp.time <= time && wakeUp.keepAlive === keepAlive) return;
  dropWakeUp();
  if (time === undefined) return;
  // It serves everyone, so it must not hold the context of whoever happened to move it.
  const timer = runClean(() => clock.after(Math.max(time - clock.now(), 0), ringDue, { keepAlive }));
  wakeUp = { timer, time, keepAlive };
}

function dropWakeUp(): void {
  wakeUp?.timer.cancel();
  wakeUp = null;
}

async function ringDue(): Promise<void> {
  const source = clock;
  // Rounding can leave a clock a hair short of the time that was asked for.
  const limit = Math.max(clock.now(), wakeUp?.time ?? -Infinity);
  wakeUp = null;
  const dueTime = (): number | undefined => {
    const time = queue.peek()?.priority;
    return clock === source && time !== undefined && time <= limit ? time : undefined;
  };
  for (let time = dueTime(); time !== undefined; time = dueTime()) {
    while (queue.peek()?.priority === time) {
      const alarm = queue.peek()!.value;
      alarm.cancel();
      alarm.listener.ring();
    }
    // When the host is late, several instants are due at once. The processes that one woke run before the next.
    await resolved;
    // A timeout of 0 that they set is for a later turn, or a loop of them would never let go.
    if (time === limit) break;
  }
  updateSoon();
}

export const now = (): number => clock.now();

export const countAlarms = (): number => queue.size;

/**
 * Makes all timeouts, timers and supervisors go by `next`, such as a `virtualClock()`. Those that are waiting keep the
 * time that they have left. Returns the clock that it replaces.
 */
export function setClock(next: Clock): Clock {
  expectClock("setClock", next);
  const previous = clock;
  const shift = next.now() - previous.now();
  const waiting: HeapEntry<Alarm>[] = [];
  for (let entry = queue.peek(); entry !== undefined; entry = queue.peek()) {
    waiting.push(entry);
    entry.value.cancel();
  }
  dropWakeUp();
  clock = next;
  for (const { priority, value: alarm } of waiting) alarm.setAt(priority + shift);
  return previous;
}
