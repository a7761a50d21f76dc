import { readFileSync } from "node:fs";
import path from "node:path";
import Libsql from "libsql";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { wait } from "segno";
import { memoryStore } from "segno/flow";
import { postgresStore } from "segno/flow/postgres";
import { sqliteStore } from "segno/flow/sqlite";
import { after, barrier, call, copy, publish, subscribe, virtualClock } from "segno/web";
import { sql, startPostgres } from "../durability/postgres.js";
import { appOf, counter, question, sample, Tab } from "../lib/web/support.js";
import { folderWith } from "../support/folder.js";
import { shop } from "./fixtures/shop.js";

let postgres;
beforeAll(async () => void (postgres = await startPostgres({ fsync: "off" })));
afterAll(() => postgres.stop());

/** Each makes an empty database, and gives a way to open it and a way to run SQL in it. */
const PLACES = {
  async memory() {
    const store = memoryStore();
    return { store: () => store };
  },
  async sqlite() {
    const file = path.join(folderWith({}), "web.db");
    function run(text) {
      const database = new Libsql(file);
      try {
        return text.startsWith("SELECT") ? database.prepare(text).all() : database.exec(text);
      } finally {
        database.close();
      }
    }
    return { store: () => sqliteStore(file), run };
  },
  async postgres() {
    const url = await postgres.database();
    return { store: () => postgresStore(url), run: (text) => sql(url, text) };
  },
};

const collector = sample({
  flow() {
    "use cps";
    const got = [];
    for (;;) {
      got.push(call(question, { text: `[${got.join()}]` }));
      if (got.at(-1) === "pay") barrier();
    }
  },
});

const TOPIC = "odd \0 ' $1 \ud800";
const listener = sample({
  init: () => ({ log: "" }),
  start: () => [subscribe(TOPIC, "note"), after(5000, "note", "T")],
  handle: { note: ({ state }, item) => ({ log: state.log + item }), say: () => [publish(TOPIC, "S"), copy("said")] },
});

const pages = { "/": collector, "/listen": listener, "/count": counter, "/shop": shop };

describe.each(Object.keys(PLACES))("in %s", (kind) => {
  test("a flow in mid-call survives a restart, with its history and its barrier", async () => {
    const { store } = await PLACES[kind]();
    const start = () => appOf({ pages, store: store(), limits: { history: 2 } });
    const tab = await Tab.open(await start());
    const restart = async () => (await tab.app.close(), (tab.app = await start()));
    for (const text of ["a", "b", "c"]) await tab.fire("ok", text);
    await restart();
    expect([await tab.text(), await tab.go(0), await tab.go(1), await tab.text()]).toEqual(["[a,b,c]", 3, 1, "[a]"]);
    await restart();
    expect([await tab.go(3), await tab.text(), await tab.go(2)]).toEqual([3, "[a,b,c]", 2]);
    await tab.fire("ok", "d");
    await tab.fire("ok", "pay");
    await restart();
    expect([await tab.go(3), await tab.text(), tab.app.errors]).toEqual([4, "[a,b,d,pay]", []]);
  });

  test("timers and subscriptions survive a restart, with no browser to wake them", async () => {
    const { store } = await PLACES[kind]();
    const tab = await Tab.open(await appOf({ pages, store: store() }), "/listen");
    await tab.app.close();
    const app = (tab.app = await appOf({ pages, store: store(), clock: virtualClock(4000) }));
    expect([await app.publish(TOPIC, "P"), await app.publish("other")]).toEqual([1, 0]);
    await app.clock.advance(1000);
    await expect.poll(async () => (await app.inspect(tab.id)).stack[0].state).toEqual({ log: "PT" });
  });

  test("apps of different names are apart, and an expired conversation leaves nothing", async () => {
    const { store, run } = await PLACES[kind]();
    const app = await appOf({ pages, store: store(), limits: { idle: 30, conversations: 1 } });
    const other = await appOf({ pages, store: store(), name: "other" });
    const tab = await Tab.open(app, "/listen");
    await tab.fire("note");
    expect((await Tab.open(app)).response.status).toBe(503);
    expect([await other.publish(TOPIC), await other.conversations(), await other.end(tab.id)]).toEqual([0, [], false]);
    await expect.poll(() => app.clock.advance(10).then(app.conversations)).toEqual([]);
    expect([await app.publish(TOPIC), (await tab.post("sg1.say")).status, app.errors]).toEqual([0, 410, []]);
    for (const table of run ? ["conversations", "history", "subscriptions"] : [])
      expect(await run(`SELECT * FROM segno_web_${table}`)).toEqual([]);
  });
});

describe.each(["sqlite", "postgres"])("the tables in %s", (kind) => {
  test("of version 1 open, and their conversation goes on", async () => {
    const { store, run } = await PLACES[kind]();
    await run(readFileSync(new URL(`fixtures/version-1.${kind}.sql`, import.meta.url), "utf8"));
    const app = await appOf({ pages, store: store() });
    const [{ id }] = await app.conversations();
    const tab = Object.assign(new Tab(), { app, id, path: "/", cookie: `segno_owner=${"o".repeat(22)}` });
    app.mount("/", shop);
    await app.publish("news", "news");
    await app.clock.advance(1000);
    await expect.poll(() => tab.text()).toBe("news,timer Add a note");
    await tab.fire("done");
    expect(await tab.text()).toBe("tea noted 5 news,timer end");
    await tab.go(0);
    for (const event of ["pick.1", "pay", "done"]) await tab.fire(event);
    expect([await tab.text(), app.errors]).toEqual(["cake noted 5 end", []]);
  });

  test("of a later version are refused", async () => {
    const { store, run } = await PLACES[kind]();
    await (await appOf({ store: store() })).close();
    await run("UPDATE segno_versions SET version = 99 WHERE component = 'web'");
    await expect(appOf({ store: store() })).rejects.toMatchObject({ code: "SEGNO_STORE_TOO_NEW" });
  });

  test("keep the last good state when the next cannot be saved", async () => {
    const root = sample({ handle: { bad: () => ({ weak: new WeakSet() }), good: () => ({ n: 1 }) } });
    const app = await appOf({ pages: { "/": root }, store: (await PLACES[kind]()).store() });
    const tab = await Tab.open(app);
    expect([(await tab.fire("bad")).status, (await tab.fire("good")).status, await tab.text()]).toEqual([
      500,
      200,
      "{n:1}",
    ]);
    expect(app.errors).toMatchObject([{ code: "SEGNO_UNSTORABLE" }]);
  });
});

test("a second server on one SQLite file cannot overwrite the first one's event", async () => {
  const { store } = await PLACES.sqlite();
  let finish;
  const root = sample({
    handle: { slow: () => new Promise((resolve) => (finish = resolve)), quick: () => ({ by: "b" }) },
  });
  const [a, b] = [
    await appOf({ pages: { "/": root }, store: store() }),
    await appOf({ pages: { "/": root }, store: store() }),
  ];
  const tab = await Tab.open(a);
  const slow = tab.post("sg1.slow");
  await a.clock.advance(0);
  await Object.assign(new Tab(), tab, { app: b }).post("sg1.quick");
  finish({ by: "a" });
  expect([(await slow).status, await tab.text()]).toEqual([500, "{by:b}"]);
  expect(a.errors).toMatchObject([{ code: "SEGNO_WEB_CONFLICT" }]);
});

describe("two servers on PostgreSQL", () => {
  async function pair(more) {
    const place = await PLACES.postgres();
    const clock = virtualClock();
    const [a, b] = await Promise.all(
      [1, 2].map(() => appOf({ pages: { ...pages, ...more }, store: place.store(), clock })),
    );
    return { ...place, a, b, clock };
  }
  const on = (app, tab) => Object.assign(new Tab(), tab, { app });

  test("take turns at one conversation, and each one's streams hear of the other's events", async () => {
    const { a, b } = await pair();
    const tab = await Tab.open(a);
    const stream = await on(b, tab).stream();
    await stream.next();
    const long = "x".repeat(9000);
    for (const [app, text] of [
      [a, "a"],
      [b, "b"],
      [a, long],
    ]) {
      await on(app, tab).fire("ok", text);
      expect(await stream.until(`${text}]`)).not.toContain("whole");
    }
    expect([await on(b, tab).go(1), await on(a, tab).text()]).toEqual([1, "[a]"]);
    await a.end(tab.id);
    await stream.until("has ended");
    expect([await stream.next(), (await on(b, tab).post("sg3.ok")).status]).toEqual([undefined, 410]);
  });

  test("lose no event, and run a double click's payment once", async () => {
    let charges = 0;
    const charge = async () => void charges++;
    const checkout = sample({
      flow() {
        "use cps";
        call(question);
        wait(charge());
        call(question, { text: "paid" });
      },
    });
    const { a, b } = await pair({ "/pay": checkout });
    const [counting, paying] = [await Tab.open(a, "/count"), await Tab.open(b, "/pay")];
    const many = (tab, key) => Array.from({ length: 20 }, (_, n) => on(n % 2 ? a : b, tab).post(key));
    await Promise.all([...many(counting, "sg1.add"), ...many(paying, "sg2.ok")]);
    expect([await counting.text(), await paying.text(), charges, a.errors, b.errors]).toEqual([
      "20",
      "paid",
      1,
      [],
      [],
    ]);
  });

  test("share publishes, fire each timer once, and take over from a server that has gone", async () => {
    const { a, b, clock, run } = await pair();
    const [first, second] = [await Tab.open(a, "/listen"), await Tab.open(b, "/listen")];
    const [elsewhere, stream] = [await on(b, first).stream(), await second.stream()];
    await elsewhere.next();
    await first.post("sg1.say");
    await Promise.all([elsewhere.until('"clipboard":"said"'), stream.until("{log:S}")]);
    await a.close();
    await run(
      `INSERT INTO segno_web_leases VALUES ('${first.id}', 'a dead server', now() + interval '200 milliseconds')`,
    );
    const logs = () => Promise.all([first, second].map((tab) => on(b, tab).text()));
    await expect.poll(() => clock.advance(1000).then(logs), { timeout: 20_000 }).toEqual(["{log:ST}", "{log:ST}"]);
    expect([a.errors, b.errors]).toEqual([[], []]);
  });

  test("go on after the database has been down", async () => {
    const { a, b } = await pair();
    const tab = await Tab.open(a, "/count");
    const stream = await on(b, tab).stream();
    await postgres.restart(async () => expect((await tab.post("sg1.add")).status).toBe(500));
    // Events may have been missed meanwhile, so the browser is made to connect again.
    await expect(stream.until("never")).rejects.toThrow(/ended/);
    const reconnect = () => on(b, tab).stream({ "last-event-id": "1" });
    const again = await reconnect();
    await tab.post("sg1.add");
    // Losing the database and finding it again can each end a stream, and a browser connects again after both.
    await again.until(">1</p>").catch(async () => (await reconnect()).until(">1</p>"));
    expect(a.errors).toMatchObject([{ code: "SEGNO_STORE_FAILED" }]);
  });
});
