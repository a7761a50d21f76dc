// Old data, a full disk, and lost connections.
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { connect as dial, createServer } from "node:net";
import path from "node:path";
import Sqlite from "libsql";
import { all, child, flow, openEngine, step, waitFor } from "segno/flow";
import { postgresStore } from "segno/flow/postgres";
import { sqliteStore } from "segno/flow/sqlite";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { connect } from "../../dist/lib/store/internal.js";
import { eventually, gate } from "../lib/flow/support.js";
import { run, runFile } from "../support/run.js";
import { flows } from "./fixtures/flows.js";
import { large, TEXT, wide } from "./fixtures/large.js";
import { sql, startPostgres } from "./postgres.js";
import { scratchFolder } from "./support.js";

const folder = scratchFolder();
let server;
let files = 0;
beforeAll(async () => void (server = await startPostgres({ fsync: "off" })));
afterAll(() => server.stop());

async function open(options) {
  const engine = await openEngine(options);
  onTestFinished(() => engine.close({ grace: 0 }));
  return engine;
}

const question = flow("question", () => {
  "use cps";
  return waitFor("answer");
});

const STORES = {
  sqlite: {
    create: async () => path.join(folder, `${++files}.db`),
    execute: async (file, text) => void new Sqlite(file).exec(text),
    store: sqliteStore,
  },
  postgres: { create: () => server.database(), execute: sql, store: postgresStore },
};

describe.each(Object.entries(STORES))("%s", (kind, { create, execute, store }) => {
  async function restored(version = 1) {
    const place = await create();
    await execute(place, readFileSync(path.join(import.meta.dirname, `fixtures/${kind}.v${version}.sql`), "utf8"));
    return place;
  }

  test.each([1, 2, 3])("the runs of a version %i store go on to their ends", async (version) => {
    const engine = await open({ flows: [...flows, large, wide], store: store(await restored(version)) });
    if (version >= 3) {
      await engine.signal("large", "go");
      for (let i = 0; i < 65; i++) await engine.signal("wide", "go".repeat(120), i);
    }
    for (const id of ["child", "handled", "handled late", "cancelled", "escaping"]) await engine.signal(id, "go", id);
    const ends = {};
    for (const { id } of await engine.list()) ends[id] = await engine.result(id).catch(String);
    expect(ends).toEqual({
      simple: [new Set([1n]), "called"],
      waiting: [2, new Date(5)],
      branching: ["done", "timed out", "child", undefined],
      child: "child",
      handled: ["handled", "next"],
      "handled late": ["handled late", "next"],
      cancelled: 'SegnoError: The run "cancelled" was cancelled. Its clean-up failed: cleaned up',
      escaping: "escaped",
      completed: "yes",
      failed: "RangeError: declined",
      new: ["new", "called"],
      ...(version >= 3 && {
        large: [TEXT, Array.from({ length: 150 }, (_, id) => ({ id }))],
        wide: Array.from({ length: 65 }, (_, i) => i),
      }),
    });
  });

  test("a version 1 store gives the inputs whose first checkpoint it had kept, and keeps them for good", async () => {
    const place = await restored();
    const engine = await open({ flows, store: store(place), history: 1 });
    await engine.result("simple");
    await engine.result("waiting");
    const database = await connect(store(place));
    onTestFinished(() => database.close());
    const starts = "SELECT run FROM segno_checkpoints WHERE seq = 0 AND run IN ('simple', 'waiting')";
    expect(await (database.all ?? database.query)(starts)).toEqual([{ run: "simple" }]);
    await engine.result("new");
    expect((await engine.history("new")).map(({ seq }) => seq)).toEqual([1]);
    expect(
      await (database.all ?? database.query)("SELECT seq FROM segno_checkpoints WHERE run = 'new' ORDER BY seq"),
    ).toEqual([{ seq: 0 }, { seq: 1 }]);
  });

  test("what a run remembers of its steps does not grow with its age", async () => {
    const counting = flow("counting", () => {
      "use cps";
      for (let i = 0; i < 200; i++) step(`item ${i}`, () => {});
    });
    const place = await create();
    const engine = await open({ flows: [counting], store: store(place), history: 1 });
    await engine.result(await engine.start(counting));
    const database = await connect(store(place));
    onTestFinished(() => database.close());
    const [{ size }] = await (database.all ?? database.query)(
      "SELECT max(length(finished)) AS size FROM segno_checkpoints",
    );
    expect(size).toBeGreaterThan(100);
    expect(size).toBeLessThan(500);
  });

  test("a run that an engine of the first release parks is taken back", async () => {
    const place = await create();
    const engine = await open({ flows: [question], store: store(place), lease: 100 });
    const id = await engine.start(question);
    await eventually(async () => expect((await engine.status(id)).status).toBe("waiting"));
    await execute(place, "UPDATE segno_runs SET status = 'parked', error = 'too new'");
    await engine.signal(id, "answer", 42);
    await eventually(async () => expect((await engine.status(id)).status).toBe("completed"));
  });

  test.each([1, 2])("the commands that only read leave a version %i store as it is", async (version) => {
    const place = await restored(version);
    const flowsCommand = async (...args) =>
      JSON.parse(
        (await run(process.execPath, ["dist/plugin/cli.js", "flows", ...args, "--store", place, "--json"])).stdout,
      );
    const [runs, shown, report] = await Promise.all([
      flowsCommand("list", "--after", "branching"),
      flowsCommand("show", "waiting"),
      flowsCommand("check", "test/durability/fixtures/flows.js"),
    ]);
    expect(runs.map(({ id }) => id)).toContain("handled");
    expect([shown.history.length, shown.stacks.length]).toEqual([2, 1]);
    expect(report).toMatchObject({ checked: 9, problems: [] });
    const database = await connect(store(place));
    onTestFinished(() => database.close());
    expect(await database.version("flow")).toBe(version);
  });

  test("a newer store is refused", async () => {
    const place = await restored();
    await execute(place, "UPDATE segno_versions SET version = 1000");
    await expect(openEngine({ flows, store: store(place) })).rejects.toMatchObject({ code: "SEGNO_STORE_TOO_NEW" });
  });

  test("a damaged snapshot parks its run alone, which a rewind saves", async () => {
    const place = await restored();
    await execute(
      place,
      `UPDATE segno_checkpoints SET snapshot = substr(snapshot, 1, 99) WHERE run = 'simple' AND seq = 1`,
    );
    const engine = await open({ flows, store: store(place), onError() {} });
    await expect(engine.result("simple")).rejects.toThrow(/is parked.*(truncated|cut short)/);
    expect(await engine.result("new")).toEqual(["new", "called"]);
    await engine.rewind("simple", 0);
    expect(await engine.result("simple")).toEqual([new Set([1n]), "called"]);
  });

  test("engines on connections of their own hear of each other's writes without a sweep", async () => {
    const door = gate();
    const busy = flow("busy", () => {
      "use cps";
      const answer = waitFor("first");
      all([() => step("slow", (context) => door.pass(context)), () => door.open(waitFor("second"))]);
      return answer;
    });
    const hanging = flow("hanging", () => {
      "use cps";
      step("hang", (context) => (door.pass(context), new Promise(() => {})));
    });
    const place = await create();
    const options = { flows: [busy, hanging], lease: 3_600_000 };
    const [client] = await Promise.all(
      [0, 5].map((concurrency) => open({ ...options, concurrency, store: store(place) })),
    );
    const id = await client.start(busy);
    const result = client.result(id);
    await eventually(async () => expect((await client.status(id)).status).toBe("waiting"));
    await client.signal(id, "first", 42);
    await door.reached();
    await client.signal(id, "second");
    expect(await result).toBe(42);

    const stuck = await client.start(hanging);
    await door.reached(2);
    await client.rewind(stuck, 0);
    await door.reached(3);
    await client.cancel(stuck);
    await expect(client.result(stuck)).rejects.toMatchObject({ code: "SEGNO_RUN_CANCELLED" });
    expect(door.calls.map(({ signal }) => signal.aborted)).toEqual([false, true, true]);
  });

  test("a step that outlasts the lease keeps its run, though another engine opens", async () => {
    const door = gate();
    const slow = flow("slow", () => {
      "use cps";
      return step("slow", (context) => door.pass(context));
    });
    const place = await create();
    const options = { flows: [slow], lease: 1500 };
    const first = await open({ ...options, store: store(place) });
    const id = await first.start(slow);
    await door.reached();
    const database = await connect(store(place));
    onTestFinished(() => database.close());
    const lease = async () => (await (database.all ?? database.query)("SELECT wake_at, fence FROM segno_runs"))[0];
    const granted = await lease();
    await open({ ...options, store: store(place) });
    await eventually(async () => expect((await lease()).wake_at).toBeGreaterThan(granted.wake_at + options.lease));
    expect([(await lease()).fence, door.calls.length]).toEqual([granted.fence, 1]);
    door.open("done");
    expect(await first.result(id)).toBe("done");
  });
});

/** A flow whose one step gives `size` bytes, which then have to be stored. */
function hoarder(door) {
  return flow("hoarder", (size) => {
    "use cps";
    const hoard = step("fetch", (context) => door.pass(context).then(() => "x".repeat(size)));
    return step("count", () => hoard.length);
  });
}

test("a full disk is reported, loses nothing that was acknowledged, and repeats no step", async () => {
  const [door, errors] = [gate(), []];
  const big = hoarder(door);
  const store = sqliteStore(path.join(folder, "full.db"));
  const engine = await open({ flows: [big, question], store, onError: (error) => errors.push(error) });
  const database = await connect(store);
  onTestFinished(() => database.close());
  const [id, asked] = [await engine.start(big, 100_000), await engine.start(question)];
  await door.reached();

  database.get(`PRAGMA max_page_count = ${database.get("PRAGMA page_count").page_count}`);
  const writes = [engine.signal(asked, "answer", "x".repeat(100_000)), engine.signal(asked, "answer", "small")];
  const full = { code: "SEGNO_STORE_FAILED", message: expect.stringContaining("disk is full") };
  expect(await Promise.allSettled(writes)).toMatchObject([{ reason: full }, { status: "fulfilled" }]);
  door.open();
  await eventually(() => expect(errors).toMatchObject([full]));

  database.get("PRAGMA max_page_count = 1000000");
  expect([await engine.result(id), await engine.result(asked), door.calls.length]).toEqual([100_000, "small", 1]);
});

test("while PostgreSQL is down calls fail, and a step's result is held until it is back", async () => {
  const [door, errors] = [gate(), []];
  const small = hoarder(door);
  const store = postgresStore(await server.database());
  const engine = await open({ flows: [small], store, onError: (error) => errors.push(error.code) });
  const id = await engine.start(small, 3);
  const result = engine.result(id);
  await door.reached();
  await server.restart(async () => {
    door.open();
    await expect(engine.start(small, 1)).rejects.toMatchObject({ code: "SEGNO_STORE_FAILED" });
    await eventually(() => expect(errors).toContain("SEGNO_STORE_FAILED"));
  });
  expect([await result, door.calls.length]).toEqual([3, 1]);
});

/** Stands between an engine and the test's server, and hangs up in place of every `period`th answer to a write. */
async function flakyLink(url, period) {
  const link = { cuts: 0, writes: 0, isFlaky: false };
  const proxy = createServer((near) => {
    const far = dial(new URL(url).port, "127.0.0.1");
    let isAdvancing = false;
    for (const socket of [near, far]) socket.on("error", () => {}).on("close", () => (near.destroy(), far.destroy()));
    near.on("data", (data) => ((isAdvancing = data.includes("SGNO")), far.write(data)));
    far.on("data", (data) => {
      const isAnswer = data.includes("COMMIT\0") || (isAdvancing && data.includes("SELECT 1\0"));
      if (!link.isFlaky || !isAnswer || ++link.writes % period !== 0) return near.write(data);
      link.cuts++;
      far.destroy();
    });
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void proxy.close());
  return Object.assign(link, { url: Object.assign(new URL(url), { port: proxy.address().port }).href });
}

test("a commit whose answer is lost is not applied twice", async () => {
  const calls = [];
  const leaf = flow("leaf", (n) => {
    "use cps";
    return step("leaf", () => (calls.push(`leaf ${n}`), n));
  });
  const root = flow("root", () => {
    "use cps";
    const count = (n) => step("count", () => (calls.push(`count ${n}`), n));
    return [[1, 2, 3, 4, 5, 6].map(count), waitFor("n"), child(leaf, 7), waitFor("n"), count(8)];
  });
  const link = await flakyLink(await server.database(), 3);
  const options = { flows: [root, leaf], lease: 500, onError() {} };
  const client = await open({ ...options, store: postgresStore(link.url), concurrency: 0 });
  const id = await client.start(root);
  for (const n of ["a", "b"]) await client.signal(id, "n", n);
  await open({ ...options, store: postgresStore(link.url) });
  link.isFlaky = true;
  expect(await client.result(id)).toEqual([[1, 2, 3, 4, 5, 6], "a", 7, "b", 8]);
  expect([calls.length, new Set(calls).size, (await client.list()).length]).toEqual([8, 8, 2]);
  expect(link.cuts).toBeGreaterThan(2);
});

test("a step that kills a lone SQLite engine is put off, and the other runs go on", async () => {
  const program = path.join(folder, "fatal.mjs");
  writeFileSync(
    program,
    `import { flow, openEngine, step, virtualClock } from "segno/flow";
     import { sqliteStore } from "segno/flow/sqlite";
     const task = flow("task", (isFatal) => { "use cps"; return step("work", () => (isFatal ? process.exit(9) : "done")); });
     let onError;
     const reported = new Promise((resolve) => (onError = resolve));
     const engine = await openEngine({ flows: [task], store: sqliteStore(process.argv[2]), clock: virtualClock(), onError });
     await engine.start(task, true, { id: "fatal" });
     console.log((await reported).code, await engine.result(await engine.start(task, false)));
     await engine.close();`,
  );
  const file = await STORES.sqlite.create();
  expect(await runFile(program, [file])).toMatchObject({ code: 9 });
  await STORES.sqlite.execute(file, "UPDATE segno_runs SET crashes = 8");
  expect(await runFile(program, [file])).toMatchObject({ code: 9 });
  expect(await runFile(program, [file])).toEqual({ code: 0, stdout: "SEGNO_RUN_CRASHES done\n", stderr: "" });
});

test.each(Object.keys(STORES))("a process on %s lives while it awaits a result, and ends after close", async (kind) => {
  const program = path.join(folder, `${kind}.mjs`);
  writeFileSync(
    program,
    `import { flow, openEngine, sleep } from "segno/flow";
     import { ${kind}Store as store } from "segno/flow/${kind}";
     const nap = flow("nap", (ms) => { "use cps"; sleep(ms); return "awake"; });
     const engine = await openEngine({ flows: [nap], store: store(process.argv[2]) });
     await engine.start(nap, 3_600_000);
     console.log(await engine.result(await engine.start(nap, 50)));
     await engine.close();`,
  );
  expect(await runFile(program, [await STORES[kind].create()])).toEqual({ code: 0, stdout: "awake\n", stderr: "" });
});

test("a version 1 store in LATIN1 opens, and records an error with any characters", async () => {
  const url = await server.database();
  await sql(url, "CREATE DATABASE latin ENCODING 'LATIN1' LC_COLLATE 'C' LC_CTYPE 'C' TEMPLATE template0");
  const latin = url.replace(/\w+$/, "latin");
  await sql(latin, readFileSync(path.join(import.meta.dirname, "fixtures/postgres.v1.sql"), "utf8"));
  const bill = flow("bill", () => {
    "use cps";
    step("count €", () => {});
    step("charge €", () => Promise.reject(new Error("5 € is overdue")));
  });
  const engine = await open({ flows: [bill, ...flows], store: postgresStore(latin) });
  expect(await engine.result("new")).toEqual(["new", "called"]);
  await expect(engine.result(await engine.start(bill, undefined, { id: "é" }))).rejects.toThrow("5 € is overdue");
  expect((await engine.status("é")).error).toBe(String.raw`5 \u20ac is overdue`);
  expect((await engine.history("é"))[1].waitingFor).toEqual([{ kind: "step", name: "count €" }]);
});

test("a command refuses a schema that has no tables, and makes none", async () => {
  const url = await server.database();
  const { code, stderr } = await run(process.execPath, [
    "dist/plugin/cli.js",
    "flows",
    "list",
    "--store",
    url,
    "--schema",
    "typo",
  ]);
  expect([code, stderr]).toEqual([2, expect.stringContaining("The schema typo has no")]);
  expect(await sql(url, "SELECT FROM pg_namespace WHERE nspname = 'typo'")).toEqual([]);
});
