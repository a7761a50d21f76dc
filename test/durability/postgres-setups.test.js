// PostgreSQL as administrators set it up: roles, schemas, defaults and upgrades.
import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import path from "node:path";
import { flow, sleep } from "segno/flow";
import { postgresStore } from "segno/store/postgres";
import { sqliteStore } from "segno/store/sqlite";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { postgresLedger } from "../../dist/lib/flow/ledger/postgres.js";
import { connect } from "../../dist/lib/store/internal.js";
import { eventually } from "../lib/flow/support.js";
import { ROOT, run } from "../support/run.js";
import { double, doubled, failureOf, NO_SWEEP, question, toolsFor, visit } from "./postgres-support.js";
import { sql, startPostgres } from "./postgres.js";
import { scratchFolder } from "./support.js";

const folder = scratchFolder();
let server;
beforeAll(async () => void (server = await startPostgres({ fsync: "off" })));
afterAll(() => server.stop());

const CLI = path.join(ROOT, "dist/plugin/cli.js");
const flows = (...args) => run(process.execPath, [CLI, "flows", ...args]);
const as = (role, url) => Object.assign(new URL(url), { username: role }).href;
const nameOf = (url) => url.split("/").at(-1);
const alter = (url, setting) => sql(url, `ALTER DATABASE ${nameOf(url)} SET ${setting}`);
const restore = (url) => sql(url, readFileSync(new URL("fixtures/postgres.v1.sql", import.meta.url), "utf8"));
const schemasOf = async (url, table) =>
  (await sql(url, "SELECT schemaname FROM pg_tables WHERE tablename = $1 ORDER BY 1", [table])).map(
    (r) => r.schemaname,
  );

describe("roles", () => {
  test("the manual's grants are enough, before and after the command, and for later tables", async (context) => {
    const [open, url] = [toolsFor(context), await server.database()];
    const manual = readFileSync(path.join(ROOT, "docs/postgres.md"), "utf8");
    const [, grants] = /^```sql\n([^`]*GRANT[^`]*)^```/m.exec(manual);
    await sql(url, "CREATE ROLE admin LOGIN PASSWORD 'password'; CREATE ROLE app LOGIN PASSWORD 'password'");
    await sql(url, `GRANT CREATE ON DATABASE ${nameOf(url)} TO admin`);
    const [admin, app, schema] = [as("admin", url), as("app", url), "segno"];
    for (const opening of [open.engine, open.app])
      expect(await failureOf(opening(app, { schema }))).toMatch(
        /^SEGNO_STORE_NEEDS_MIGRATION.*segno flows migrate --store URL --schema segno$/,
      );

    expect(await flows("migrate", "--store", admin, "--schema", schema)).toMatchObject({ code: 0, stderr: "" });
    expect(await failureOf(open.engine(app, { schema }))).toMatch(/permission denied for schema segno/);
    await sql(admin, grants);
    const [engine, web] = [await open.engine(app, { schema }), await open.app(app, { schema })];
    await engine.start(question, undefined, { id: "asked" });
    await engine.signal("asked", "answer", 1);
    expect([await engine.result("asked"), await doubled(engine, 2)]).toEqual([1, 4]);
    await engine.remove("asked");
    const page = await visit(web);
    expect([await page.click(web), await web.end(page.id)]).toEqual([204, true]);
    await engine.close();
    expect([engine.errors, web.errors]).toEqual([[], []]);

    await (await open.database(admin, { schema })).migrate("later", ["CREATE TABLE segno_later (n bigint)"]);
    await (await open.database(app, { schema })).query("INSERT INTO segno_later VALUES (1)");
  });

  test("one that cannot upgrade old tables is told the command", async (context) => {
    const url = await server.database();
    await restore(url);
    await sql(url, "CREATE ROLE guest LOGIN PASSWORD 'password'; GRANT ALL ON ALL TABLES IN SCHEMA public TO guest");
    expect(await failureOf(toolsFor(context).engine(as("guest", url)))).toMatch(
      /^SEGNO_STORE_NEEDS_MIGRATION.*must be owner.*segno flows migrate/,
    );
  });
});

describe("segno flows migrate", () => {
  test("that is killed midway changes nothing, and can be run again", async (context) => {
    const url = await server.database();
    await restore(url);
    const state = () =>
      sql(
        url,
        `SELECT (SELECT json_agg(v) FROM segno_versions v) AS versions, (SELECT json_agg(r) FROM segno_runs r) AS runs,
           (SELECT count(*) FROM pg_tables) AS tables`,
      );
    const before = await state();
    // The upgrade alters segno_runs, and then stops at this lock.
    const holder = await toolsFor(context).client(url);
    await holder.query("BEGIN; LOCK segno_checkpoints");
    const child = spawn(process.execPath, [CLI, "flows", "migrate", "--store", url], { stdio: "ignore" });
    context.onTestFinished(() => child.kill("SIGKILL"));
    await eventually(async () => expect(await sql(url, "SELECT FROM pg_locks WHERE NOT granted")).toHaveLength(1));
    await new Promise((resolve) => child.on("exit", resolve).kill("SIGKILL"));
    await holder.query("COMMIT");
    expect(await state()).toEqual(before);
    expect(await flows("migrate", "--store", url)).toMatchObject({ code: 0 });
    const [after] = await state();
    expect([after.versions.length, after.runs]).toMatchObject([2, before[0].runs]);
  });

  test("makes a SQLite file, which has no schemas", async () => {
    const file = path.join(folder, "new.db");
    const calls = [[file], [file, "--schema", "a"], ["postgress://127.0.0.1/typo"]];
    const results = await Promise.all(calls.map((args) => flows("migrate", "--store", ...args)));
    expect(results.map(({ code }) => code)).toEqual([0, 2, 2]);
    const database = await connect(sqliteStore(file));
    expect(database.all("SELECT component FROM segno_versions ORDER BY 1")).toEqual([
      { component: "flow" },
      { component: "web" },
    ]);
    await database.close();
  });
});

describe("schemas", () => {
  test("of any name keep their runs and their notifications apart", async (context) => {
    const [open, url] = [toolsFor(context), await server.database()];
    const schemas = ["public", `Odd "name", '$1' \\ é`, "x".repeat(63)];
    const channels = new Set();
    for (const [n, schema] of schemas.entries()) {
      await open.engine(url, { schema, lease: NO_SWEEP });
      const client = await open.engine(url, { schema, lease: NO_SWEEP, concurrency: 0 });
      expect(await doubled(client, n, "same id")).toBe(2 * n);
      channels.add((await open.database(url, { schema })).channel("segno_runs"));
    }
    expect([channels.size, channels.has("segno_runs")]).toEqual([3, true]);
    expect(new Set(await schemasOf(url, "segno_runs"))).toEqual(new Set(schemas));
  });

  test.each(["", "x".repeat(64), "é".repeat(32), "pg_temp", "$user", "a\0", 1])("%j is no name", (schema) => {
    expect(() => postgresStore("postgres://127.0.0.1/x", { schema })).toThrow(/schema to be a name/);
  });

  test("a change of search_path never starts a second store", async (context) => {
    const [open, url] = [toolsFor(context), await server.database()];
    await alter(url, "search_path = nowhere");
    expect(await failureOf(open.engine(url))).toMatch(/^SEGNO_STORE_SCHEMA.*no schema on search_path/);
    await sql(url, "CREATE SCHEMA old; CREATE SCHEMA new");
    await alter(url, "search_path = old");
    const first = await open.engine(url);
    await doubled(first, 1, "kept");

    await alter(url, "search_path = new, old");
    expect(await (await open.engine(url)).result("kept")).toBe(2);
    await (await open.app(url)).close();

    await alter(url, "search_path = new");
    expect(await failureOf(open.engine(url))).toMatch(/^SEGNO_STORE_SCHEMA.*tables in "old"/);
    // More calls than it has connections, so that it makes some under the new path.
    expect(new Set(await Promise.all(Array.from({ length: 10 }, () => first.result("kept"))))).toEqual(new Set([2]));
    for (const table of ["segno_versions", "segno_web_history"]) expect(await schemasOf(url, table)).toEqual(["old"]);
  });
});

describe("defaults", () => {
  test.for(["repeatable read", "serializable"])("%s, escaped bytes and timeouts", async (level, context) => {
    const [open, url] = [toolsFor(context), await server.database()];
    const settings = ["bytea_output = 'escape'", "lock_timeout = 1", "statement_timeout = 200"];
    for (const setting of [`default_transaction_isolation = '${level}'`, ...settings]) await alter(url, setting);
    const [engine, ...apps] = await Promise.all([open.engine(url), open.app(url), open.app(url)]);
    const page = await visit(apps[0]);
    for (let round = 0; round < 25; round++) await Promise.all(apps.map((app) => page.click(app)));
    const sql = "SELECT current_setting('transaction_isolation') AS level FROM pg_sleep(0.25)";
    expect(await (await open.database(url)).query(sql)).toEqual([{ level: "read committed" }]);
    expect([await page.count(apps[1]), await doubled(engine, 2)]).toEqual([50, 4]);
  });

  test("an encoding holds every character, or is refused", async (context) => {
    const [open, url] = [toolsFor(context), await server.database()];
    const make = async (encoding) => {
      await sql(url, `CREATE DATABASE ${encoding} ENCODING ${encoding} LOCALE 'C' TEMPLATE template0`);
      return url.replace(/\w+$/, encoding);
    };
    expect(await failureOf(open.engine(await make("latin1")))).toMatch(/^SEGNO_STORE_UNSUITABLE.*LATIN1/);
    const engine = await open.engine(await make("sql_ascii"));
    expect([await doubled(engine, 1, "5 € 🎉"), (await engine.list())[0].id]).toEqual([2, "5 € 🎉"]);
  });

  test("a read-only database is refused, and a connection that turns so is replaced", async (context) => {
    const [open, url] = [toolsFor(context), await server.database()];
    const database = await open.database(url);
    await database.query("SET default_transaction_read_only = on");
    expect(await failureOf(database.query("CREATE TABLE notes ()"))).toMatch(/read-only/);
    await database.query("CREATE TABLE notes ()");
    await alter(url, "default_transaction_read_only = on");
    expect(await failureOf(open.engine(url))).toMatch(/^SEGNO_STORE_UNSUITABLE.*default_transaction_read_only/);
  });
});

test("no counter has 32 bits", async (context) => {
  const [open, url] = [toolsFor(context), await server.database()];
  await Promise.all([open.app(url), open.engine(url, { concurrency: 0 })]);
  expect(await sql(url, "SELECT sequencename FROM pg_sequences WHERE max_value < 2 ^ 53")).toEqual([]);
  await sql(url, "SELECT setval(oid, 5000000000) FROM pg_class WHERE relkind = 'S'");
  const engine = await open.engine(url);
  expect([await doubled(engine, 1, "a"), await doubled(engine, 9, "a"), await doubled(engine, 2)]).toEqual([2, 2, 4]);
  expect([(await engine.list({ after: "a" })).length, engine.errors]).toEqual([1, []]);
});

describe("a transaction", () => {
  test("whose deferred or caught statement fails commits nothing", async (context) => {
    const database = await toolsFor(context).database(await server.database());
    await database.query("CREATE TABLE notes (n integer PRIMARY KEY)");
    const insert = "INSERT INTO notes VALUES ($1)";
    const bodies = [
      async ({ defer }) => [1, 1].forEach((n) => defer(insert, n)),
      async ({ query }) => (await query(insert, 1), query(insert, 1).catch(() => {})),
    ];
    for (const body of bodies) expect(await failureOf(database.transaction(body))).toMatch(/duplicate key/);
    await database.query(insert, 2);
    expect(await database.query("SELECT n FROM notes")).toEqual([{ n: 2 }]);
  });
});

describe("saves of steps", () => {
  async function held(context, ids) {
    const [open, url] = [toolsFor(context), await server.database()];
    const client = await open.engine(url, { concurrency: 0 });
    for (const id of ids) await client.start(question, undefined, { id });
    await sql(url, "UPDATE segno_runs SET owner = 'me', wake_at = 1000");
    const ledger = await postgresLedger(await open.database(url));
    await ledger.attend([], { lease: 1000, changed() {}, failed() {} });
    context.onTestFinished(ledger.close);
    const checkpoint = { event: "saved", waitingFor: [], snapshot: new Uint8Array(1), finished: "" };
    const advance = (id, seq, at, fence = 0) =>
      ledger.advance({ id, fence, oldest: 0, owner: "me" }, { ...checkpoint, seq, at }, 0, 1);
    return { open, url, advance };
  }

  test("share a commit, and pass over a run that is locked or lost", async (context) => {
    const ids = ["a", "b", "c", "d", "locked", "lost", "e"];
    const { open, url, advance } = await held(context, ids);
    await (await open.client(url)).query("BEGIN; SELECT FROM segno_runs WHERE id = 'locked' FOR UPDATE");
    const saved = await Promise.all(ids.map((id) => advance(id, 1, 0, Number(id === "lost"))));
    expect(saved.map((news) => news?.id)).toEqual(["a", "b", "c", "d", undefined, undefined, "e"]);
    const commits = "SELECT string_agg(run, '' ORDER BY run) AS runs FROM segno_checkpoints WHERE seq = 1";
    expect((await sql(url, `${commits} GROUP BY xmin::text ORDER BY 1`)).map(({ runs }) => runs)).toEqual([
      "a",
      "b",
      "c",
      "de",
    ]);
  });

  test("renew a lease that is half over", async (context) => {
    const { url, advance } = await held(context, ["early", "late"]);
    await Promise.all([advance("early", 1, 400), advance("late", 1, 600)]);
    expect(await sql(url, "SELECT wake_at::integer FROM segno_runs ORDER BY id")).toEqual([
      { wake_at: 1000 },
      { wake_at: 1600 },
    ]);
  });
});

describe("wake-ups", () => {
  test("reach an engine that has the flow, for a start, and for a timer that a closed engine left", async (context) => {
    const nap = flow("nap", () => {
      "use cps";
      sleep(300);
      return "awake";
    });
    const [open, url] = [toolsFor(context), await server.database()];
    const options = { flows: [nap], lease: NO_SWEEP };
    const first = await open.engine(url, options);
    const client = await open.engine(url, { ...options, concurrency: 0 });
    const id = await client.start(nap);
    await eventually(async () => expect((await client.status(id)).status).not.toBe("running"));
    await open.engine(url, options);
    await first.close();
    expect(await client.result(id)).toBe("awake");
  });

  test("are shared, outlast a close, and go only to those who have the flow", async (context) => {
    const [open, url, heard] = [toolsFor(context), await server.database(), []];
    const [client, listener] = [await open.engine(url, { concurrency: 0 }), await open.client(url)];
    await listener.on("notification", ({ payload }) => heard.push(payload)).query("LISTEN segno_due");
    const [ledger, due] = [await postgresLedger(await open.database(url)), []];
    await ledger.attend(["question"], { changed() {}, failed() {}, due: (wakeAt) => due.push(wakeAt) });
    context.onTestFinished(ledger.close);
    await sql(url, "NOTIFY segno_due, 'from a stranger'");
    await Promise.all(Array.from({ length: 100 }, (_, n) => client.start(double, n)));
    const { createdAt } = await client.status(await client.start(question));
    await client.close();
    await eventually(() => expect([due, heard.at(-1)]).toEqual([[+createdAt], expect.stringContaining("question")]));
    expect(heard.length).toBeLessThan(100);
  });
});
