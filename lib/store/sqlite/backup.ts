// A copy of a live database, which appears under its name whole or not at all.
import { closeSync, fsyncSync, linkSync, lstatSync, openSync, renameSync, rmSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { SqliteDatabase } from "../database.js";
import { backupExists, backupFailed } from "../errors.js";

/** A link that leads nowhere counts too. */
const exists = (path: string): boolean => lstatSync(path, { throwIfNoEntry: false }) !== undefined;

function sync(path: string, flags: string): void {
  const descriptor = openSync(path, flags);
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Unlike a rename, a link never replaces a file. */
function publish(partial: string, target: string): void {
  try {
    linkSync(partial, target);
  } catch {
    if (exists(target)) throw backupExists(target);
    // This file system has no links.
    renameSync(partial, target);
  }
}

/** Gives the size of the copy in bytes. */
export function backUp(database: SqliteDatabase, file: string): number {
  const target = resolve(file);
  const partial = `${target}.${crypto.randomUUID().slice(0, 8)}.partial`;
  try {
    // SQLite would apply a log or a journal that lay beside the copy.
    const taken = [target, `${target}-wal`, `${target}-journal`].find(exists);
    if (taken !== undefined) throw backupExists(taken);
    // Nobody may read the copy who may not read the store.
    closeSync(openSync(partial, "wx", (statSync(database.path!).mode & 0o666) | 0o600));
    try {
      // This reads one snapshot, and blocks no writer.
      database.run("VACUUM INTO ?", partial);
      sync(partial, "r+");
      publish(partial, target);
    } finally {
      for (const leftover of [partial, `${partial}-journal`]) rmSync(leftover, { force: true });
    }
    // Windows cannot sync a folder.
    if (process.platform !== "win32") sync(dirname(target), "r");
    return statSync(target).size;
  } catch (error) {
    throw (error as { code?: string }).code === "SEGNO_BACKUP_EXISTS" ? error : backupFailed(target, error as Error);
  }
}
