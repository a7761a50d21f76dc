// A connection to a file, with the means to tell whether its locks, and the three files that it opened, are still there.
import { closeSync, fstatSync, openSync, statSync } from "node:fs";
import { locksLost, logDeleted } from "../errors.js";
import { Connection } from "./connection.js";
import type { Driver, Handle } from "./drivers/driver.js";
import { DATABASE_LOCK, descriptorsOf, INDEX_LOCK, type LockWatch, watchLock } from "./locks.js";

/** About the size at which SQLite itself would checkpoint. */
const LARGEST_LOG = 4 * 2 ** 20;

/** What has been lost, from the worst down. */
export type Loss = "database" | "log" | "index" | "index lock" | "database lock";

export type Inode = number | bigint;

/** An inode's number is not given to another file while the first is open. Asking for a `bigint` takes twice as long. */
export function inodeOf(path: string): Inode | undefined {
  const inode = statSync(path, { throwIfNoEntry: false })?.ino;
  if (inode === undefined || Number.isSafeInteger(inode)) return inode;
  return statSync(path, { bigint: true, throwIfNoEntry: false })?.ino;
}

export class Session {
  readonly connection: Connection;
  readonly inodes: Readonly<Record<"database" | "log" | "index", Inode>>;
  readonly #driver: Driver;
  readonly #path: string;
  /**
   * The last connection to close copies its log into the database, and deletes whatever log has that name by then. With
   * a stale log, both destroy data. A read-only connection does neither, so this one is kept, to be the last if need be.
   */
  #anchor: Handle | undefined;
  /** SQLite locks nothing in the log, so this descriptor is harmless. */
  #log: number | undefined;
  #databaseLock: LockWatch | undefined;
  #indexLock: LockWatch | undefined;

  constructor(driver: Driver, path: string) {
    this.#driver = driver;
    this.#path = path;
    this.connection = new Connection(driver, path);
    try {
      this.connection.exec("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA schema_version");
      if (!driver.hasWalResetFix)
        this.connection.exec(`PRAGMA wal_autocheckpoint = 0; PRAGMA journal_size_limit = ${LARGEST_LOG}`);
      this.#anchor = driver.open(path, true);
      this.#anchor.exec("PRAGMA schema_version");
      this.#databaseLock = watchLock(path, DATABASE_LOCK);
      this.#indexLock = watchLock(`${path}-shm`, INDEX_LOCK);
      this.#log = openSync(`${path}-wal`, "r");
      const inode = (suffix: string): Inode => {
        const found = inodeOf(path + suffix);
        // SQLite has reused a deleted index, which another connection in this process still has.
        if (found === undefined) throw locksLost(path);
        return found;
      };
      this.inodes = { database: inode(""), log: inode("-wal"), index: inode("-shm") };
    } catch (error) {
      this.abandon();
      throw error;
    }
  }

  get seesLocks(): boolean {
    return this.#databaseLock !== undefined && this.#indexLock !== undefined;
  }

  loss(): Loss | undefined {
    // The locks come first. If they are held, nobody is about to delete the log, so one that is there will stay.
    const [hasLock, hasIndexLock] = [this.#databaseLock?.isHeld(), this.#indexLock?.isHeld()];
    if (inodeOf(this.#path) !== this.inodes.database) return "database";
    if (inodeOf(`${this.#path}-wal`) !== this.inodes.log) return "log";
    if (inodeOf(`${this.#path}-shm`) !== this.inodes.index) return "index";
    if (hasIndexLock === false) return "index lock";
    return hasLock === false ? "database lock" : undefined;
  }

  /** Copies a deleted log into the database. SQLite does that before it deletes one, but `rm` does not. */
  rescueLog(): void {
    if (fstatSync(this.#log!).size === 0) return;
    if (statSync(`${this.#path}-wal`, { throwIfNoEntry: false })?.size) {
      // A new log has begun, which the old one would contradict. If the lock held, it was not SQLite that deleted it.
      if (this.#databaseLock?.isHeld()) throw logDeleted(this.#path);
      return;
    }
    const [result] = this.connection.all<{ busy: number }>("PRAGMA wal_checkpoint(TRUNCATE)");
    if (result!.busy !== 0) throw new Error("its log was deleted, and another connection holds up the repair");
  }

  /** The WAL-reset bug needs a write during a checkpoint. So an old SQLite checkpoints only under the write lock. */
  checkpointIfDue(): void {
    if (this.#driver.hasWalResetFix || fstatSync(this.#log!).size <= LARGEST_LOG) return;
    let other: Handle | undefined;
    try {
      this.connection.exec("BEGIN IMMEDIATE");
      // A connection cannot checkpoint within its own transaction.
      other = this.#driver.open(this.#path, false);
      other.exec("PRAGMA synchronous = FULL; PRAGMA wal_checkpoint(PASSIVE)");
    } catch {
      // The log keeps everything, and the next commit tries again.
    } finally {
      other?.close();
      this.connection.rollBack();
    }
  }

  /** Leaves the files as they are. */
  abandon(): void {
    this.#release([this.connection, this.#anchor]);
  }

  /** For a session with no loss. If nobody else has the database open, it is left as one whole file. */
  close(): void {
    // Another copy of SQLite in this process has a descriptor of its own, and locks that this copy cannot see.
    if (descriptorsOf(`${this.#path}-shm`).length > 1) this.abandon();
    else this.#release([this.#anchor, this.connection]);
  }

  #release(connections: readonly (Pick<Handle, "close"> | undefined)[]): void {
    if (this.#log !== undefined) closeSync(this.#log);
    for (const part of [this.#databaseLock, this.#indexLock, ...connections]) part?.close();
  }
}
