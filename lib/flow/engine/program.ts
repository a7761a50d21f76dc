// A run's code and continuation, while it is in memory.
import { Coroutine } from "segno";
import { deserialize, type DeserializeOptions, Serializer } from "segno/snapshot";
import { unknownFlow, waitInFlow } from "../errors.js";
import type { Flow } from "../flow.js";
import { enter } from "../frames.js";
import { type Delivery, type Outcome, type Request, type Resume, Suspension } from "../requests.js";
import { mistaken, type Watch } from "../watch.js";
import { type Decoding, decodingOf, type Origin } from "./decoding.js";
import type { Settings } from "./options.js";

/** A run's first snapshot, and every later one. */
type Stored = { input: unknown } | [k: Resume, isCancelled: boolean, ...requests: Request[]];

/** The last moment that a `Date` can hold. */
const END_OF_TIME = 8.64e15;

export const deadline = (time: number): number => Math.min(Math.ceil(time), END_OF_TIME);

function refuseToWait(): never {
  throw mistaken(waitInFlow());
}

function entering(body: Flow["body"]): (input: unknown) => unknown {
  "use cps";
  return (input) => enter(body, input as never);
}

export class Program {
  readonly decoding: Decoding;
  readonly names: Decoding["options"]["names"];
  /** What it waits for now. A branch that is held up behind an effect handler has requests that are not here. */
  requests: readonly Request[] = [];
  /** A cancellation has been delivered, and its `finally` blocks are running. */
  isCancelled = false;
  outcome: Outcome | undefined;
  #serializer: Serializer | undefined;
  #next: Resume | { readonly body: Flow["body"]; readonly input: unknown };

  /** It throws if the engine lacks the flow, or the snapshot is damaged or does not fit the code. */
  constructor(origin: Origin, snapshot: Uint8Array, settings: Settings, onSkipped?: DeserializeOptions["onSkipped"]) {
    const flow = settings.flows.get(origin.flow);
    if (flow === undefined) throw unknownFlow(origin.flow);
    this.decoding = decodingOf(origin, settings);
    this.names = this.decoding.options.names;
    const stored = deserialize<Stored>(snapshot, { ...this.decoding.options, ...(onSkipped && { onSkipped }) });
    if (Array.isArray(stored)) [this.#next, this.isCancelled, ...this.requests] = stored;
    else {
      this.#next = { body: flow.body, input: stored.input };
      this.decoding.options.start!.follow(stored.input);
    }
  }

  get hasBegun(): boolean {
    return typeof this.#next === "function";
  }

  /** In pieces. */
  snapshot(): Uint8Array[] {
    const { names, start } = this.decoding.options;
    this.#serializer ??= new Serializer({ names, start: start! });
    return this.#serializer.pieces([this.#next, this.isCancelled, ...this.requests]);
  }

  /** Runs the flow until it waits or ends. With no delivery, it runs from the start. It throws at a mistake in the code. */
  advance(watch: Watch, delivery?: Delivery): void {
    const next = this.#next;
    const [code, argument] = typeof next === "function" ? [next, delivery] : [entering(next.body), next.input];
    if (delivery === "cancel") this.isCancelled = true;
    this.requests = [];
    try {
      // The coroutine adds no frame, and never suspends. It is here so that `wait` fails with advice for flows.
      const coroutine = new Coroutine(code as (argument: unknown) => unknown, refuseToWait, () => watch.calls);
      const value = watch.run(() => coroutine.resume(argument));
      if (value instanceof Suspension) ({ k: this.#next, requests: this.requests } = value);
      else this.outcome = { value };
    } catch (error) {
      this.outcome = { error };
    }
    if (watch.mistake !== undefined) throw watch.mistake;
  }

  /** Turns the durations of new requests into deadlines. */
  setDeadlines(now: number): void {
    for (const request of this.requests) {
      const until = "date" in request ? request.date! : now + ("ms" in request ? request.ms! : Infinity);
      if (until !== Infinity) request.until ??= deadline(Math.max(until, now));
    }
  }

  /**
   * Gives serials to the requests that are new at checkpoint `seq`, and returns those. It comes after the snapshot, and
   * again after each load, so a snapshot holds nothing that grows with the age of its run.
   */
  number(seq: number): Request[] {
    const fresh = this.requests.filter(({ serial }) => serial === undefined);
    fresh.forEach((request, index) => (request.serial = `${seq}-${index}`));
    return fresh;
  }
}
