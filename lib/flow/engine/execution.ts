// A run between two saves: it takes in what has arrived, starts the steps that are stored, and says what to store next.
// It does no I/O of its own.
import { deserialize } from "segno/snapshot";
import { runClean } from "../../shared/context.js";
import { messageOf, runCancelled, stepMoved, unknownFlow } from "../errors.js";
import type { Ending } from "../ledger/changes.js";
import type { Loaded } from "../ledger/checkpoints.js";
import type { Child, Release, Save } from "../ledger/progress.js";
import type { Message, Run } from "../ledger/types.js";
import { Splitter } from "../parts/splitter.js";
import type { ChildRequest, Outcome, Request, StepRequest } from "../requests.js";
import { encode, storableError } from "../values.js";
import type { Watch } from "../watch.js";
import { type Arrival, eventOf, inOrder, keyOf, match, topicOf, waitOf } from "./arrivals.js";
import { decodingOf } from "./decoding.js";
import { Finished } from "./finished.js";
import type { Settings } from "./options.js";
import { deadline, type Program } from "./program.js";
import { backOff, Steps } from "./steps.js";

export class Execution {
  readonly steps: Steps;
  readonly #program: Program;
  readonly #settings: Settings;
  readonly #watch: Watch;
  readonly #finished: Finished;
  readonly #splitter: Splitter;
  readonly #nonce: string;
  /** The children that the store knows of, and that this execution has seen the requests for. */
  readonly #children = new Map<string, ChildRequest>();
  /** The requests that no turn has seen yet. The store can hold no outcome for such a step. */
  #fresh = new Set<Request>();
  /** What has happened since the last checkpoint, and the messages that it took. */
  #events: string[] = [];
  #taken: number[] = [];

  constructor(run: Run, program: Program, loaded: Loaded, settings: Settings, watch: Watch, onResult: () => void) {
    this.#program = program;
    this.#program.number(run.seq);
    this.#settings = settings;
    this.#watch = watch;
    this.#finished = new Finished(loaded.finished, program.names);
    this.#splitter = new Splitter(loaded.parts);
    this.#nonce = run.nonce;
    this.steps = new Steps(run.id, settings.clock, this.#program.names, onResult);
    const stored = new Set(run.children.map(({ topic }) => topic));
    for (const request of this.#program.requests) {
      if (request.kind === "child" && stored.has(this.#key(request))) this.#children.set(this.#key(request), request);
    }
  }

  get hasEnded(): boolean {
    return this.#program.outcome !== undefined;
  }

  get hasProgressed(): boolean {
    return this.#events.length > 0;
  }

  /** After a rewind or a fork, the children that it waits for have yet to be started. */
  get lacksChildren(): boolean {
    return this.#newChildren().length > 0;
  }

  /** Whether a step can start, or has an outcome to deliver. */
  hasStepsDue(now: number): boolean {
    return this.#program.requests.some((request) => isDueStep(request, now));
  }

  /** The first time at which something that it waits for is due, apart from the steps that have begun. */
  nextDeadline(): number {
    return this.#program.requests.reduce((first, request) => {
      const hasBegun = request.kind === "step" && this.steps.get(this.#key(request)) !== undefined;
      return hasBegun ? first : Math.min(first, request.until ?? Infinity);
    }, Infinity);
  }

  /** The topics under which the store may have a message for it. */
  topics(run: Run): string[] {
    const mayHaveMessage = (request: Request): boolean =>
      request.kind === "step"
        ? run.mail > 0 && !this.#fresh.has(request) && this.steps.get(this.#key(request)) === undefined
        : request.kind !== "sleep";
    return this.#program.requests.filter(mayHaveMessage).map((request) => topicOf(this.#nonce, request));
  }

  /** Runs the flow as far as it can go. `messages` are all that came for it `upTo` that time. */
  turn(run: Run, messages: Message[], upTo: number, mayStartSteps: boolean): void {
    const program = this.#program;
    if (!program.hasBegun) {
      this.#events.push("began");
      program.advance(this.#watch);
    } else if (run.cancelling && !program.isCancelled) {
      this.#events.push("cancelled");
      program.advance(this.#watch, "cancel");
    } else {
      const arrivals = match(this.#nonce, program.requests, messages, upTo);
      this.#attendToSteps(arrivals, upTo, mayStartSteps);
      for (const arrival of arrivals.sort(inOrder)) {
        // A branch that has moved on may find a signal that is older than this arrival.
        if (arrival.outcome === undefined && program.requests.some(isNewSignalWait)) break;
        if (arrival.request.serial === arrival.serial && program.requests.includes(arrival.request))
          this.#deliver(arrival);
        // A signal whose branch has given up belongs to the next waiter, ahead of whatever that was matched with.
        else if (arrival.request.kind === "signal" && arrival.message !== undefined) break;
      }
    }
    this.#screenNewRequests();
    this.steps.dropUnwanted();
    program.setDeadlines(this.#settings.now());
    this.#fresh.clear();
  }

  /** What to store. It throws if the run holds a value that cannot be stored. */
  change(run: Run, letGo: "never" | "if idle" | "always", deployment: number): Save {
    const seq = run.seq + 1;
    const split = this.hasProgressed ? this.#splitter.split(this.#program.snapshot()) : undefined;
    this.#fresh = new Set(this.#program.number(seq));
    const waitingFor = this.#program.requests.map((request) => waitOf(this.#nonce, request));
    const [first, ...others] = this.#events;
    const event = others.length === 0 ? first! : `${first}, and ${others.length} more`;
    const at = this.#settings.now();
    return {
      // A spread that is followed by new keys takes the engine a tenth of a step.
      checkpoint: split && {
        seq,
        at,
        event,
        waitingFor,
        finished: this.#finished.text,
        snapshot: split.snapshot,
        size: split.size,
        added: split.added,
        dropped: split.dropped,
      },
      history: this.#settings.history,
      deployment,
      waitingFor,
      taken: this.#taken,
      newChildren: this.#newChildren().map((request) => this.#childOf(request)),
      pastChildren: new Set([...this.#children].flatMap(([key, request]) => (this.#key(request) === key ? [] : key))),
      release: letGo === "never" ? undefined : this.#release(letGo === "always", at),
    };
  }

  markStored({ pastChildren }: Save): void {
    for (const key of pastChildren) this.#children.delete(key);
    for (const request of this.#newChildren()) this.#children.set(this.#key(request), request);
    this.#events = [];
    this.#taken = [];
    this.steps.markStored();
  }

  /** How it ended. It throws if the result cannot be stored. */
  ending(id: string): { ending: Ending; taken: number[] } {
    const { outcome, isCancelled, names } = this.#program;
    const failure = "error" in outcome! ? { cause: storableError(outcome.error, names) } : undefined;
    const stored = isCancelled ? { error: runCancelled(id, failure) } : failure ? { error: failure.cause } : outcome;
    const status = isCancelled ? "cancelled" : failure ? "failed" : "completed";
    const error = failure ? messageOf(failure.cause) : null;
    return { ending: { status, outcome: encode(stored, names), error }, taken: this.#taken };
  }

  /** Starts the steps that are due, and adds the outcomes of those that have ended to `arrivals`. */
  #attendToSteps(arrivals: Arrival[], upTo: number, mayStart: boolean): void {
    const answered = new Set(arrivals.map(({ request }) => request));
    for (const request of this.#program.requests) {
      if (request.kind !== "step" || answered.has(request)) continue;
      const key = this.#key(request);
      const attempt = this.steps.get(key);
      if (attempt?.result)
        arrivals.push({ request, serial: attempt.serial, at: attempt.result.at, outcome: attempt.result.outcome });
      else if (attempt === undefined && mayStart && isDueStep(request, upTo)) this.steps.start(key, request);
    }
  }

  #deliver(arrival: Arrival): void {
    const { request, message } = arrival;
    let outcome = message ? this.#outcomeIn(message, request) : (arrival.outcome ?? { value: undefined });
    if (message) this.#taken.push(message.seq);
    this.#events.push(eventOf(arrival, outcome));
    if (request.kind === "step") {
      this.steps.markDelivered(this.#key(request));
      try {
        if ("error" in outcome && this.#retry(request, outcome.error)) return;
      } catch (error) {
        outcome = { error };
      }
      this.#finished.add(request.name, request.site);
    }
    this.#program.advance(this.#watch, { request, outcome });
  }

  /** A child wrote its outcome in the terms of its own flow. */
  #outcomeIn({ payload }: Message, request: Request): Outcome {
    const { options } =
      request.kind === "child" ? decodingOf(this.#childOf(request), this.#settings) : this.#program.decoding;
    return deserialize<Outcome>(payload, options);
  }

  /** Sets the time of another attempt, if the step's policy allows one. That policy's `when` may throw. */
  #retry(request: StepRequest, error: unknown): boolean {
    const failures = (request.failures ?? 0) + 1;
    const delay = request.retry && backOff(request.retry, failures, error);
    if (delay === undefined) return false;
    Object.assign(request, { failures, error: messageOf(error), until: deadline(this.#settings.now() + delay) });
    return true;
  }

  /** Answers at once the new requests that must not be carried out. Each answer may lead to more. */
  #screenNewRequests(): void {
    for (let i = 0; i < this.#program.requests.length; i++) {
      const request = this.#program.requests[i]!;
      const outcome = request.serial === undefined ? this.#answerFor(request) : undefined;
      if (outcome === undefined) continue;
      this.#program.advance(this.#watch, { request, outcome });
      i = -1;
    }
  }

  /** It throws for a step that may have been taken already, unless a migration decides. */
  #answerFor(request: Request): Outcome | undefined {
    // No engine like this one would ever run such a child, and its parent would wait in silence.
    if (request.kind === "child" && !this.#settings.flows.has(request.name))
      return { error: unknownFlow(request.name) };
    if (request.kind !== "step" || !this.#finished.takeMoved(request.name)) return undefined;
    const { name, site } = request;
    const answer = runClean(() => this.#program.decoding.step(name));
    if (answer === "again") return undefined;
    if (typeof answer !== "object" || answer === null || !("value" in answer)) throw stepMoved(name);
    this.#finished.add(name, site);
    return { value: answer.value };
  }

  #release(always: boolean, now: number): Release {
    const wakeAt = this.hasStepsDue(now) ? now : this.nextDeadline();
    const awaited = this.#program.requests.filter(({ kind }) => kind !== "sleep");
    return {
      wakeAt: wakeAt === Infinity ? null : wakeAt,
      topics: awaited.map((request) => topicOf(this.#nonce, request)),
      isCancellable: !this.#program.isCancelled,
      always,
      kept: this.steps.unstored(false),
    };
  }

  #newChildren(): ChildRequest[] {
    return this.#program.requests.filter(
      (request): request is ChildRequest => request.kind === "child" && !this.#children.has(this.#key(request)),
    );
  }

  #childOf(request: ChildRequest): Child {
    const topic = this.#key(request);
    return { id: request.id ?? topic, topic, flow: request.name, start: request.start };
  }

  #key(request: Request): string {
    return keyOf(this.#nonce, request);
  }
}

const isDueStep = (request: Request, now: number): boolean => request.kind === "step" && (request.until ?? now) <= now;

const isNewSignalWait = ({ kind, serial }: Request): boolean => kind === "signal" && serial === undefined;
