// A database file, whose commits count only if they went to the log that the next process will find.
//
// An application that copies the file, or so much as opens and closes it, drops this process's locks. The next program
// to close the database then takes itself for the last, and deletes the log from under us. So the session is checked
// before each use and after each commit, and is replaced when it has lost something.
import { closeSync, fstatSync, openSync } from "node:fs";
import { commitUnconfirmed, fileGone, locksLost } from "../errors.js";
import type { Connection } from "./connection.js";
import type { Driver } from "./drivers/driver.js";
import { type Inode, inodeOf, type Loss, Session } from "./session.js";

/** Where a database's statements go: a file, or memory. */
export interface Source {
  /** A connection that is fit for use now. */
  connection(): Connection;
  /** The same, with the write lock. */
  begin(): Connection;
  /** Follows a commit, and throws unless that will last. */
  confirm(): void;
  /** `others` differs after another process has committed. `commits` counts those of this one. */
  version(): { readonly others: string; readonly commits: number };
  close(): void;
}

/** By real path. SQLite takes a file's locks anew only once all its connections have closed, so there is just one. */
const files = new Map<string, DatabaseFile>();

/** Drivers close their connections when Node exits, with no regard for a stale log. */
function settleFiles(): void {
  for (const file of files.values()) file.settle();
}

export class DatabaseFile implements Source {
  readonly driver: Driver;
  readonly #path: string;
  readonly #inode: Inode;
  readonly #seesLocks: boolean;
  /** Undefined while a new one cannot be opened. */
  #session: Session | undefined;
  #users = 0;
  #commits = 0;
  #reopenings = 0;

  /** Opens the file, or joins those in this process who have it open. Each calls `close` once. */
  static open(driver: Driver, path: string): DatabaseFile {
    const file = files.get(path) ?? new DatabaseFile(driver, path);
    if (files.size === 0) process.on("exit", settleFiles);
    files.set(path, file);
    file.#users++;
    return file;
  }

  private constructor(driver: Driver, path: string) {
    this.driver = driver;
    this.#path = path;
    this.#session = new Session(driver, path);
    this.#inode = this.#session.inodes.database;
    this.#seesLocks = this.#session.seesLocks;
  }

  connection(): Connection {
    const loss = this.#session?.loss();
    if (loss !== undefined) this.#giveUp(loss);
    return (this.#session ??= this.#reopen()).connection;
  }

  begin(): Connection {
    for (;;) {
      const connection = this.connection();
      const checked = performance.now();
      connection.exec("BEGIN IMMEDIATE");
      // After a wait for the lock, the check is too old.
      if (performance.now() - checked < 1) return connection;
      let isSound = false;
      try {
        isSound = this.#session!.loss() === undefined;
      } finally {
        if (!isSound) connection.rollBack();
      }
      if (isSound) return connection;
    }
  }

  confirm(): void {
    this.#commits++;
    try {
      const loss = this.#session!.loss();
      if (loss === undefined) return this.#session!.checkpointIfDue();
      if (loss === "database lock" && this.#keepsLogOnReopening()) return;
      this.connection();
    } catch (cause) {
      throw commitUnconfirmed(this.#path, { cause });
    }
    throw commitUnconfirmed(this.#path);
  }

  version(): { others: string; commits: number } {
    const [row] = this.connection().all<{ data_version: number }>("PRAGMA data_version");
    return { others: `${this.#reopenings} ${row!.data_version}`, commits: this.#commits };
  }

  /** Leaves a session with no loss, or none. */
  settle(): void {
    try {
      this.connection();
    } catch {
      this.#abandon();
    }
  }

  close(): void {
    if (--this.#users > 0) return;
    files.delete(this.#path);
    if (files.size === 0) process.off("exit", settleFiles);
    this.settle();
    this.#session?.close();
  }

  #giveUp(loss: Loss): void {
    // The session stays, since the file may be put back.
    if (loss === "database") throw fileGone(this.#path);
    if (loss === "log") this.#session!.rescueLog();
    this.#abandon();
  }

  #abandon(): void {
    const session = this.#session;
    this.#session = undefined;
    session?.abandon();
  }

  #reopen(tries = 3): Session {
    if (inodeOf(this.#path) !== this.#inode) throw fileGone(this.#path);
    this.#reopenings++;
    const session = new Session(this.driver, this.#path);
    if (session.seesLocks || !this.#seesLocks) return session;
    session.abandon();
    // A copy that runs in another thread may have dropped them again.
    if (tries > 1) return this.#reopen(tries - 1);
    throw locksLost(this.#path);
  }

  /** Opening waits for a program that is in the midst of deleting the log. */
  #keepsLogOnReopening(): boolean {
    const { log } = this.#session!.inodes;
    // While this is open, a new log cannot get the old one's number.
    const held = openSync(`${this.#path}-wal`, "r");
    try {
      this.connection();
      return fstatSync(held, { bigint: true }).ino === BigInt(log) && this.#session!.inodes.log === log;
    } finally {
      closeSync(held);
    }
  }
}
