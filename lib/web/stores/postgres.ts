// Tables that several servers share: leases keep their turns apart, and notifications carry patches between them.
import { randomUUID } from "node:crypto";
import { setTimeout as delay } from "node:timers/promises";
import { poll, type PostgresDatabase } from "../../store/internal.js";
import { fetchNews } from "./polling.js";
import type { Batch, Neighbours } from "./shelf.js";
import { firstVersion, type Statement, type Tables } from "./tables.js";

/** Neither of these needs to outlive a crash of the database. */
const BETWEEN_SERVERS = `
  CREATE UNLOGGED TABLE segno_web_leases (conversation text PRIMARY KEY, holder text NOT NULL, expires timestamptz NOT NULL);
  CREATE UNLOGGED TABLE segno_web_batches (
    conversation text NOT NULL, version bigint NOT NULL, body text NOT NULL, sent timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (conversation, version));`;

const CHANNEL = "segno_web";
/** A notification holds 8,000 bytes. A longer batch goes through a table, as do all behind a pooler. */
const LONGEST_NOTIFICATION = 7000;
/** How long the conversations that a dead server was changing stay locked. */
const LEASE = 10_000;

type Notification = Omit<Batch, "text"> & { readonly from: string; readonly text?: string };

export const migratePostgres = (database: PostgresDatabase): Promise<void> =>
  database.migrate("web", [firstVersion("bytea") + BETWEEN_SERVERS]);

export async function postgresTables(database: PostgresDatabase, neighbours: Neighbours): Promise<Tables> {
  await migratePostgres(database);
  const channel = database.channel(CHANNEL);
  const self = randomUUID();
  const expiry = `clock_timestamp() + interval '${LEASE} milliseconds'`;
  const release = "DELETE FROM segno_web_leases WHERE conversation = $1 AND holder = $2";

  // A lease, unlike a row lock, holds no connection while a handler waits for something that may need one.
  const held = new Set<string>();
  const renew = `UPDATE segno_web_leases SET expires = ${expiry} WHERE conversation = ANY($1) AND holder = $2`;
  const renewal = setInterval(() => held.size > 0 && database.query(renew, [...held], self).catch(() => {}), LEASE / 4);
  renewal.unref();

  async function receive(payload: string): Promise<void> {
    const { from, text, ...batch } = JSON.parse(payload) as Notification;
    if (from === self || !neighbours.isWatching(batch.id)) return;
    if (text !== undefined) return neighbours.onBatch({ ...batch, text });
    const sql = "SELECT body FROM segno_web_batches WHERE conversation = $1 AND version = $2";
    const [row] = await database.query<{ body: string }>(sql, batch.id, batch.version);
    neighbours.onBatch({ ...batch, text: JSON.parse(row!.body) as string });
  }
  let received = Promise.resolve();
  // If a poll fails, the next finds the same news, and the app's chores report the outage.
  const stopListening = database.canListen
    ? await database.listen(
        channel,
        (payload) => (received = received.then(() => receive(payload)).catch(() => neighbours.onGap())),
        () => neighbours.onGap(),
      )
    : poll(() => fetchNews(database, neighbours, held));

  function announcing({ text, ...batch }: Batch): Statement[] {
    const notify = (notification: Notification): Statement => [
      "SELECT pg_notify($1, $2)",
      channel,
      JSON.stringify(notification),
    ];
    const body = JSON.stringify(text);
    if (database.canListen && Buffer.byteLength(body) <= LONGEST_NOTIFICATION)
      return [notify({ ...batch, from: self, text })];
    const insert = "INSERT INTO segno_web_batches (conversation, version, body) VALUES ($1, $2, $3)";
    return [[insert, batch.id, batch.version, body], notify({ ...batch, from: self })];
  }

  return {
    query: database.query,
    async commit([first, ...rest], batch) {
      if (batch !== undefined) rest.push(...announcing(batch), [release, batch.id, self]);
      const isDone = await database.transaction(async ({ query, defer }) => {
        if ((await query(...first!)).length === 0) return false;
        for (const statement of rest) defer(...statement);
        return true;
      });
      if (isDone && batch !== undefined) held.delete(batch.id);
      return isDone;
    },
    async lock(id) {
      const take = `INSERT INTO segno_web_leases AS lease VALUES ($1, $2, ${expiry}) ON CONFLICT (conversation)
        DO UPDATE SET holder = $2, expires = ${expiry} WHERE lease.holder = $2 OR lease.expires < clock_timestamp()
        RETURNING 1`;
      for (let pause = 2; (await database.query(take, id, self)).length === 0; pause = Math.min(2 * pause, 100))
        await delay(pause);
      held.add(id);
    },
    async unlock(id) {
      // If this fails, the lease runs out.
      if (held.delete(id)) await database.query(release, id, self).catch(() => {});
    },
    async tidy() {
      await database.query("DELETE FROM segno_web_batches WHERE sent < now() - interval '1 minute'");
      await database.query("DELETE FROM segno_web_leases WHERE expires < now() - interval '1 minute'");
    },
    async close() {
      clearInterval(renewal);
      stopListening();
      await received;
    },
  };
}
