// The steps that one run has in flight, and the outcomes that it has yet to store.
import { runAsync, SegnoError } from "segno";
import { type Clock, stopwatchFor, type Timer } from "../../shared/clock.js";
import { runClean } from "../../shared/context.js";
import type { Kept } from "../ledger/progress.js";
import { type Outcome, type RetryPolicy, type StepRequest, Suspension } from "../requests.js";
import { detach, storableError, tryEncode } from "../values.js";
import type { Program } from "./program.js";

export interface Attempt {
  readonly request: StepRequest;
  /** The request's serial when the attempt began. If that has changed, the flow no longer waits for it. */
  readonly serial: string;
  readonly controller: AbortController;
  timer?: Timer;
  result?: {
    readonly at: number;
    readonly outcome: Outcome;
    /** As the step gave it. The flow gets a copy, which it may change. */
    readonly original: Outcome;
  };
}

const HOUR = 3_600_000;

/** How long to wait before another attempt, or undefined if `error` is final. `failures` counts this one. */
export function backOff(policy: RetryPolicy, failures: number, error: unknown): number | undefined {
  const { attempts = 3, delay = 100, factor = 2, maxDelay = Math.max(delay, HOUR), when } = policy;
  if (failures >= attempts || (when !== undefined && !runClean(() => when(error)))) return undefined;
  return delay === 0 ? 0 : Math.min(delay * factor ** (failures - 1), maxDelay);
}

function timedOut({ name, timeout }: StepRequest): SegnoError {
  return new SegnoError(
    "SEGNO_STEP_TIMEOUT",
    `The step "${name}" took more than ${timeout} ms. Raise its timeout, or give it a retry.`,
  );
}

function jumpedIn({ name }: StepRequest): SegnoError {
  return new SegnoError(
    "SEGNO_NO_FLOW",
    `The step "${name}" jumped into its flow by a continuation. Return a value, and jump after the step.`,
  );
}

export class Steps {
  /** By idempotency key. */
  readonly #attempts = new Map<string, Attempt>();
  /** Those that the flow has been given since its last checkpoint. */
  readonly #delivered = new Map<string, Attempt>();
  readonly #runId: string;
  readonly #clock: Clock;
  readonly #names: Program["names"];
  readonly #onResult: () => void;

  constructor(runId: string, clock: Clock, names: Program["names"], onResult: () => void) {
    this.#runId = runId;
    this.#clock = clock;
    this.#names = names;
    this.#onResult = onResult;
  }

  get isBusy(): boolean {
    for (const { result } of this.#attempts.values()) if (result === undefined) return true;
    return false;
  }

  get(key: string): Attempt | undefined {
    return this.#attempts.get(key);
  }

  start(key: string, request: StepRequest): void {
    const attempt: Attempt = { request, serial: request.serial!, controller: new AbortController() };
    this.#attempts.set(key, attempt);
    const settle = (original: Outcome): void => {
      if (this.#attempts.get(key) !== attempt || attempt.result !== undefined) return;
      attempt.timer?.cancel();
      attempt.result = { at: this.#clock.now(), outcome: this.#fitForFlow(original), original };
      this.#onResult();
    };
    if (request.timeout !== undefined && request.timeout !== Infinity) {
      attempt.timer = stopwatchFor(this.#clock).after(request.timeout, () => {
        const error = timedOut(request);
        settle({ error });
        runClean(() => attempt.controller.abort(error));
      });
    }
    const context = {
      idempotencyKey: key,
      attempt: (request.failures ?? 0) + 1,
      runId: this.#runId,
      // Most steps never read it, and Node is slow to make one.
      get signal() {
        return attempt.controller.signal;
      },
    };
    runClean(() => runAsync(request.fn, context)).then(
      (value) => settle(value instanceof Suspension ? { error: jumpedIn(request) } : { value }),
      (error: unknown) => settle({ error }),
    );
  }

  markDelivered(key: string): void {
    const attempt = this.#attempts.get(key);
    if (attempt !== undefined) this.#delivered.set(key, attempt);
    this.#attempts.delete(key);
  }

  markStored(): void {
    this.#delivered.clear();
  }

  /** Stops the attempts that the flow has given up. */
  dropUnwanted(): void {
    for (const [key, attempt] of this.#attempts)
      if (attempt.request.serial !== attempt.serial) this.#drop(key, attempt);
  }

  /** Stops those in flight. They run again wherever the run goes on. */
  interrupt(): void {
    for (const [key, attempt] of this.#attempts) if (attempt.result === undefined) this.#drop(key, attempt);
  }

  /** The outcomes that would be lost with this memory. Stored as messages, they spare their steps a repeat. */
  unstored(withDelivered: boolean): Kept[] {
    return [...this.#attempts, ...(withDelivered ? this.#delivered : [])].flatMap(([topic, { result }]) => {
      const payload = result && tryEncode("error" in result.outcome ? result.outcome : result.original, this.#names);
      return payload === undefined ? [] : [{ topic, payload }];
    });
  }

  #drop(key: string, { timer, controller, result }: Attempt): void {
    this.#attempts.delete(key);
    timer?.cancel();
    if (result === undefined) runClean(() => controller.abort());
  }

  #fitForFlow(outcome: Outcome): Outcome {
    try {
      if ("error" in outcome) return { error: storableError(outcome.error, this.#names) };
      return { value: detach(outcome.value, this.#names) };
    } catch (error) {
      // A codec or a getter threw.
      return { error };
    }
  }
}
