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
  /** `scripts[n]` takes the component's tables from version n to n + 1. A newer version is refused. */
  migrate(component: string, scripts: readonly string[]): Promise<void>;
  /** Differs after another process, or another store of this one, has committed to the file. */
  othersVersion(): string;
  /** Joins those who use the file. If there are no others, it calls `ifAlone` first, in a transaction. */
  announce(ifAlone: () => void): Presence;
  close(): Promise<void>;
}

/** Statements with values are prepared once for each connection. A `bigint` column comes back as a number. */
export interface Queries {
  query<Row>(sql: string, ...values: unknown[]): Promise<Row[]>;
}

export interface PostgresDatabase extends Queries {
  readonly kind: "postgres";
  readonly url: string;
  /** Commits unless `body` throws. After a deadlock, `body` runs again. */
  transaction<T>(body: (queries: Queries) => Promise<T>): Promise<T>;
  /** `scripts[n]` takes the component's tables from version n to n + 1. A newer version is refused. */
  migrate(component: string, scripts: readonly string[]): Promise<void>;
  /**
   * Hears what `pg_notify(channel, payload)` sends, until the result is called. After a lost connection it connects
   * again, and calls `onGap`, because messages may have been missed.
   */
  listen(channel: string, onMessage: (payload: string) => void, onGap: () => void): Promise<() => void>;
  close(): Promise<void>;
}
