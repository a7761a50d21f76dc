// The SQLite drivers of this Node, and other programs that use a file.
import { execFileSync } from "node:child_process";
import { readdirSync, readlinkSync } from "node:fs";
import { sqliteStore } from "segno/store/sqlite";
import { onTestFinished } from "vitest";
import { connect } from "../../dist/lib/store/internal.js";
import { ROOT } from "../support/run.js";

// better-sqlite3 is compiled for one version of Node: the one that has no SQLite of its own.
export const DRIVERS = process.getBuiltinModule("node:sqlite")
  ? ["node:sqlite", "libsql"]
  : ["better-sqlite3", "libsql"];

export const IS_LINUX = process.platform === "linux";

/** A database with the table `notes`, open until the test ends. */
export async function openNotes(file, driver) {
  const database = await connect(sqliteStore(file, { driver }));
  onTestFinished(() => database.close());
  await database.migrate("notes", ["CREATE TABLE notes (n integer PRIMARY KEY, body blob)"]);
  return database;
}

export const add = (database, n, body = null) => database.run("INSERT INTO notes VALUES (?, ?)", n, body);
export const notesIn = (database) => database.all("SELECT n FROM notes").map(({ n }) => n);

/** Another process runs SQL, and then closes the file or is killed. */
export function visit(file, sql = "PRAGMA schema_version", { isKilled = false } = {}) {
  const end = isKilled ? 'process.kill(process.pid, "SIGKILL")' : "db.close()";
  const program = `const db = new (require("libsql"))(process.argv[1]); db.exec(process.argv[2]); ${end}`;
  try {
    execFileSync(process.execPath, ["-e", program, file, sql], { cwd: ROOT });
  } catch (error) {
    if (error.signal !== "SIGKILL") throw error;
  }
}

/** What another process finds, which is what this one would find after a kill. */
export function seenByOthers(file, sql = "SELECT n FROM notes") {
  const program = `console.log(JSON.stringify(new (require("libsql"))(process.argv[1]).prepare(process.argv[2]).pluck().all()))`;
  return JSON.parse(execFileSync(process.execPath, ["-e", program, file, sql], { cwd: ROOT }));
}

/** The start of a module that has the store named by its first argument open as `database`. */
export const connecting = (driver) => `
  import { sqliteStore } from "segno/store/sqlite";
  import { connect } from ${JSON.stringify(new URL("../../dist/lib/store/internal.js", import.meta.url).href)};
  const database = await connect(sqliteStore(process.argv[1], { driver: ${JSON.stringify(driver)} }));`;

export const evaluating = (program, ...args) => ["--input-type=module", "--eval", program, ...args];

export function openFiles(pattern) {
  return readdirSync("/proc/self/fd").flatMap((descriptor) => {
    try {
      const target = readlinkSync(`/proc/self/fd/${descriptor}`);
      return target.includes(pattern) ? [target] : [];
    } catch {
      return [];
    }
  });
}
