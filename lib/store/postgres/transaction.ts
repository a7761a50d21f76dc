import { type Connection, sizeOf } from "./connection.js";
import type { Statement } from "./exchange.js";

const BEGIN: Statement = { text: "BEGIN ISOLATION LEVEL READ COMMITTED" };
const COMMIT: Statement = { text: "COMMIT" };

/**
 * The server's limit on an idle transaction does not run in the middle of an exchange. So one is kept small enough for
 * the system to take at once, and a process that freezes cannot leave it half sent.
 */
const LARGEST_EXCHANGE = 64 * 1024;

/** Holds back each statement until an answer is needed, so that many share a round trip. */
export class Transaction {
  readonly #connection: Connection;
  readonly #unsent: Statement[];
  #hasBegun = false;
  #failure: unknown;

  constructor(connection: Connection) {
    this.#connection = connection;
    this.#unsent = connection.preamble === undefined ? [BEGIN] : [BEGIN, connection.preamble];
  }

  defer(statement: Statement): void {
    this.#unsent.push(statement);
  }

  query<Row>(statement: Statement): Promise<Row[]> {
    this.defer(statement);
    return this.#flush([statement]);
  }

  async script(text: string): Promise<void> {
    await this.#flush([]);
    await this.#connection.script(text);
  }

  /** Gives the rows of `last`, which run first. */
  commit<Row>(last: readonly Statement[] = []): Promise<Row[]> {
    this.#unsent.push(...last, COMMIT);
    return this.#flush(last);
  }

  /** Never rejects. */
  async rollBack(): Promise<void> {
    if (this.#hasBegun) await recover(this.#connection);
  }

  async #flush<Row>(wanted: readonly Statement[]): Promise<Row[]> {
    // The server would take a COMMIT after an error for a ROLLBACK, and not complain.
    if (this.#failure !== undefined) throw this.#failure;
    this.#hasBegun = true;
    let rows: Row[] = [];
    try {
      for (const statements of exchangesOf(this.#unsent.splice(0)))
        rows = rows.concat(await this.#connection.send<Row>(statements, wanted));
    } catch (error) {
      throw (this.#failure = error);
    }
    return rows;
  }
}

/** After an error, leaves the connection in no transaction, or dropped. */
export async function recover(connection: Connection): Promise<void> {
  await connection.script("ROLLBACK").catch((error: unknown) => connection.destroy(error));
}

function exchangesOf(statements: readonly Statement[]): Statement[][] {
  const exchanges: Statement[][] = [];
  let bytes = Infinity;
  for (const statement of statements) {
    const size = sizeOf(statement);
    if (bytes + size > LARGEST_EXCHANGE) {
      exchanges.push([]);
      bytes = 0;
    }
    bytes += size;
    exchanges.at(-1)!.push(statement);
  }
  return exchanges;
}
