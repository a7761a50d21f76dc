// Who has a conversation's turn, and who waits for it.
import { webError } from "../errors.js";
import type { Soon } from "../kernel/soon.js";
import { Refusal } from "./refusal.js";

/** Messages and results of tasks that may wait for one conversation. */
const MOST_MESSAGES = 10_000;

interface Line {
  readonly waiting: (() => void)[];
  /** How many of those are a user's requests. A burst of messages must not lock the user out. */
  requests: number;
}

export class Lines {
  readonly #lines = new Map<string, Line>();
  readonly #mostRequests: number;
  /** The conversation whose request is running now, and has had no need to wait. */
  #atOnce: string | undefined;

  constructor(mostRequests: number) {
    this.#mostRequests = mostRequests;
  }

  isBusy(id: string): boolean {
    return id === this.#atOnce || this.#lines.has(id);
  }

  /** Does `work` in the conversation's turn. A user's request may be done at once; other work is always done later. */
  inTurn<T>(id: string, isRequest: boolean, work: () => Soon<T>): Soon<T> {
    if (isRequest && this.#atOnce === undefined && !this.#lines.has(id)) return this.#doAtOnce(id, work);
    return this.#enter(id, isRequest)
      .then(work)
      .finally(() => this.#leave(id));
  }

  /** Resolves once all who are in line now have had their turn. */
  async drain(): Promise<void> {
    const last = (id: string, { waiting }: Line): Promise<void> =>
      new Promise<void>((resolve) => waiting.push(resolve)).then(() => this.#leave(id));
    await Promise.all(Array.from(this.#lines, ([id, line]) => last(id, line)));
  }

  /** Most requests are over before anything else can happen, and never need a line. */
  #doAtOnce<T>(id: string, work: () => Soon<T>): Soon<T> {
    let result: Soon<T> | undefined;
    this.#atOnce = id;
    try {
      result = work();
      return result instanceof Promise ? result.finally(() => this.#leave(id)) : result;
    } finally {
      this.#atOnce = undefined;
      if (!(result instanceof Promise)) this.#leave(id);
      else if (!this.#lines.has(id)) this.#open(id);
    }
  }

  #open(id: string): Line {
    const line = { waiting: [], requests: 0 };
    this.#lines.set(id, line);
    return line;
  }

  #enter(id: string, isRequest: boolean): Promise<void> {
    const isFree = !this.isBusy(id);
    const line = this.#lines.get(id) ?? this.#open(id);
    if (isFree) return Promise.resolve();
    if (isRequest && line.requests >= this.#mostRequests)
      throw new Refusal(429, "This page is still busy. Try again in a moment.");
    if (!isRequest && line.waiting.length - line.requests >= MOST_MESSAGES) {
      const message = `A message was dropped, because ${MOST_MESSAGES} already wait for its conversation.`;
      throw webError("LIMIT", `${message} Publish less often, or move the handler's slow work to io.`);
    }
    line.requests += Number(isRequest);
    return new Promise((resolve) => line.waiting.push(() => ((line.requests -= Number(isRequest)), resolve())));
  }

  #leave(id: string): void {
    const line = this.#lines.get(id);
    const next = line?.waiting.shift();
    if (next !== undefined) next();
    else if (line !== undefined) this.#lines.delete(id);
  }
}
