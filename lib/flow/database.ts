// What lies under a store, for the libraries that keep tables in it. Nothing here is public but the type `Store`.
//
//   const database = await connect(store);
//   if (database.kind !== "memory") await database.migrate("web", [firstVersion, secondVersion]);
//   …
//   await database.close();
//
// All who connect to one store share one connection or pool. It closes with the last of them, and can open again.
import { SegnoError } from "segno";
import { badArgument } from "../shared/checks.js";
import type { Ledger } from "./ledger/types.js";

/** Where runs are kept. Making one opens nothing: whoever is given it opens it, and closes it. */
export class Store {
  readonly kind: "memory" | "sqlite" | "postgres";
  /** @internal */
  readonly open: () => Promise<Database>;
  /** @internal */
  readonly ledgerOn: (database: Database) => Promise<Ledger>;

  /** @internal */
  constructor(kind: Store["kind"], open: () => Promise<Database>, ledgerOn: (database: never) => Promise<Ledger>) {
    this.kind = kind;
    this.open = open;
    this.ledgerOn = ledgerOn as Store["ledgerOn"];
  }
}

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

interface Shared {
  readonly database: Promise<Database>;
  users: number;
}

const opened = new WeakMap<Store, Shared>();

/** Opens the store's database, or joins those who have it open. Close the result when done. */
export async function connect(store: Store): Promise<Database> {
  if (!(store instanceof Store))
    throw badArgument("store", "the result of memoryStore(), sqliteStore(path) or postgresStore(url)", store);
  const shared = opened.get(store) ?? { database: store.open(), users: 0 };
  opened.set(store, shared);
  shared.users++;
  const leave = (): boolean => --shared.users === 0 && opened.delete(store);
  try {
    const database = await shared.database;
    let closed: Promise<void> | undefined;
    return { ...database, close: () => (closed ??= leave() ? database.close() : Promise.resolve()) };
  } catch (error) {
    leave();
    throw error;
  }
}

/** The scripts that tables at `version` still need. */
export function scriptsAfter(version: number, component: string, scripts: readonly string[]): readonly string[] {
  if (version <= scripts.length) return scripts.slice(version);
  throw new SegnoError(
    "SEGNO_STORE_TOO_NEW",
    `This store's ${component} tables are at version ${version}, and this release of segno knows only up to ` +
      `${scripts.length}. Nothing was changed. Upgrade segno.`,
  );
}

/** Wraps a driver's error: a full disk, a lost connection, a file that is no database. */
export function storeFailure(where: string, cause: unknown): SegnoError {
  if (cause instanceof SegnoError) return cause;
  const { message, code } = cause as { message?: string; code?: string };
  return new SegnoError(
    "SEGNO_STORE_FAILED",
    `The store ${where} failed: ${message || code}. What it acknowledged before is safe. Mend the cause and try again.`,
    { cause },
  );
}

/** Loads an optional peer dependency, or says how to install it. */
export async function loadPeer<T>(user: string, packages: string, load: () => Promise<T>): Promise<T> {
  try {
    return await load();
  } catch (cause) {
    if ((cause as { code?: string }).code !== "ERR_MODULE_NOT_FOUND") throw cause;
    const message = `${user} needs a package that is not installed. Run "npm install ${packages}".`;
    throw new SegnoError("SEGNO_MISSING_PEER", message, { cause });
  }
}
