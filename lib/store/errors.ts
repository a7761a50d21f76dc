import { SegnoError } from "segno";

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

/** Whether a SQLite driver's error says that another connection has the lock. */
export function isBusy(error: unknown): boolean {
  const { code, errcode = 0 } = error as { code?: string; errcode?: number };
  return String(code).startsWith("SQLITE_BUSY") || (errcode & 0xff) === 5;
}

/** Engines and apps hold their work and try again after `SEGNO_STORE_FAILED`, so the finer code is that of its cause. */
function sqliteFailure(path: string, code: string, message: string, options?: { cause: unknown }): SegnoError {
  const cause = new SegnoError(code, message, options);
  return new SegnoError("SEGNO_STORE_FAILED", `The store ${path} failed. ${message}`, { cause });
}

export const fileGone = (path: string): SegnoError =>
  sqliteFailure(
    path,
    "SEGNO_SQLITE_FILE_GONE",
    "Its file was deleted, moved or replaced while it was open. Put that file back. To use another, stop every process " +
      "that has the store open, and delete the files that end in -wal and -shm.",
  );

export const logDeleted = (path: string): SegnoError =>
  sqliteFailure(
    path,
    "SEGNO_SQLITE_LOG_DELETED",
    "Its -wal file was deleted while it was open, and another program has begun a new one, so recent writes may be lost. " +
      "Stop every process that has the store open, and check it or restore a backup.",
  );

export const locksLost = (path: string): SegnoError =>
  sqliteFailure(
    path,
    "SEGNO_SQLITE_LOCKS_LOST",
    "This process dropped its locks on the file, as copying it does, and cannot take them again while it has another " +
      'connection to it. Close that connection, or restart. Make copies with "segno flows backup".',
  );

export const commitUnconfirmed = (path: string, options?: { cause: unknown }): SegnoError =>
  sqliteFailure(
    path,
    "SEGNO_SQLITE_UNCONFIRMED",
    "It lost one of its files or locks during a commit, so this write may or may not be stored. Look before you repeat " +
      'it. Leave the files of an open store alone, and make copies with "segno flows backup".',
    options,
  );

/** Whether a write that threw may be stored all the same. */
export const isUnconfirmed = (error: unknown): boolean =>
  error instanceof SegnoError && error.cause instanceof SegnoError && error.cause.code === "SEGNO_SQLITE_UNCONFIRMED";

export const backupExists = (path: string): SegnoError =>
  new SegnoError("SEGNO_BACKUP_EXISTS", `${path} exists, and a backup replaces nothing. Choose another name.`);

export function backupFailed(path: string, error: Error): SegnoError {
  const cause = error instanceof SegnoError && error.cause instanceof Error ? error.cause : error;
  const message = `The backup ${path} failed: ${cause.message}. Check that its folder exists, is writable and has room.`;
  return new SegnoError("SEGNO_BACKUP_FAILED", message, { cause });
}
