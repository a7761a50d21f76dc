import type pg from "pg";
import { runClean } from "../../shared/context.js";
import { Connection } from "./connection.js";
import { deadline } from "./deadline.js";

/** Makes all of a store's connections, and knows those that are open. */
export class Connector {
  readonly connections = new Set<Connection>();
  readonly #driver: typeof pg;
  readonly #url: string;
  #isClosed = false;

  constructor(driver: typeof pg, url: string) {
    this.#driver = driver;
    this.#url = url;
  }

  /** Connects, and gives what `setUp` makes of the connection. If the two fail or outlast `timeout`, it is dropped. */
  open<T>(timeout: number, setUp: (connection: Connection) => Promise<T>): Promise<T> {
    // It outlives the request that happened to need it.
    return runClean(async () => {
      if (this.#isClosed) throw new Error("it is closed");
      const settings = { connectionString: this.#url, keepAlive: true, keepAliveInitialDelayMillis: 10_000 };
      const connection = new Connection(new this.#driver.Client(settings));
      this.connections.add(connection);
      void connection.lost.then(() => this.connections.delete(connection));
      const cancel = deadline(timeout, () => connection.destroy(new Error("a new connection got no answer")));
      try {
        await connection.connect();
        return await setUp(connection);
      } catch (error) {
        connection.destroy(error);
        throw error;
      } finally {
        cancel();
      }
    });
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all(Array.from(this.connections, (connection) => connection.close()));
  }
}
