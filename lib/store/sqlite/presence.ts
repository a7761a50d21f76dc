// Whether an engine is the only one on its file. It takes two proofs, as each can miss a live engine.
//
// Every engine holds a shared lock on an empty file beside the database, which the system drops when it dies. But so
// does a copy of that file by the application. Every engine also has a row that names its process. But that says nothing
// in another container, and earlier releases write none.
import { readFileSync } from "node:fs";
import type { Presence, SqliteDatabase } from "../database.js";
import { isBusy, storeFailure } from "../errors.js";
import { BUSY_TIMEOUT, type Driver } from "./drivers/driver.js";
import { DATABASE_LOCK, type LockWatch, watchLock } from "./locks.js";
import { inodeOf } from "./session.js";

interface Process {
  readonly id: string;
  readonly pid: number;
  /** Tells it from a later process with the same pid. Only Linux gives it. */
  readonly started: string | null;
}

/** Null also for a process that has died, and that its parent has yet to wait for. */
function startOf(pid: number): string | null {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, "latin1")
      .replace(/^[^]*\) /, "")
      .split(" ");
    return fields[0] === "Z" ? null : fields[19]!;
  } catch {
    return null;
  }
}

function isAlive({ pid, started }: Process): boolean {
  if (started !== null) return startOf(pid) === started;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as { code?: string }).code === "EPERM";
  }
}

/** Calls `ifFree` if nobody else has the lock, while nobody can take it. Then it shares the lock. */
function takeLock(driver: Driver, path: string, ifFree?: () => void): LockWatch {
  const handle = driver.open(path, false);
  try {
    try {
      if (ifFree !== undefined) {
        handle.exec("PRAGMA busy_timeout = 0; PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE");
        ifFree();
        handle.exec("ROLLBACK");
      }
    } catch (error) {
      if (!isBusy(error)) throw error;
    }
    handle.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT}; BEGIN; PRAGMA schema_version`);
    const [inode, watch] = [inodeOf(path), watchLock(path, DATABASE_LOCK)];
    return {
      isHeld: () => watch?.isHeld() !== false && inodeOf(path) === inode,
      close: () => (watch?.close(), handle.close()),
    };
  } catch (error) {
    handle.close();
    throw error;
  }
}

export function announce(database: SqliteDatabase, driver: Driver, ifAlone: () => void): Presence {
  const [path, id] = [`${database.path}-engines`, crypto.randomUUID()];
  const forget = (row: string): void => void database.run("DELETE FROM segno_processes WHERE id = ?", row);
  let isListed = false;

  function join(isFree: boolean): void {
    database.transaction(() => {
      database.run(
        "CREATE TABLE IF NOT EXISTS segno_processes (id text PRIMARY KEY, pid bigint NOT NULL, started text)",
      );
      // While the lock is taken, a process that seems dead may be alive in another container.
      if (isFree) {
        const others = database.all<Process>("SELECT id, pid, started FROM segno_processes");
        const dead = others.filter((other) => !isAlive(other));
        for (const other of dead) forget(other.id);
        if (dead.length === others.length) ifAlone();
      }
      database.run("INSERT INTO segno_processes VALUES (?, ?, ?)", id, process.pid, startOf(process.pid));
    });
    isListed = true;
  }

  let lock: LockWatch | undefined = takeLock(driver, path, () => join(true));
  const release = (): void => void (lock?.close(), (lock = undefined));
  try {
    if (!isListed) join(false);
  } catch (error) {
    release();
    throw error;
  }
  return {
    renew() {
      try {
        if (lock?.isHeld()) return;
        release();
        lock = takeLock(driver, path);
      } catch (error) {
        throw storeFailure(path, error);
      }
    },
    withdraw() {
      release();
      try {
        forget(id);
      } catch {
        // While this process lives, the row only makes the next engine wait for leases to run out.
      }
    },
  };
}
