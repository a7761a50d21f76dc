import type { Connection } from "./connection.js";
import { quoted } from "./schema.js";

const RECONNECT_DELAY = 250;

interface Subscription {
  readonly channel: string;
  onMessage(payload: string): void;
  onGap(): void;
}

/** One connection that listens on every channel, and comes back when it is lost. */
export class Listener {
  readonly #open: () => Promise<Connection>;
  readonly #beatInterval: () => number;
  readonly #subscriptions = new Set<Subscription>();
  #connection: Connection | undefined;
  /** The channels that the connection listens on. */
  readonly #channels = new Set<string>();
  /** Those who have been without a connection. */
  readonly #cutOff = new Set<Subscription>();
  #timer: NodeJS.Timeout | undefined;
  /** A connection takes one request at a time. */
  #lastTurn: Promise<unknown> = Promise.resolve();

  constructor(open: () => Promise<Connection>, beatInterval: () => number) {
    this.#open = open;
    this.#beatInterval = beatInterval;
  }

  async add(subscription: Subscription): Promise<() => void> {
    const remove = (): void => void (this.#subscriptions.delete(subscription), this.#cutOff.delete(subscription));
    this.#subscriptions.add(subscription);
    try {
      await this.#takeTurn();
      return remove;
    } catch (error) {
      remove();
      throw error;
    }
  }

  close(): void {
    this.#subscriptions.clear();
    this.#cutOff.clear();
    clearTimeout(this.#timer);
  }

  #takeTurn(): Promise<void> {
    const turn = this.#lastTurn.then(() => this.#beat());
    this.#lastTurn = turn.then(
      () => this.#beatAfter(this.#beatInterval()),
      () => this.#beatAfter(RECONNECT_DELAY),
    );
    return turn;
  }

  #beatAfter(ms: number): void {
    clearTimeout(this.#timer);
    if (this.#subscriptions.size > 0) this.#timer = setTimeout(() => void this.#takeTurn().catch(() => {}), ms);
  }

  /** Listens on any channel that is missing. It always sends something, as only a request shows up a silent connection. */
  async #beat(): Promise<void> {
    const connection = this.#connection?.isUsable ? this.#connection : await this.#connect();
    const missing = Array.from(this.#subscriptions, ({ channel }) => channel).filter((c) => !this.#channels.has(c));
    await connection.script(missing.map((channel) => `LISTEN ${quoted(channel)};`).join(""));
    for (const channel of missing) this.#channels.add(channel);
    for (const subscription of this.#cutOff) if (this.#cutOff.delete(subscription)) subscription.onGap();
  }

  async #connect(): Promise<Connection> {
    const connection = await this.#open();
    if (connection.preamble !== undefined) {
      void connection.close();
      throw new Error("a pooler has taken the place of the server");
    }
    this.#channels.clear();
    connection.onNotification((channel, payload) => {
      for (const subscription of this.#subscriptions)
        if (subscription.channel === channel) subscription.onMessage(payload);
    });
    void connection.lost.then(() => {
      for (const subscription of this.#subscriptions) this.#cutOff.add(subscription);
      this.#beatAfter(RECONNECT_DELAY);
    });
    return (this.#connection = connection);
  }
}
