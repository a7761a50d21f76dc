// What has happened that a run waits for, and how its waits look from outside.
import { messageOf } from "../errors.js";
import { type Message, signalTopic, type Wait } from "../ledger/types.js";
import type { Outcome, Request } from "../requests.js";

/** The answer to a request: a message, a step's outcome, or with neither, the end of its time. */
export interface Arrival {
  readonly request: Request;
  /** The request's serial. If that has changed, an earlier arrival made the flow give it up. */
  readonly serial: string;
  readonly at: number;
  readonly message?: Message;
  readonly outcome?: Outcome;
}

/** A step's idempotency key, and a child's id unless it was given one. */
export const keyOf = (nonce: string, { serial }: Request): string => `${nonce}-${serial}`;

export const topicOf = (nonce: string, request: Request): string =>
  request.kind === "signal" ? signalTopic(request.name) : keyOf(nonce, request);

/** The checkpoint that first waited for a request: the start of its serial. */
const seniorityOf = ({ serial }: Request): number => Number.parseInt(serial!, 10);

/**
 * Pairs messages with the requests that they answer, and finds the timers that are up. A signal goes to the request that
 * has waited longest. It counts by when it was sent, so a run that wakes late does what it would have done on time.
 */
export function match(nonce: string, requests: readonly Request[], messages: Message[], upTo: number): Arrival[] {
  const byTopic = new Map<string, Message[]>();
  for (const message of messages) {
    if (!byTopic.has(message.topic)) byTopic.set(message.topic, []);
    byTopic.get(message.topic)!.push(message);
  }
  const arrivals: Arrival[] = [];
  for (const request of requests.toSorted((a, b) => seniorityOf(a) - seniorityOf(b))) {
    const serial = request.serial!;
    const until = request.kind === "step" ? Infinity : (request.until ?? Infinity);
    const queue = byTopic.get(topicOf(nonce, request));
    if (queue?.[0] !== undefined && queue[0].at <= until)
      arrivals.push({ request, serial, at: queue[0].at, message: queue.shift()! });
    else if (until <= upTo) arrivals.push({ request, serial, at: until });
  }
  return arrivals;
}

const isTimer = ({ message, outcome }: Arrival): boolean => message === undefined && outcome === undefined;

export function inOrder(a: Arrival, b: Arrival): number {
  const rank = (arrival: Arrival): number =>
    arrival.message?.seq ?? Number.MAX_SAFE_INTEGER - Number(!isTimer(arrival));
  return a.at - b.at || rank(a) - rank(b);
}

/** An arrival in words, for the history. */
export function eventOf(arrival: Arrival, outcome: Outcome): string {
  const { request } = arrival;
  if (request.kind === "sleep") return "sleep ended";
  const subject = `${request.kind} "${request.name}"`;
  if (request.kind === "signal") return `${subject} ${isTimer(arrival) ? "timed out" : "arrived"}`;
  return "error" in outcome ? `${subject} failed: ${messageOf(outcome.error)}` : `${subject} completed`;
}

export function waitOf(nonce: string, request: Request): Wait {
  return {
    kind: request.kind,
    ...(request.kind !== "sleep" && { name: request.name }),
    ...(request.until !== undefined && { until: request.until }),
    ...(request.kind === "child" && { id: request.id ?? keyOf(nonce, request) }),
    ...(request.kind === "step" && request.failures && { attempt: request.failures + 1, error: request.error }),
  };
}
