// The planner's files, and a table of JSON values that is on disk before a write returns.
import { mkdirSync } from "node:fs";
import path from "node:path";
import Database from "better-sqlite3";

const { TRIP_DATA = ".scratch/trip-planner" } = process.env;
mkdirSync(TRIP_DATA, { recursive: true });

export const fileOf = (name: string): string => path.join(TRIP_DATA, `${name}.db`);

export function openRecords<Value>(name: string) {
  const database = new Database(fileOf(name));
  database.exec("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL");
  database.exec("CREATE TABLE IF NOT EXISTS records (key TEXT PRIMARY KEY, value TEXT NOT NULL)");
  const all = database.prepare("SELECT value FROM records").pluck();
  const add = database.prepare("INSERT OR IGNORE INTO records VALUES (?, ?)");
  const remove = database.prepare("DELETE FROM records WHERE key = ?");
  return {
    all: (): Value[] => all.all().map((text) => JSON.parse(String(text))),
    /** Does nothing if the key is there. */
    add: (key: string, value: Value): void => void add.run(key, JSON.stringify(value)),
    remove: (key: string): void => void remove.run(key),
  };
}
