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
export const isBusy = (error: unknown): boolean => String((error as { code?: string }).code).startsWith("SQLITE_BUSY");
