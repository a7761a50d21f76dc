import { randomBytes } from "node:crypto";
import type { Socket } from "node:net";
import type pg from "pg";
import { deadline } from "./deadline.js";
import { Exchange, type Statement } from "./exchange.js";

/** How long the server gets to answer a goodbye. */
const PARTING_TIME = 1000;

const READ_ONLY = "25006";

/** Whether the server or a pooler sent this error, and so is there. */
export const isAnswer = (error: unknown): boolean => Object(error).severity !== undefined;

/** About the number of bytes that it takes to send. */
export const sizeOf = ({ text, values = [] }: Statement): number =>
  values.reduce<number>((sum, value) => sum + ((value as { length?: number } | null)?.length ?? 8), text.length);

/** What a connection waits for an answer to. */
export interface Request {
  readonly bytes: number;
}

/** One connection, which takes one request at a time. */
export class Connection {
  /** Ends its `application_name`, by which other connections can find it on the server. */
  readonly tag = randomBytes(6).toString("hex");
  /** Resolves once it is of no more use. */
  readonly lost: Promise<void>;
  request: Request | undefined;
  /** Where the session is not its own, each transaction starts with this, and nothing stays on the server. */
  preamble: Statement | undefined;
  readonly #client: pg.Client;
  #prepared: Set<string> | undefined;
  #failure: unknown;
  #onLost!: () => void;

  constructor(client: pg.Client) {
    this.#client = client;
    this.lost = new Promise((resolve) => (this.#onLost = resolve));
    client.on("error", (error) => this.destroy(error));
  }

  get isUsable(): boolean {
    return this.#failure === undefined;
  }

  get bytesRead(): number {
    return this.#socket.bytesRead;
  }

  /** The process that the other end claims to be. A pooler makes one up. */
  get processId(): number {
    return (this.#client as unknown as { processID: number }).processID;
  }

  get #socket(): Socket {
    return this.#client.connection.stream as Socket;
  }

  async connect(): Promise<void> {
    // The driver never answers if it is told to end meanwhile.
    await Promise.race([this.#client.connect().catch((error: unknown) => this.destroy(error)), this.lost]);
    if (!this.isUsable) throw this.#failure;
  }

  keepStatements(): void {
    this.#prepared = new Set();
  }

  /** Gives the rows of the statements in `wanted`. */
  send<Row>(statements: readonly Statement[], wanted: readonly Statement[] = statements.slice(-1)): Promise<Row[]> {
    const bytes = statements.reduce((sum, statement) => sum + sizeOf(statement), 0);
    return this.#ask<Row>(bytes, (done) => this.#client.query(new Exchange(statements, wanted, this.#prepared, done)));
  }

  /** Runs text that may hold many statements. */
  async script(text: string): Promise<void> {
    await this.#ask(text.length, (done) => this.#client.query(text, (error) => done(error)));
  }

  onNotification(listener: (channel: string, payload: string) => void): void {
    this.#client.on("notification", ({ channel, payload = "" }) => listener(channel, payload));
  }

  /** Its request fails with `cause`. */
  destroy(cause: unknown): void {
    this.#failure ??= cause;
    this.#socket.destroy();
    this.#onLost();
  }

  async close(): Promise<void> {
    const closed = new Error("it is closed");
    if (this.isUsable) {
      this.#failure = closed;
      await new Promise<void>((resolve) => {
        const cancel = deadline(PARTING_TIME, resolve);
        this.#client.end(() => (cancel(), resolve()));
      });
    }
    this.destroy(closed);
  }

  #ask<Row>(bytes: number, start: (done: Exchange["callback"]) => void): Promise<Row[]> {
    return new Promise((resolve, reject) => {
      if (!this.isUsable) return reject(this.#failure);
      const request = (this.request = { bytes });
      start((error, rows) => {
        if (this.request === request) this.request = undefined;
        if (!error) return resolve(rows as Row[]);
        // After a failover the old primary may be a standby, and a new connection may reach the new one.
        if (!isAnswer(error) || (error as { code?: string }).code === READ_ONLY) this.destroy(error);
        reject(this.#failure ?? error);
      });
    });
  }
}
