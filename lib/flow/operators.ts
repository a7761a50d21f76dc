// What a flow calls. Each ends in a tail call, so none of them is in a snapshot.
import { groupOf } from "./branches.js";
import type { Flow } from "./flow.js";
import { ask, join } from "./frames.js";
import {
  childRequest,
  signalRequest,
  sleepRequest,
  type StepContext,
  type StepOptions,
  stepRequest,
  type WaitOptions,
} from "./requests.js";
import { isStray } from "./watch.js";

/** A flow's input, which may be left out if it can be undefined, and then options. */
export type InputAnd<Input, Options> = undefined extends Input
  ? [input?: Input, options?: Options]
  : [input: Input, options?: Options];

/** The options of `engine.start` and `child`. */
export interface StartOptions {
  /** The run's id. If that run exists, it is used as it is, and nothing starts. The default is a random one. */
  readonly id?: string | undefined;
}

type Bodies = readonly (() => unknown)[];
type Results<B extends Bodies> = { -readonly [I in keyof B]: B[I] extends () => infer Result ? Result : never };

/**
 * Stores the run, calls `fn`, and gives its result or throws its error. Put every effect on the world in a step.
 * If the process dies before the result is stored, `fn` is called again with the same idempotency key.
 */
export function step<T>(name: string, fn: (context: StepContext) => T, options: StepOptions = {}): Awaited<T> {
  "use cps";
  if (isStray("step")) return undefined as never;
  return ask(stepRequest(name, fn, options));
}

/** Waits for so many milliseconds, or until a date. Meanwhile the run is only in the store. */
export function sleep(time: number | Date): void {
  "use cps";
  if (isStray("sleep")) return undefined as never;
  return ask(sleepRequest(time));
}

/** Gives the value of the oldest signal with this name that the run has not taken, and waits for one if need be. */
export function waitFor<T = unknown>(name: string): T;
/** Gives the value of the next signal with this name, or `undefined` if none is sent before the `timeout`. */
export function waitFor<T = unknown>(name: string, options: WaitOptions): T | undefined;
export function waitFor(name: string, options: WaitOptions = {}): unknown {
  "use cps";
  if (isStray("waitFor")) return undefined as never;
  return ask(signalRequest(name, options));
}

/** Starts a run of another flow, and gives its result or throws its error. Cancelling this wait cancels that run. */
export function child<Input, Output>(
  flow: Flow<Input, Output>,
  ...rest: InputAnd<NoInfer<Input>, StartOptions>
): Output;
export function child(flow: Flow, input?: unknown, options: StartOptions = {}): unknown {
  "use cps";
  if (isStray("child")) return undefined as never;
  return ask(childRequest(flow, input, options));
}

/** Runs the bodies side by side, and gives their results in order. The first error cancels the rest, and is thrown. */
export function all<const B extends Bodies>(bodies: B): Results<B>;
export function all<const B extends Bodies>(...bodies: B): Results<B>;
export function all(...bodies: unknown[]): unknown {
  "use cps";
  if (isStray("all")) return undefined as never;
  return join(groupOf("all", bodies));
}

/** Runs the bodies side by side until one returns or throws. The rest are cancelled, and their `finally` blocks run. */
export function race<const B extends Bodies>(bodies: B): Results<B>[number];
export function race<const B extends Bodies>(...bodies: B): Results<B>[number];
export function race(...bodies: unknown[]): unknown {
  "use cps";
  if (isStray("race")) return undefined as never;
  return join(groupOf("race", bodies));
}

/** Runs `body` to its end. A cancellation that comes meanwhile takes effect when it has ended. */
export function uncancellable<T>(body: () => T): T {
  "use cps";
  if (isStray("uncancellable")) return undefined as never;
  return join(groupOf("uncancellable", [[body]]));
}
