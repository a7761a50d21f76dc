// Who has a conversation's turn, and who waits for it.
import { webError } from "../errors.js";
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

  constructor(mostRequests: number) {
    this.#mostRequests = mostRequests;
  }

  isBusy(id: string): boolean {
    return this.#lines.has(id);
  }

  /** Takes the turn, at once or when the promise resolves. Call `leave` afterwards. */
  enter(id: string, isRequest = false): Promise<void> | undefined {
    const line = this.#lines.get(id);
    if (line === undefined) return void this.#lines.set(id, { waiting: [], requests: 0 });
    if (isRequest && line.requests >= this.#mostRequests)
      throw new Refusal(429, "This page is still busy. Try again in a moment.");
    if (!isRequest && line.waiting.length - line.requests >= MOST_MESSAGES) {
      const message = `A message was dropped, because ${MOST_MESSAGES} already wait for its conversation.`;
      throw webError("LIMIT", `${message} Publish less often, or move the handler's slow work to io.`);
    }
    line.requests += Number(isRequest);
    return new Promise((resolve) => line.waiting.push(() => ((line.requests -= Number(isRequest)), resolve())));
  }

  leave(id: string): void {
    const next = this.#lines.get(id)!.waiting.shift();
    if (next === undefined) this.#lines.delete(id);
    else next();
  }

  /** Resolves once all who are in line now have had their turn. */
  async drain(): Promise<void> {
    const last = (id: string, { waiting }: Line): Promise<void> =>
      new Promise<void>((resolve) => waiting.push(resolve)).then(() => this.leave(id));
    await Promise.all(Array.from(this.#lines, ([id, line]) => last(id, line)));
  }
}
