// `segno/store/sqlite`
import { badArgument, expectKeys } from "../../shared/checks.js";
import type { SqliteDatabase } from "../database.js";
import { Store } from "../store.js";
import { openSqlite } from "./database.js";
import { DRIVER_NAMES } from "./drivers/index.js";

/** The options of `sqliteStore`. */
export interface SqliteOptions {
  /** The default is the first of these that has a current SQLite. If your code opens the file too, name its driver. */
  readonly driver?: "node:sqlite" | "better-sqlite3" | "libsql";
}

/** A store in one SQLite file, which is made if it is missing. On Node 20 it needs the package `better-sqlite3@12`. */
export function sqliteStore(path: string, options: SqliteOptions = {}): Store {
  if (typeof path !== "string" || path === "") throw badArgument("sqliteStore", "the path of a file", path);
  // Released programs may call it as `paths.map(sqliteStore)`.
  if (typeof options === "number") options = {};
  expectKeys("sqliteStore", options, ["driver"]);
  const { driver } = options;
  if (driver !== undefined && !DRIVER_NAMES.includes(driver))
    throw badArgument("sqliteStore", `driver to be one of ${DRIVER_NAMES.join(", ")}`, driver);
  let inMemory: Promise<SqliteDatabase> | undefined;
  const open = () => openSqlite(path, driver);
  return new Store("sqlite", path === ":memory:" ? () => (inMemory ??= open()) : open);
}
