// What lies between a store and its server: connections that go silent, and poolers. Most of these tests only wait.
import { postgresStore } from "segno/store/postgres";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { eventually } from "../lib/flow/support.js";
import { hasPooler, startPooler } from "./pooler.js";
import { double, doubled, failureOf, NO_SWEEP, question, toolsFor, visit } from "./postgres-support.js";
import { sql, startPostgres } from "./postgres.js";
import { startRelay } from "./relay.js";

let server;
beforeAll(async () => void (server = await startPostgres({ fsync: "off", max_connections: 200 })));
afterAll(() => server.stop());

const SILENT = { code: "SEGNO_STORE_FAILED", message: expect.stringContaining("went silent") };

async function relayed(context, url) {
  const relay = await startRelay(url);
  context.onTestFinished(relay.close);
  return relay;
}

async function pooled(context, url, settings) {
  const pooler = await startPooler(url, settings);
  context.onTestFinished(pooler.stop);
  return pooler.url;
}

const ROUTES = [["direct", async (_, url) => url], ...(hasPooler ? [["pooled", pooled]] : [])];

describe.concurrent.each(ROUTES)("%s connections", (_, route) => {
  test.for([true, false])(
    "that go silent are reported and replaced (server told: %s)",
    async (isServerTold, context) => {
      const [open, url] = [toolsFor(context), await server.database()];
      const relay = await relayed(context, await route(context, url));
      const engine = await open.engine(relay.url, { lease: 1000 });
      await Promise.all([1, 2, 3, 4, 5].map((n) => doubled(engine, n)));
      relay.silence({ isServerTold });
      expect(await doubled(await open.engine(url, { concurrency: 0 }), 2)).toBe(4);
      expect(engine.errors[0]).toMatchObject(SILENT);
      await eventually(async () => expect(await doubled(engine, 3)).toBe(6));
    },
  );

  test("that are slow, wait for a lock or migrate are left alone", async (context) => {
    const [open, url] = [toolsFor(context), await server.database()];
    const database = await open.database(await route(context, url), { lease: 1000 });
    const holder = await open.client(url);
    await holder.query("SELECT pg_advisory_lock(1)");
    await Promise.all([
      database.query("SELECT pg_advisory_xact_lock(1)"),
      database.migrate("slow", ["SELECT pg_sleep(3)"]),
      database.query("SELECT pg_sleep(3)").then(() => holder.query("SELECT pg_advisory_unlock(1)")),
    ]);
    expect(database.errors).toEqual([]);
  });
});

describe.concurrent("silence", () => {
  test("of a listener is noticed, though nothing else uses the store", async (context) => {
    const [open, url, heard] = [toolsFor(context), await server.database(), []];
    const relay = await relayed(context, url);
    const database = await open.database(relay.url, { lease: 1000 });
    const hear = (text = "gap") => heard.push(text);
    await database.listen("news", hear, hear);
    await Promise.all([1, 2, 3].map(() => database.query("SELECT pg_sleep(0.05)")));
    relay.silence();
    await eventually(() => expect(heard).toEqual(["gap"]));
    // The idle connections went with it, so this call does not fail.
    await database.query("SELECT pg_notify('news', 'hello')");
    await eventually(() => expect(heard).toEqual(["gap", "hello"]));
    expect(database.errors).toMatchObject([SILENT]);
  });

  test("in a transaction fails it, and frees its locks", async (context) => {
    const [open, url] = [toolsFor(context), await server.database()];
    const relay = await relayed(context, url);
    const database = await open.database(relay.url, { lease: 1000 });
    const attempt = database.transaction(async ({ query }) => {
      await query("SET idle_in_transaction_session_timeout = 0");
      await query("SELECT pg_advisory_xact_lock(1)");
      relay.silence();
    });
    await expect(attempt).rejects.toMatchObject(SILENT);
    await database.query("SELECT pg_advisory_xact_lock(1)");
  });

  test("of the whole server fails calls, and the engine goes on afterwards", async (context) => {
    const relay = await relayed(context, await server.database());
    const engine = await toolsFor(context).engine(relay.url, { lease: 1000 });
    await engine.start(question, undefined, { id: "asked" });
    relay.cut();
    const failures = await Promise.all(Array.from({ length: 50 }, () => failureOf(engine.status("asked"))));
    expect(failures).toEqual(failures.map(() => expect.stringMatching(/^SEGNO_STORE_FAILED/)));
    relay.mend();
    await eventually(() => engine.signal("asked", "answer", 42));
    expect(await eventually(() => engine.result("asked"))).toBe(42);
  });

  test("is noticed by an app, whose browsers are made to connect again", async (context) => {
    const relay = await relayed(context, await server.database());
    const app = await toolsFor(context).app(relay.url);
    const page = await visit(app);
    const until = await page.stream(app);
    relay.silence();
    expect(await until("never")).toBe(false);
    expect(app.errors[0]).toMatchObject(SILENT);
    await eventually(async () => expect(await page.click(app)).toBe(204));
  });

  test("does not keep an engine or an app from closing", async (context) => {
    const [open, relay] = [toolsFor(context), await relayed(context, await server.database())];
    const [engine, app] = [await open.engine(relay.url, { lease: NO_SWEEP }), await open.app(relay.url)];
    const page = await visit(app);
    relay.cut();
    const calls = Promise.all([failureOf(engine.start(double, 1)), page.click(app)]);
    await Promise.all([engine.close({ grace: 0 }), app.close()]);
    expect((await calls)[0]).toMatch(/^SEGNO_STORE_FAILED/);
  });

  test("nor does a lock that is never freed, and the store's other users go on", async (context) => {
    const [open, url] = [toolsFor(context), await server.database()];
    const store = postgresStore(url);
    const [engine, app, holder] = [await open.engine(store), await open.app(store), await open.client(url)];
    await holder.query("BEGIN; LOCK segno_runs");
    const call = failureOf(engine.start(double, 1));
    await engine.close({ grace: 0 });
    expect(await call).toMatch(/^SEGNO_STORE_FAILED.*closing/);
    expect(await (await visit(app)).click(app)).toBe(204);
  });
});

describe.concurrent.runIf(hasPooler)("behind a pooler", () => {
  test("stores in two schemas share sessions, hear of changes, and leave nothing behind", async (context) => {
    const [open, direct] = [toolsFor(context), await server.database()];
    await sql(direct, `ALTER DATABASE ${direct.split("/").at(-1)} SET bytea_output = 'escape'`);
    const url = await pooled(context, direct, { default_pool_size: 2 });
    async function use(schema) {
      const worker = await open.engine(url, { schema, lease: NO_SWEEP });
      const client = await open.engine(url, { schema, lease: NO_SWEEP, concurrency: 0 });
      expect(await Promise.all([1, 2, 3].map((n) => doubled(client, n, `run ${n}`)))).toEqual([2, 4, 6]);
      await client.start(question, undefined, { id: schema });
      await client.signal(schema, "answer", "x".repeat(100_000));
      expect(await client.result(schema)).toHaveLength(100_000);
      expect(await failureOf(client.remove("nobody"))).toMatch(/^SEGNO_NO_RUN/);
      await client.remove("run 1");
      expect([(await client.history("run 2")).length, (await client.list()).length, worker.errors]).toEqual([2, 3, []]);
    }
    await Promise.all([use("one"), use("two")]);
    const leftovers = `SELECT current_setting('search_path') AS path, (SELECT count(*) FROM pg_prepared_statements) +
      (SELECT count(*) FROM pg_listening_channels()) AS count`;
    for (const _ of [1, 2]) expect(await sql(url, leftovers)).toEqual([{ path: '"$user", public', count: "0" }]);
  });

  test("a server's streams hear of other servers' events", async (context) => {
    const [open, direct] = [toolsFor(context), await server.database()];
    const url = await pooled(context, direct);
    const [a, b, c] = [await open.app(url), await open.app(url), await open.app(direct)];
    const page = await visit(a);
    const [onB, onC] = [await page.stream(b), await page.stream(c)];
    await page.click(a, "say");
    expect([await onB('"clipboard":"said"'), await onC('"clipboard":"said"')]).toEqual([true, true]);
    await page.click(c);
    expect(await onB(">1</p>")).toBe(true);
    await a.end(page.id);
    expect([await onB("has ended"), await onB("never"), a.errors, b.errors]).toEqual([true, false, [], []]);
  });

  test("a statement that waits in the pooler's queue is left alone", async (context) => {
    const url = await pooled(context, await server.database(), { default_pool_size: 1 });
    const database = await toolsFor(context).database(url, { lease: 1000 });
    await Promise.all([database.query("SELECT pg_sleep(4.5)"), database.query("SELECT 1")]);
  });

  test("in statement mode is refused at opening", async (context) => {
    const url = await pooled(context, await server.database(), { pool_mode: "statement" });
    expect(await failureOf(toolsFor(context).database(url))).toMatch(/^SEGNO_STORE_FAILED.*statement pooling/);
  });
});
