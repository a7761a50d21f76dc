// What a library gets when it connects to a store, to keep its tables in.

export type Database = MemoryDatabase | SqliteDatabase | PostgresDatabase;

export interface MemoryDatabase {
  readonly kind: "memory";
  /** The state of a component, made at the first call. It lasts as long as the store. */
  state<T>(component: string, create: () => T): T;
  close(): Promise<void>;
}

export type SqliteValue = string | number | Uint8Array | null;

/** An engine's place among those that use a SQLite file. */
export interface Presence {
  /** Takes its lock again, if the process has dropped it. */
  renew(): void;
  withdraw(): void;
}

/**
 * Statements are prepared once, and take `?` or `?1`. Write their keywords in capitals. A safe integer is bound as an
 * integer, and one beyond 2^53 comes back rounded. Blobs come back as plain `Uint8Array`. Text may end at its first NUL.
 * A write that returns is synced to disk.
 */
export interface SqliteDatabase {
  readonly kind: "sqlite";
  /** The file's real path, or undefined for `:memory:`. */
  readonly path: string | undefined;
  all<Row>(sql: string, ...values: SqliteValue[]): Row[];
  get<Row>(sql: string, ...values: SqliteValue[]): Row | undefined;
  /** Gives the number of rows changed. */
  run(sql: string, ...values: SqliteValue[]): number;
  /** Takes the write lock, and commits unless `body` throws. `body` is synchronous. */
  transaction<T>(body: () => T): T;
  /** The version of the component's tables, or 0 if there are none. */
  version(component: string): Promise<number>;
  /** `scripts[n]` takes the component's tables from version n to n + 1. A newer version is refused. */
  migrate(component: string, scripts: readonly string[]): Promise<void>;
  /** Differs after another process, or another store of this one, has committed to the file. */
  othersVersion(): string;
  /** Joins those who use the file. If there are no others, it calls `ifAlone` first, in a transaction. */
  announce(ifAlone: () => void): Presence;
  close(): Promise<void>;
}

/** Takes one statement. Numbers of every width come back as numbers, and an array may hold text or numbers. */
export interface Queries {
  query<Row>(sql: string, ...values: unknown[]): Promise<Row[]>;
}

/** It takes one call at a time. */
export interface PostgresTransaction extends Queries {
  /** A statement whose rows are not needed. It goes with the next query or the commit, which throws its error. */
  defer(sql: string, ...values: unknown[]): void;
  /** Runs text that may hold many statements. */
  script(sql: string): Promise<void>;
}

/** Every statement runs at READ COMMITTED, and finds the store's tables by their plain names. */
export interface PostgresDatabase extends Queries {
  readonly kind: "postgres";
  /** Whether text may have any character. Only a store that the first release made can be without that. */
  readonly hasUnicode: boolean;
  /** False behind a pooler. Notifications can be sent from there, but not heard. */
  readonly canListen: boolean;
  /** Runs a statement once for each list of values, in one transaction and few round trips. Gives all their rows. */
  queryEach<Row>(sql: string, values: readonly (readonly unknown[])[]): Promise<Row[]>;
  /** Commits unless `body` throws. After a deadlock, `body` runs again. */
  transaction<T>(body: (transaction: PostgresTransaction) => Promise<T>): Promise<T>;
  /** The version of the component's tables, or 0 if there are none. */
  version(component: string): Promise<number>;
  /** `scripts[n]` takes the component's tables from version n to n + 1. A newer version is refused. */
  migrate(component: string, scripts: readonly string[]): Promise<void>;
  /** The channel that this store has for `name`, apart from the stores in other schemas. */
  channel(name: string): string;
  /**
   * Hears what `pg_notify(channel, payload)` sends, until the result is called. After a lost connection it connects
   * again, and calls `onGap`, because messages may have been missed.
   */
  listen(channel: string, onMessage: (payload: string) => void, onGap: () => void): Promise<() => void>;
  /** Until `close`, hears of connections that go silent. A short `lease` has them noticed sooner. Call it once. */
  watch(onError: (error: unknown) => void, lease?: number): void;
  /** For one who is closing: from now on, if a call gets stuck, it fails, and so do all of this user's others. */
  hurry(): void;
  /** The same connections for another user, whose `close` ends by calling `leave`. */
  share(leave: () => Promise<void>): PostgresDatabase;
  close(): Promise<void>;
}
