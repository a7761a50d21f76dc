import { closeSync, existsSync, mkdirSync, openSync, realpathSync } from "node:fs";
import { dirname } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { badArgument } from "../../shared/checks.js";
import type { SqliteDatabase, SqliteValue } from "../database.js";
import { isBusy, storeFailure } from "../errors.js";
import { scriptsAfter } from "../versions.js";
import { Connection } from "./connection.js";
import { BUSY_TIMEOUT, type Driver, type DriverName } from "./drivers/driver.js";
import { chooseDriver } from "./drivers/index.js";
import { DatabaseFile, type Source } from "./file.js";
import { announce } from "./presence.js";

/** Any other statement may write, and so gets a transaction, whose commit is confirmed. */
const NEEDS_NO_TRANSACTION = /^\s*(SELECT|EXPLAIN|PRAGMA|VACUUM)\b/i;

/** The real path, so that all processes agree on it. A driver would take some relative paths for URLs. */
function prepareFile(path: string): string {
  mkdirSync(dirname(path), { recursive: true });
  // Closing any descriptor of a file drops the process's locks on it, so one that exists is left alone.
  if (!existsSync(path)) closeSync(openSync(path, "a"));
  return realpathSync.native(path);
}

/** SQLite does not wait for the lock that a change of journal needs. */
async function openFile(driver: Driver, path: string): Promise<DatabaseFile> {
  const deadline = performance.now() + BUSY_TIMEOUT;
  for (;;) {
    try {
      return DatabaseFile.open(driver, path);
    } catch (error) {
      if (!isBusy(error) || performance.now() > deadline) throw error;
      await delay(20);
    }
  }
}

function inMemory(driver: Driver): Source {
  const connection = new Connection(driver, ":memory:");
  return {
    connection: () => connection,
    begin: () => (connection.exec("BEGIN"), connection),
    confirm() {},
    version: () => ({ others: "", commits: 0 }),
    close: () => connection.close(),
  };
}

export async function openSqlite(name: string, wanted: DriverName | undefined): Promise<SqliteDatabase> {
  const driver = await chooseDriver(wanted);
  if (name === ":memory:") return databaseOn(inMemory(driver), driver, undefined, name);
  let path: string, file: DatabaseFile;
  try {
    path = prepareFile(name);
    file = await openFile(driver, path);
  } catch (error) {
    throw storeFailure(name, error);
  }
  if (wanted === undefined || wanted === file.driver.name) return databaseOn(file, file.driver, path, name);
  file.close();
  throw badArgument("sqliteStore", `the driver "${file.driver.name}", which has ${name} open in this process`, wanted);
}

function databaseOn(source: Source, driver: Driver, path: string | undefined, name: string): SqliteDatabase {
  let isClosed = false;
  let inTransaction: Connection | undefined;
  let commits = 0;

  function guarded<T>(action: () => T): T {
    try {
      if (isClosed) throw new Error("it is closed");
      return action();
    } catch (error) {
      throw storeFailure(name, error);
    }
  }

  function transaction<T>(body: () => T): T {
    if (inTransaction !== undefined) throw storeFailure(name, new Error("a transaction was begun within another"));
    const connection = (inTransaction = guarded(() => source.begin()));
    let result: T;
    try {
      result = body();
      guarded(() => connection.exec("COMMIT"));
    } catch (error) {
      connection.rollBack();
      throw error;
    } finally {
      inTransaction = undefined;
    }
    commits++;
    source.confirm();
    return result;
  }

  function execute<T>(sql: string, action: (connection: Connection) => T): T {
    const attempt = (): T => guarded(() => action(inTransaction ?? source.connection()));
    return inTransaction !== undefined || NEEDS_NO_TRANSACTION.test(sql) ? attempt() : transaction(attempt);
  }

  const all = <Row>(sql: string, ...values: SqliteValue[]): Row[] => execute(sql, (on) => on.all<Row>(sql, values));

  function versionOf(component: string): number {
    if (all("SELECT 1 FROM sqlite_schema WHERE name = 'segno_versions'").length === 0) return 0;
    const [row] = all<{ version: number }>("SELECT version FROM segno_versions WHERE component = ?", component);
    return row?.version ?? 0;
  }

  const database: SqliteDatabase = {
    kind: "sqlite",
    path,
    all,
    get: <Row>(sql: string, ...values: SqliteValue[]) => all<Row>(sql, ...values)[0],
    run: (sql, ...values) => execute(sql, (on) => on.run(sql, values)),
    transaction,

    version: async (component) => versionOf(component),

    async migrate(component, scripts) {
      const pending = (): readonly string[] => scriptsAfter(versionOf(component), component, scripts);
      if (pending().length === 0) return;
      transaction(() => {
        database.run(
          "CREATE TABLE IF NOT EXISTS segno_versions (component TEXT PRIMARY KEY, version INTEGER NOT NULL)",
        );
        for (const script of pending()) guarded(() => inTransaction!.exec(script));
        database.run("INSERT OR REPLACE INTO segno_versions VALUES (?, ?)", component, scripts.length);
      });
    },

    othersVersion() {
      const version = guarded(() => source.version());
      return path === undefined ? "" : `${version.others} ${version.commits - commits}`;
    },

    announce: (ifAlone) => guarded(() => announce(database, driver, ifAlone)),

    async close() {
      // A database in memory lasts as long as its store.
      if (path === undefined || isClosed) return;
      guarded(() => ((isClosed = true), source.close()));
    },
  };
  return database;
}
