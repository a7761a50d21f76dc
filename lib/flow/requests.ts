// What a suspended flow asks of the engine, and what it gets back. Requests are stored in snapshots, as they are here.
import { boundFn } from "segno";
import { siteOf } from "segno/snapshot";
import { badArgument, expectCount, expectDuration, expectFunction, expectKeys } from "../shared/checks.js";
import { expectName } from "./checks.js";
import { expectFlow, type Flow } from "./flow.js";
import { encode } from "./values.js";

/** What a step's function is told. */
export interface StepContext {
  /** The same for every attempt at this step, also after a crash, and for no other step. Give it to the service that you call. */
  readonly idempotencyKey: string;
  /** 1 at first. A repeat after a crash has the number of the attempt that was cut off. */
  readonly attempt: number;
  /** Aborts when the result is no longer wanted: at the timeout, a cancellation, a lost race or a shutdown. */
  readonly signal: AbortSignal;
  /** The id of the run that takes the step. */
  readonly runId: string;
}

/** How often a failed step is tried, and how long it waits in between. */
export interface RetryPolicy {
  /** How many times to try in all. The default is 3, and `Infinity` is allowed. */
  readonly attempts?: number;
  /** The wait after the first failure. The default is 100. */
  readonly delay?: number;
  /** What each further wait is multiplied by. The default is 2. */
  readonly factor?: number;
  /** The longest wait. The default is an hour, or `delay` if that is longer. */
  readonly maxDelay?: number;
  /** Whether an error is worth another attempt. By default all are. */
  readonly when?: (error: unknown) => boolean;
}

/** The options of `step`. */
export interface StepOptions {
  /** How many times to try again after a failure, or a policy. By default a failure is final. */
  readonly retry?: number | RetryPolicy;
  /** Fails an attempt that takes longer, with `SEGNO_STEP_TIMEOUT`. */
  readonly timeout?: number;
}

/** The options of `waitFor`. */
export interface WaitOptions {
  /** When to give up: after so many milliseconds, or at a date. If that has passed, it looks once. */
  readonly timeout?: number | Date | undefined;
}

/** When a sleep or a wait for a signal ends, as the flow said it. With neither key, it never does. */
interface Span {
  readonly ms?: number;
  readonly date?: number;
}

interface Progress {
  /** The first checkpoint that waited for it, and its place there. It has this until it is answered or given up. */
  serial?: string;
  /** When a sleep ends, a wait for a signal times out, or a step is tried again. */
  until?: number;
}

export interface StepRequest extends Progress, Pick<StepOptions, "timeout"> {
  readonly kind: "step";
  readonly name: string;
  readonly fn: (context: StepContext) => unknown;
  readonly retry?: RetryPolicy;
  /** The user's call that takes it. */
  site?: string;
  failures?: number;
  /** The message of the last failure. */
  error?: string;
}

interface SleepRequest extends Progress, Span {
  readonly kind: "sleep";
}

interface SignalRequest extends Progress, Span {
  readonly kind: "signal";
  readonly name: string;
}

export interface ChildRequest extends Progress {
  readonly kind: "child";
  /** The flow's. */
  readonly name: string;
  /** The child's first snapshot. */
  readonly start: Uint8Array;
  readonly id?: string;
}

export type Request = StepRequest | SleepRequest | SignalRequest | ChildRequest;

export type Outcome = { readonly value: unknown } | { readonly error: unknown };

/** What a flow, or a branch of one, is resumed with. */
export type Delivery = { readonly request: Request; readonly outcome: Outcome } | "cancel";

export type Resume = (delivery: Delivery) => unknown;

/** What a flow or a branch gives, in place of its result, when it has to wait. */
export class Suspension {
  readonly k: Resume;
  readonly requests: readonly Request[];

  constructor(k: Resume, requests: readonly Request[]) {
    this.k = k;
    this.requests = requests;
    // A branch that ends in its step has left no frame, and gets the site of its `all` or `race`.
    let site: string | undefined;
    for (const request of requests) {
      if (request.kind !== "step" || request.site !== undefined || request.serial !== undefined) continue;
      if ((site ??= siteOf(k)) === undefined) break;
      request.site = site;
    }
  }
}

export const operatorOf = ({ kind }: Request): string => (kind === "signal" ? "waitFor" : kind);

/** Makes a request as new. A continuation that is resumed twice may hold it, and then asks again. */
export function retire(request: Request): void {
  for (const key of ["serial", "until", "failures", "error"]) Reflect.deleteProperty(request, key);
}

function policyOf(retry: number | RetryPolicy): RetryPolicy {
  if (typeof retry === "number") {
    if (retry !== Infinity) expectCount("step", "retry", retry, 0);
    return { attempts: retry + 1 };
  }
  expectKeys("step's retry", retry, ["attempts", "delay", "factor", "maxDelay", "when"]);
  const { attempts = 1, delay = 0, factor = 1, maxDelay = 0, when } = retry;
  if (attempts !== Infinity) expectCount("step", "retry.attempts", attempts);
  expectDuration("step", "retry.delay", delay);
  expectDuration("step", "retry.maxDelay", maxDelay);
  if (!Number.isFinite(factor) || factor < 1) throw badArgument("step", "retry.factor to be 1 or more", factor);
  if (when !== undefined) expectFunction("step", when, "retry.when to be a function");
  return { ...retry };
}

export function stepRequest(name: string, fn: StepRequest["fn"], options: StepOptions): StepRequest {
  expectName("step", "the name", name);
  expectFunction("step", fn, "the second argument to be a function");
  expectKeys("step", options, ["retry", "timeout"]);
  const { retry, timeout } = options;
  if (timeout !== undefined) expectDuration("step", "timeout", timeout);
  return {
    kind: "step",
    name,
    fn: boundFn(fn),
    ...(retry !== undefined && { retry: policyOf(retry) }),
    ...(timeout !== undefined && { timeout }),
  };
}

/** A time that has passed is no mistake: a run that wakes late may well compute one. */
function spanOf(operator: string, role: string, time: number | Date): Span {
  if (time instanceof Date && !Number.isNaN(time.getTime())) return { date: time.getTime() };
  if (typeof time === "number" && !Number.isNaN(time)) return { ms: Math.max(time, 0) };
  throw badArgument(operator, `${role}a number of milliseconds or a valid Date`, time);
}

export const sleepRequest = (time: number | Date): SleepRequest => ({ kind: "sleep", ...spanOf("sleep", "", time) });

export function signalRequest(name: string, options: WaitOptions): SignalRequest {
  expectName("waitFor", "the signal's name", name);
  expectKeys("waitFor", options, ["timeout"]);
  const { timeout } = options;
  return { kind: "signal", name, ...(timeout !== undefined && spanOf("waitFor", "timeout to be ", timeout)) };
}

export function childRequest(flow: Flow, input: unknown, options: { readonly id?: string | undefined }): ChildRequest {
  expectFlow("child", flow);
  expectKeys("child", options, ["id"]);
  const { id } = options;
  if (id !== undefined) expectName("child", "the id", id);
  return { kind: "child", name: flow.name, start: encode({ input }), ...(id !== undefined && { id }) };
}
