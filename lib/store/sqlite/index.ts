// `segno/store/sqlite`
import { badArgument } from "../../shared/checks.js";
import type { SqliteDatabase } from "../database.js";
import { Store } from "../store.js";
import { openSqlite } from "./database.js";

/** A store in one SQLite file, which is made if it is missing. It needs the package `libsql`. */
export function sqliteStore(path: string): Store {
  if (typeof path !== "string" || path === "") throw badArgument("sqliteStore", "the path of a file", path);
  let inMemory: Promise<SqliteDatabase> | undefined;
  const open = () => (path === ":memory:" ? (inMemory ??= openSqlite(undefined)) : openSqlite(path));
  return new Store("sqlite", open);
}
