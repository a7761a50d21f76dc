// Conversations in SQLite or PostgreSQL. Each step of history is a row, so an event writes two pages at most.
import { SegnoError } from "segno";
import { webError } from "../errors.js";
import { type Conversation, revive } from "../kernel/conversation.js";
import { lastOf } from "../kernel/history.js";
import { dueOf, hasSameTopics, type Host, type Page, topicsOf } from "../kernel/page.js";
import { loadPage, savePage } from "./pages.js";
import type { Batch, Entry, Head, Shelf } from "./shelf.js";
import type { Statement, Tables } from "./tables.js";

/** The column `counters`, as JSON. */
interface Counters {
  readonly nextId: number;
  readonly step: number;
  readonly first: number;
  readonly last: number;
  readonly lastEvent: string | undefined;
}

interface Row {
  readonly version: number;
  readonly touched: number;
  readonly counters: string;
  /** Null if this server has that version. */
  readonly page: Uint8Array | null;
}

const HEAD = "id, owner, path, query, created";

function countersOf({ nextId, history, lastEvent }: Conversation): string {
  const { step, first } = history;
  return JSON.stringify({ nextId, step, first, last: lastOf(history), lastEvent } satisfies Counters);
}

function dueColumn(page: Page): number | null {
  const due = dueOf(page);
  return due === undefined ? null : Math.min(Math.ceil(due), Number.MAX_SAFE_INTEGER);
}

/** Whatever keeps a stored page from being shown, the remedy is the same: code that fits it. */
function fitting<T>(load: () => T): T {
  try {
    return load();
  } catch (cause) {
    if (cause instanceof SegnoError && cause.code.startsWith("SEGNO_SNAPSHOT_")) throw cause;
    const message = `A stored conversation does not fit this code, and has been kept. ${(cause as Error).message}`;
    throw new SegnoError("SEGNO_SNAPSHOT_MISMATCH", message, { cause });
  }
}

/** Keeps what is used, and forgets what has gone unused for a whole period. */
class Cache<T> {
  #recent = new Map<string, T>();
  #older = new Map<string, T>();

  get(id: string): T | undefined {
    const value = this.#recent.get(id) ?? this.#older.get(id);
    if (value !== undefined) this.set(id, value);
    return value;
  }

  set(id: string, value: T): void {
    this.#older.delete(id);
    this.#recent.set(id, value);
  }

  delete(id: string): void {
    this.#recent.delete(id);
    this.#older.delete(id);
  }

  age(): void {
    this.#older = this.#recent;
    this.#recent = new Map();
  }
}

export class SqlShelf implements Shelf {
  readonly #tables: Tables;
  readonly #app: string;
  readonly #host: Host;
  readonly #heads = new Cache<Head>();
  readonly #conversations = new Cache<Conversation>();

  constructor(tables: Tables, app: string, host: Host) {
    this.#tables = tables;
    this.#app = app;
    this.#host = host;
  }

  async add(head: Head, conversation: Conversation): Promise<void> {
    const { id, owner, path, query, created } = head;
    const { page, version } = conversation;
    const sql = "INSERT INTO segno_web_conversations VALUES ($1, $2, $3, $4, $5, $6, $6, $7, $8, $9, $10) RETURNING id";
    const columns = [dueColumn(page), version, countersOf(conversation), savePage(page, this.#host)];
    await this.#tables.commit([
      [sql, id, this.#app, owner, path, query, created, ...columns],
      ...this.#subscribing(id, topicsOf(page)),
    ]);
    this.#heads.set(id, head);
    this.#conversations.set(id, conversation);
  }

  async find(id: string): Promise<Head | undefined> {
    const sql = `SELECT ${HEAD} FROM segno_web_conversations WHERE id = $1 AND app = $2`;
    const head = this.#heads.get(id) ?? (await this.#tables.query<Head>(sql, id, this.#app))[0];
    if (head !== undefined) this.#heads.set(id, head);
    return head;
  }

  async read(id: string): Promise<Entry | undefined> {
    const known = this.#conversations.get(id);
    const [row] = await this.#tables.query<Row>(
      `SELECT version, touched, counters, CASE WHEN version = $2 THEN NULL ELSE page END AS page
        FROM segno_web_conversations WHERE id = $1 AND app = $3`,
      id,
      known?.version ?? 0,
      this.#app,
    );
    if (row === undefined) return undefined;
    const { version, touched, page: bytes } = row;
    if (bytes === null) return { conversation: known!, touched };
    const { nextId, step, first, last, lastEvent } = JSON.parse(row.counters) as Counters;
    const history = { step, first, pages: Array.from({ length: last - first + 1 }, () => undefined) };
    const conversation = fitting(() =>
      revive({ id, version, nextId, history, lastEvent, page: loadPage(bytes, this.#host) }, this.#host),
    );
    this.#conversations.set(id, conversation);
    return { conversation, touched };
  }

  async lock(id: string): Promise<Entry | undefined> {
    await this.#tables.lock(id);
    return this.read(id);
  }

  unlock(id: string): Promise<void> {
    return this.#tables.unlock(id);
  }

  async save(old: Conversation, { conversation, touched }: Entry, batch: Batch): Promise<void> {
    const { id, history, ending } = conversation;
    const statements = ending ? this.#dropping(id) : this.#updating(old, conversation, touched);
    if (!(await this.#tables.commit(statements, batch))) {
      const message = "Another server changed this conversation at the same time, so this event was not applied.";
      throw webError("CONFLICT", `${message} Use one server for each SQLite file, or share PostgreSQL.`);
    }
    if (ending) return this.#forget(id);
    // The pages that it holds are now in the table, so each that it holds later is one to write.
    this.#conversations.set(id, {
      ...conversation,
      history: { ...history, pages: history.pages.map(() => undefined) },
    });
  }

  async drop(id: string): Promise<void> {
    await this.#tables.commit(this.#dropping(id));
    this.#forget(id);
  }

  async recall(id: string, step: number): Promise<Page> {
    const sql = "SELECT page FROM segno_web_history WHERE conversation = $1 AND step = $2";
    const [row] = await this.#tables.query<{ page: Uint8Array }>(sql, id, step);
    return fitting(() => loadPage(row!.page, this.#host));
  }

  async touch(ids: readonly string[], now: number): Promise<void> {
    // Lists of one length make one prepared statement, in words that both databases know.
    const SIZE = 50;
    const marks = Array.from({ length: SIZE }, (_, index) => `$${index + 2}`).join();
    for (let start = 0; start < ids.length; start += SIZE) {
      const some = Array.from({ length: SIZE }, (_, index) => ids[start + index] ?? null);
      await this.#tables.query(`UPDATE segno_web_conversations SET touched = $1 WHERE id IN (${marks})`, now, ...some);
    }
  }

  async count(): Promise<number> {
    const sql = "SELECT count(*) AS count FROM segno_web_conversations WHERE app = $1";
    return (await this.#tables.query<{ count: number }>(sql, this.#app))[0]!.count;
  }

  list(before: number): Promise<(Head & { touched: number })[]> {
    const sql = `SELECT ${HEAD}, touched FROM segno_web_conversations WHERE app = $1 AND touched < $2 ORDER BY created`;
    return this.#tables.query(sql, this.#app, before);
  }

  subscribers(topic: string): Promise<{ id: string; instances: number }[]> {
    const sql = "SELECT conversation AS id, instances FROM segno_web_subscriptions WHERE app = $1 AND topic = $2";
    return this.#tables.query(sql, this.#app, JSON.stringify(topic));
  }

  due(time: number): Promise<{ id: string; due: number }[]> {
    return this.#tables.query(
      "SELECT id, due FROM segno_web_conversations WHERE app = $1 AND due <= $2",
      this.#app,
      time,
    );
  }

  tidy(): Promise<void> {
    this.#heads.age();
    this.#conversations.age();
    return this.#tables.tidy();
  }

  close(): Promise<void> {
    return this.#tables.close();
  }

  #updating(old: Conversation, conversation: Conversation, touched: number): Statement[] {
    const { id, version, page, history } = conversation;
    const statements: Statement[] = [
      [
        `UPDATE segno_web_conversations SET version = $3, touched = $4, due = $5, counters = $6, page = $7
          WHERE id = $1 AND version = $2 RETURNING id`,
        id,
        old.version,
        version,
        touched,
        dueColumn(page),
        countersOf(conversation),
        savePage(page, this.#host),
      ],
    ];
    if (history !== old.history) {
      const sql = "DELETE FROM segno_web_history WHERE conversation = $1 AND (step < $2 OR step > $3 OR step = $4)";
      statements.push([sql, id, history.first, lastOf(history), history.step]);
    }
    for (const [index, left] of history.pages.entries()) {
      const sql = "INSERT INTO segno_web_history VALUES ($1, $2, $3)";
      if (left !== undefined) statements.push([sql, id, history.first + index, savePage(left, this.#host)]);
    }
    if (hasSameTopics(old.page, page)) return statements;
    return [...statements, unsubscribing(id), ...this.#subscribing(id, topicsOf(page))];
  }

  #subscribing(id: string, topics: ReadonlyMap<string, number>): Statement[] {
    const sql = "INSERT INTO segno_web_subscriptions VALUES ($1, $2, $3, $4)";
    return Array.from(topics, ([topic, instances]) => [sql, id, this.#app, JSON.stringify(topic), instances]);
  }

  #dropping(id: string): Statement[] {
    return [
      ["DELETE FROM segno_web_conversations WHERE id = $1 AND app = $2 RETURNING id", id, this.#app],
      ["DELETE FROM segno_web_history WHERE conversation = $1", id],
      unsubscribing(id),
    ];
  }

  #forget(id: string): void {
    this.#heads.delete(id);
    this.#conversations.delete(id);
  }
}

const unsubscribing = (id: string): Statement => ["DELETE FROM segno_web_subscriptions WHERE conversation = $1", id];
