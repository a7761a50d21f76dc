// What a library gets when it connects to a store, to keep its tables in.

export type Database = MemoryDatabase | SqliteDatabase | PostgresDatabase;

export interface MemoryDatabase {
  readonly kind: "memory";
  /** The state of a component, made at the first call. It lasts as long as the store. */
  state<T>(component: string, create: () => T): T;
  close(): Promise<void>;
}

export type SqliteValue = string | number | Uint8Array | null;

/** Statements are prepared once. Blobs come back as `Uint8Array`. Text ends at its first NUL. A commit is synced to disk. */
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
  /** Joins those who use the file until the result is called. If there are no others, it calls `ifAlone` first. */
  announce(ifAlone: () => void): Promise<() => void>;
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
