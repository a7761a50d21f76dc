import { expectDuration, expectFunction, expectKeys } from "../shared/checks.js";
import type { Timer, TimerOptions } from "../shared/clock.js";
import { captureContext } from "../shared/context.js";
import { badArgument } from "./errors.js";
import { Alarm, type AlarmListener, now } from "./kernel/alarms.js";
import { currentProcess } from "./kernel/block.js";
import { actingProcess, Process } from "./kernel/process.js";
import { find } from "./kernel/registry.js";
import { Watch, type Watcher } from "./kernel/watches.js";
import type { Address } from "./pid.js";
import { send } from "./processes.js";
import { originOf, sendSignal } from "./signals.js";

/** The process that a timer ends with: null for none, and undefined for one that has gone already. */
type Lifeline = Process | null | undefined;

class ProcessTimer implements Timer, AlarmListener, Watcher {
  readonly #action: () => void;
  readonly #period: number | null;
  readonly #alarm: Alarm;
  readonly #watch: Watch | null = null;
  #due: number;

  constructor(ms: number, repeats: boolean, lifeline: Lifeline, keepAlive: boolean, action: () => void) {
    this.#action = action;
    this.#period = repeats ? ms : null;
    this.#alarm = new Alarm(this, keepAlive);
    this.#due = now() + ms;
    if (lifeline === undefined || ms === Infinity) return;
    if (lifeline !== null) this.#watch = new Watch(lifeline, this);
    this.#alarm.setAt(this.#due);
  }

  ring(): void {
    const period = this.#period;
    if (period === null) {
      this.cancel();
    } else {
      // Ticks keep to their beat, but those missed in a stall, or across a change of clock, are not made up for.
      const time = now();
      const isOnBeat = time >= this.#due && time < this.#due + period;
      this.#alarm.setAt((this.#due = (isOnBeat ? this.#due : time) + period));
    }
    this.#action();
  }

  targetExited(): void {
    this.cancel();
  }

  cancel(): void {
    this.#alarm.cancel();
    this.#watch?.cancel();
  }
}

function keepsAlive(operator: string, options: TimerOptions): boolean {
  expectKeys(operator, options, ["keepAlive"]);
  return options.keepAlive ?? true;
}

function once(operator: string, ms: number, lifeline: Lifeline, options: TimerOptions, action: () => void): Timer {
  expectDuration(operator, "the delay", ms);
  return new ProcessTimer(ms, false, lifeline, keepsAlive(operator, options), action);
}

function every(operator: string, ms: number, lifeline: Lifeline, options: TimerOptions, action: () => void): Timer {
  if (typeof ms !== "number" || !(ms >= 1)) throw badArgument(operator, "a period of at least 1 millisecond", ms);
  return new ProcessTimer(ms, true, lifeline, keepsAlive(operator, options), action);
}

/** A timer for a pid has nothing left to do once that has exited. A name may have found a new holder by then. */
const lifelineOf = (operator: string, to: Address): Lifeline => (typeof to === "string" ? null : find(operator, to));

/** Sends `message` after `ms`. The timer outlives the process that made it, and looks up a name when it fires. */
export function sendAfter(ms: number, to: Address, message: unknown, options: TimerOptions = {}): Timer {
  return once("sendAfter", ms, lifelineOf("sendAfter", to), options, () => send(to, message));
}

/** Like `sendAfter`, for a message of the library's own, which no mailbox limit may drop. */
export function deliverAfter(ms: number, to: Process, message: unknown): Timer {
  return new ProcessTimer(ms, false, to, true, () => to.deliver(message));
}

/** Sends `message` every `ms`, until the process that is at `to` now exits. */
export function sendEvery(ms: number, to: Address, message: unknown, options: TimerOptions = {}): Timer {
  return every("sendEvery", ms, find("sendEvery", to), options, () => send(to, message));
}

/** Does `kill(victim, reason)` after `ms`, on behalf of the calling process. */
export function killAfter(ms: number, victim: Address, reason: unknown = "kill", options: TimerOptions = {}): Timer {
  const from = currentProcess("killAfter").pid;
  const origin = originOf(reason);
  return once("killAfter", ms, lifelineOf("killAfter", victim), options, () => {
    const target = find("killAfter", victim);
    if (target !== undefined) sendSignal(target, from, reason, origin);
  });
}

/** An action that spawns `body` in the async context of this call. */
function spawner(body: () => unknown): () => void {
  const context = captureContext();
  return () => context.runInAsyncScope(() => new Process(body));
}

/** Runs `body` in a new process after `ms`. The timer outlives the process that made it. */
export function spawnAfter(ms: number, body: () => unknown, options: TimerOptions = {}): Timer {
  expectFunction("spawnAfter", body);
  return once("spawnAfter", ms, null, options, spawner(body));
}

/** Runs `body` in a new process every `ms`, until the calling process exits. From normal code, until it is cancelled. */
export function spawnEvery(ms: number, body: () => unknown, options: TimerOptions = {}): Timer {
  expectFunction("spawnEvery", body);
  return every("spawnEvery", ms, actingProcess(), options, spawner(body));
}
