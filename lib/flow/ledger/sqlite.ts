import { runClean } from "../../shared/context.js";
import { nextTurn } from "../../shared/turns.js";
import { isBusy, isUnconfirmed, type SqliteDatabase } from "../../store/internal.js";
import { prepareTables } from "./earlier.js";
import { schemaFor } from "./schema.js";
import { sqlTables, type Value } from "./sql.js";
import type { Ledger, Tables } from "./types.js";

export const SCHEMA = schemaFor({ ordinal: "integer PRIMARY KEY", bytes: "blob" });

/** How often to look whether another process has written. It reads nothing from the disk. */
const POLL_INTERVAL = 50;

/** The most writes that share a commit, so that other processes get the lock in between. */
const LARGEST_BATCH = 500;

/** It names no indexed column, so the commit writes fewer pages than for a whole row. */
const ADVANCE = `UPDATE segno_runs SET seq = ?4, oldest = ?5, waiting_for = ?6, updated_at = ?7, deployment = ?8,
  crashes = 0, misfits = '[]', left_to = NULL
  WHERE id = ?1 AND fence = ?2 AND owner = ?3 AND seq = ?4 - 1 RETURNING cancelling, mail`;

interface Write {
  body(tables: Tables): unknown;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

function tablesIn(database: SqliteDatabase, fit: (sql: string) => string): Tables {
  const translations = new Map<string, string>();
  function translated(sql: string): string {
    if (!translations.has(sql)) translations.set(sql, fit(sql).replaceAll("$", "?"));
    return translations.get(sql)!;
  }
  return sqlTables({
    locking: "",
    skipping: "",
    storable: String,
    items: (parameter) => `json_each(${parameter})`,
    rows: <Row>(sql: string, ...values: Value[]) => database.all<Row>(translated(sql), ...values),
    run: (sql, ...values) => void database.run(translated(sql), ...values),
  });
}

export async function sqliteLedger(database: SqliteDatabase, isReadOnly: boolean): Promise<Ledger> {
  const tables = tablesIn(database, await prepareTables(database, SCHEMA, isReadOnly));
  const queue: Write[] = [];
  let poll: NodeJS.Timeout | undefined;
  let presence: ReturnType<SqliteDatabase["announce"]> | undefined;

  /** The writes of one turn of the event loop share a sync to disk. If that fails, each is tried alone. */
  function commit(writes: Write[]): void {
    try {
      const results = database.transaction(() => writes.map(({ body }) => body(tables)));
      writes.forEach(({ resolve }, i) => resolve(results[i]));
    } catch (error) {
      // Writes that may be stored must not be made again.
      const isFinal = writes.length === 1 || isLockedOut(error) || isUnconfirmed(error);
      if (isFinal) for (const { reject } of writes) reject(error);
      else for (const write of writes) commit([write]);
    }
  }

  function flush(): void {
    commit(queue.splice(0, LARGEST_BATCH));
    if (queue.length > 0) nextTurn(flush);
  }

  const write: Ledger["write"] = (body) =>
    new Promise((resolve, reject) => {
      if (queue.push({ body, resolve, reject }) === 1) runClean(() => nextTurn(flush));
    });

  return {
    read: (body) => new Promise<void>(nextTurn).then(() => body(tables)),

    write,

    advance: ({ id, fence, owner, oldest: from }, checkpoint, oldest, deployment) =>
      write(() => {
        const { seq, waitingFor, at } = checkpoint;
        const values = [id, fence, owner, seq, oldest, JSON.stringify(waitingFor), at, deployment];
        const news = database.get<{ cancelling: number; mail: number }>(ADVANCE, ...values);
        if (news === undefined) return undefined;
        tables.addCheckpoint(id, checkpoint);
        if (oldest > from) tables.dropCheckpoints(id, from, oldest);
        return { cancelling: news.cancelling === 1, mail: news.mail };
      }),

    async attend(flows, observer) {
      if (database.path === undefined) return;
      if (flows.length > 0) {
        // With no other engine alive, the leases are those of dead ones, and need not run out.
        presence = database.announce(() => {
          database.run("UPDATE segno_runs SET wake_at = 0 WHERE status = 'running' AND owner IS NOT NULL");
          database.run("DELETE FROM segno_engines");
        });
      }
      let seen = database.othersVersion();
      let isFailing = false;
      poll = setInterval(() => {
        try {
          if (seen !== (seen = database.othersVersion()) || isFailing) observer.changed();
          presence?.renew();
          isFailing = false;
        } catch (error) {
          // A file that is gone would be reported twenty times a second.
          if (!isFailing) observer.failed(error);
          isFailing = true;
        }
      }, POLL_INTERVAL);
    },

    async close() {
      clearInterval(poll);
      presence?.withdraw();
      presence = undefined;
    },
  };
}

/** The wait for the lock blocks the process, so it is not worth repeating for each write. */
const isLockedOut = (error: unknown): boolean => error instanceof Error && isBusy(error.cause ?? {});
