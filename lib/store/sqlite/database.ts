import { closeSync, mkdirSync, openSync, realpathSync, existsSync } from "node:fs";
import { dirname } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import type Libsql from "libsql";
import { loadPeer } from "../../shared/peers.js";
import type { SqliteDatabase, SqliteValue } from "../database.js";
import { isBusy, storeFailure } from "../errors.js";
import { scriptsAfter } from "../versions.js";
import { announce } from "./presence.js";

/** How long a write waits for another process's transaction. */
export const BUSY_TIMEOUT = 5000;

export const loadDriver = async (): Promise<typeof Libsql> =>
  (await loadPeer("sqliteStore", "libsql", () => import("libsql"))).default;

/** The real path, so that all processes agree on it. The driver would take some relative paths for URLs. */
function prepareFile(path: string): string {
  mkdirSync(dirname(path), { recursive: true });
  // Closing any descriptor of a file drops the process's locks on it, so one that exists is left alone.
  if (!existsSync(path)) closeSync(openSync(path, "a"));
  return realpathSync(path);
}

/** SQLite does not wait for the lock that a change of journal needs. */
async function useWriteAheadLog(connection: Libsql.Database): Promise<void> {
  for (let waited = 0; ; waited += 20) {
    try {
      return void connection.exec("PRAGMA journal_mode = WAL");
    } catch (error) {
      if (!isBusy(error) || waited >= BUSY_TIMEOUT) throw error;
      await delay(20);
    }
  }
}

/** The driver gives a blob as an `ArrayBuffer` in some calls, and as a `Buffer` in others. */
function withBytes<Row>(row: unknown): Row {
  const columns = row as Record<string, unknown>;
  for (const name in columns) if (columns[name] instanceof ArrayBuffer) columns[name] = new Uint8Array(columns[name]);
  return row as Row;
}

export async function openSqlite(file: string | undefined): Promise<SqliteDatabase> {
  const Driver = await loadDriver();
  const where = file ?? ":memory:";
  try {
    const path = file === undefined ? undefined : prepareFile(file);
    const connection = new Driver(path ?? where);
    connection.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT}`);
    await useWriteAheadLog(connection);
    connection.exec("PRAGMA synchronous = FULL");
    return wrap(connection, path, where);
  } catch (error) {
    throw storeFailure(where, error);
  }
}

function wrap(connection: Libsql.Database, path: string | undefined, where: string): SqliteDatabase {
  const statements = new Map<string, Libsql.Statement<[SqliteValue[]]>>();

  function guarded<T>(action: () => T): T {
    try {
      if (!connection.open) throw new Error("it is closed");
      return action();
    } catch (error) {
      // The driver does not reset a statement that failed, and would run it again with its old values.
      statements.clear();
      throw storeFailure(where, error);
    }
  }

  function prepared(sql: string): Libsql.Statement<[SqliteValue[]]> {
    if (!statements.has(sql)) statements.set(sql, connection.prepare<[SqliteValue[]]>(sql));
    return statements.get(sql)!;
  }

  const exec = (sql: string): void => void guarded(() => connection.exec(sql));

  const database: SqliteDatabase = {
    kind: "sqlite",
    path,
    all: <Row>(sql: string, ...values: SqliteValue[]) => guarded(() => prepared(sql).all(values)).map(withBytes<Row>),
    get: <Row>(sql: string, ...values: SqliteValue[]) => guarded(() => prepared(sql).get(values) as Row | undefined),
    run: (sql, ...values) => guarded(() => prepared(sql).run(values).changes),

    transaction(body) {
      exec("BEGIN IMMEDIATE");
      try {
        const result = body();
        exec("COMMIT");
        return result;
      } catch (error) {
        // SQLite rolls back by itself after some errors, such as a full disk.
        if (connection.inTransaction) exec("ROLLBACK");
        throw error;
      }
    },

    async migrate(component, scripts) {
      const pending = (): readonly string[] => {
        const row = database.get<{ version: number }>(
          "SELECT version FROM segno_versions WHERE component = ?",
          component,
        );
        return scriptsAfter(row?.version ?? 0, component, scripts);
      };
      exec("CREATE TABLE IF NOT EXISTS segno_versions (component TEXT PRIMARY KEY, version INTEGER NOT NULL)");
      if (pending().length === 0) return;
      database.transaction(() => {
        pending().forEach(exec);
        database.run("INSERT OR REPLACE INTO segno_versions VALUES (?, ?)", component, scripts.length);
      });
    },

    announce: (ifAlone) => announce(path!, ifAlone),

    async close() {
      if (path === undefined) return;
      statements.clear();
      try {
        // The driver keeps the file open until its statements are collected. This makes the file whole by itself now.
        connection.exec("PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(TRUNCATE)");
      } catch {
        // The log stays, and the next connection reads it.
      }
      connection.close();
    },
  };
  return database;
}
