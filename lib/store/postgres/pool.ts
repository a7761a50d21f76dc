import type { Connection } from "./connection.js";

/** A connection that is not used for a whole period is closed. */
const IDLE_PERIOD = 10_000;

interface Waiter {
  resolve(connection: Connection): void;
  reject(error: unknown): void;
}

/** Lends connections, in the order of asking. The driver's pool cannot be made to drop those that may be dead. */
export class Pool {
  readonly #size: number;
  readonly #open: () => Promise<Connection>;
  readonly #waiters: Waiter[] = [];
  /** The most recently used is last. */
  readonly #idle: Connection[] = [];
  readonly #trimming = setInterval(() => this.#trim(), IDLE_PERIOD).unref();
  #fewestIdle = 0;
  #lent = 0;
  #opening = 0;

  constructor(size: number, open: () => Promise<Connection>) {
    this.#size = size;
    this.#open = open;
  }

  async use<T>(body: (connection: Connection) => Promise<T>): Promise<T> {
    const connection = await new Promise<Connection>((resolve, reject) => {
      this.#waiters.push({ resolve, reject });
      this.#serve();
    });
    try {
      return await body(connection);
    } finally {
      this.#lent--;
      this.#idle.push(connection);
      this.#serve();
    }
  }

  dropIdle(cause: unknown): void {
    for (const connection of this.#idle.splice(0)) connection.destroy(cause);
  }

  close(): void {
    clearInterval(this.#trimming);
  }

  #serve(): void {
    while (this.#waiters.length > 0 && this.#idle.length > 0) {
      const connection = this.#idle.pop()!;
      if (!connection.isUsable) continue;
      this.#lent++;
      this.#waiters.shift()!.resolve(connection);
    }
    this.#fewestIdle = Math.min(this.#fewestIdle, this.#idle.length);
    while (this.#opening < Math.min(this.#waiters.length, this.#size - this.#lent)) void this.#grow();
  }

  async #grow(): Promise<void> {
    this.#opening++;
    try {
      this.#idle.push(await this.#open());
    } catch (error) {
      // A server that has no room for another connection still serves the ones that it has.
      if (this.#lent === 0) for (const { reject } of this.#waiters.splice(0)) reject(error);
      return;
    } finally {
      this.#opening--;
    }
    this.#serve();
  }

  #trim(): void {
    for (const connection of this.#idle.splice(0, this.#fewestIdle)) void connection.close();
    this.#fewestIdle = this.#idle.length;
  }
}
