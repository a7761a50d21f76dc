import type pg from "pg";

const RECONNECT_DELAY = 250;

interface Subscription {
  readonly channel: string;
  onMessage(payload: string): void;
  onGap(): void;
}

/** One connection that listens on every channel, and comes back when it is lost. */
export class Listener {
  readonly #create: () => pg.Client;
  readonly #subscriptions = new Set<Subscription>();
  #client: Promise<pg.Client> | undefined;
  #retry: NodeJS.Timeout | undefined;
  /** A client takes one query at a time. */
  #lastListen: Promise<unknown> = Promise.resolve();

  constructor(create: () => pg.Client) {
    this.#create = create;
  }

  async add(subscription: Subscription): Promise<() => void> {
    const remove = (): void => void this.#subscriptions.delete(subscription);
    this.#subscriptions.add(subscription);
    try {
      await this.#listen(subscription.channel);
      return remove;
    } catch (error) {
      remove();
      throw error;
    }
  }

  async close(): Promise<void> {
    this.#subscriptions.clear();
    clearTimeout(this.#retry);
    await this.#lastListen;
    await this.#client?.then((client) => client.end()).catch(() => {});
  }

  #listen(channel: string): Promise<unknown> {
    const listening = this.#lastListen.then(async () => {
      const client = await (this.#client ??= this.#connect());
      await client.query(`LISTEN ${client.escapeIdentifier(channel)}`);
    });
    this.#lastListen = listening.catch(() => {});
    return listening;
  }

  #connect(): Promise<pg.Client> {
    const client = this.#create();
    const connected = client.connect().then(() => client);
    const onLoss = (): void => {
      if (this.#client !== connected) return;
      this.#client = undefined;
      client.end().catch(() => {});
      this.#reconnectLater();
    };
    client.on("error", onLoss).on("end", onLoss);
    client.on("notification", ({ channel, payload = "" }) => {
      for (const subscription of this.#subscriptions)
        if (subscription.channel === channel) subscription.onMessage(payload);
    });
    connected.catch(onLoss);
    return connected;
  }

  #reconnectLater(): void {
    clearTimeout(this.#retry);
    if (this.#subscriptions.size > 0) this.#retry = setTimeout(() => void this.#reconnect(), RECONNECT_DELAY);
  }

  async #reconnect(): Promise<void> {
    try {
      for (const { channel } of this.#subscriptions) await this.#listen(channel);
    } catch {
      return this.#reconnectLater();
    }
    for (const subscription of this.#subscriptions) subscription.onGap();
  }
}
