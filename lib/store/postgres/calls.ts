import { deadline } from "./deadline.js";

/** How long one who is closing waits for the oldest of its calls. */
const CLOSING_PATIENCE = 5000;

/** The calls that one user of a store has in flight, so that it can give them up without harm to other users. */
export class Calls {
  /** The way to fail each, the oldest first. */
  readonly #pending = new Set<(error: unknown) => void>();
  readonly #failure: (cause: Error) => Error;
  #state: "open" | "hurried" | "given up" = "open";
  #cancelDeadline: (() => void) | undefined;
  #onEmpty: (() => void) | undefined;

  constructor(failure: (cause: Error) => Error) {
    this.#failure = failure;
  }

  make<T>(call: () => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.#state === "given up") return reject(this.#givenUp());
      this.#pending.add(reject);
      if (this.#pending.size === 1) this.#renewDeadline();
      const forget = (): void => {
        const wasOldest = this.#state === "hurried" && this.#pending.values().next().value === reject;
        this.#pending.delete(reject);
        if (wasOldest) this.#renewDeadline();
      };
      call().then(resolve, reject).then(forget);
    });
  }

  hurry(): void {
    if (this.#state !== "open") return;
    this.#state = "hurried";
    this.#renewDeadline();
  }

  /** Resolves once every call has ended, or has been given up. */
  async drain(): Promise<void> {
    this.hurry();
    if (this.#pending.size > 0) await new Promise<void>((resolve) => (this.#onEmpty = resolve));
  }

  #renewDeadline(): void {
    if (this.#state !== "hurried") return;
    this.#cancelDeadline?.();
    if (this.#pending.size === 0) return this.#onEmpty?.();
    this.#cancelDeadline = deadline(CLOSING_PATIENCE, () => {
      this.#state = "given up";
      for (const reject of this.#pending) reject(this.#givenUp());
      this.#pending.clear();
      this.#onEmpty?.();
    });
  }

  #givenUp(): Error {
    return this.#failure(new Error("it gave no answer in time for closing"));
  }
}
