// Edited source, in workers that are processes of their own.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { flow, openEngine } from "segno/flow";
import { postgresStore } from "segno/flow/postgres";
import { sqliteStore } from "segno/flow/sqlite";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { eventually } from "../lib/flow/support.js";
import { scratchFolder } from "./support.js";
import { startPostgres } from "./postgres.js";

const folder = scratchFolder();
let server;
let sites = 0;
beforeAll(async () => void (server = await startPostgres({ fsync: "off" })));
afterAll(() => server.stop());

const REGISTER = new URL("../../dist/plugin/register.js", import.meta.url).href;
const STORES = { sqlite: sqliteStore, postgres: postgresStore };

/** A client needs only the name. */
const job = flow("job", () => {
  "use cps";
});

/** A store, a client of it, and a way to start workers. `acts` has `[run, act, release]` for each step, as they report. */
async function site(kind) {
  const cwd = path.join(folder, `${++sites}`);
  mkdirSync(cwd);
  const place = kind === "sqlite" ? path.join(cwd, "runs.db") : await server.database();
  const client = await openEngine({ flows: [job], store: STORES[kind](place), concurrency: 0 });
  onTestFinished(() => client.close());
  const [acts, errors] = [[], []];

  async function worker(release, code, migration = "undefined") {
    writeFileSync(
      path.join(cwd, "app.mjs"),
      `import { all, flow, openEngine, step, waitFor } from "segno/flow";
       import { ${kind}Store as store } from "segno/flow/${kind}";
       const act = (run, name) => new Promise((go) => process.send({ act: [run, name, "${release}"] }, () => go(name)));
       ${code}
       const onError = (error) => process.send({ error: error.message });
       const options = { flows: [job], store: store(process.argv[2]), concurrency: 4, lease: 4000, onError };
       const engine = await openEngine({ ...options, migration: ${migration} });
       process.on("message", () => engine.close().then(() => process.disconnect()));
       process.on("disconnect", () => process.exit());
       process.send({ isOpen: true });`,
    );
    const stdio = ["ignore", "inherit", "inherit", "ipc"];
    const child = spawn(process.execPath, ["--import", REGISTER, "app.mjs", place], { cwd, stdio });
    const closed = once(child, "close");
    onTestFinished(() => (child.kill("SIGKILL"), closed));
    await new Promise((resolve, reject) => {
      child.on("message", ({ act, error }) => (act ? acts.push(act) : error ? errors.push(error) : resolve()));
      void closed.then(() => reject(new Error("The worker ended.")));
    });
    return { stop: () => (child.send("stop"), closed), kill: () => (child.kill("SIGKILL"), closed) };
  }

  const rests = (id) => eventually(async () => expect((await client.status(id)).status).toBe("waiting"));
  const actsOf = (id) => acts.filter(([run]) => run === id).map(([, name]) => name);
  return { client, worker, rests, acts, actsOf, errors };
}

const take = (name) => `step("${name}", ({ runId }) => act(runId, "${name}"))`;
const define = (body) => `const job = flow("job", (input) => { "use cps"; ${body} });`;

describe.each(Object.keys(STORES))("%s", (kind) => {
  test("a new step reads an input that the run had dropped", async () => {
    const { client, worker, rests } = await site(kind);
    const old = await worker("old", define(`waitFor("go"); return "old";`));
    await rests(await client.start(job, { n: 7 }, { id: "run" }));
    await old.stop();
    await worker("new", define(`waitFor("go"); return step("read", () => input.n);`));
    await client.signal("run", "go");
    expect(await client.result("run")).toBe(7);
  });

  test("a finished step that moves into a later function parks the run, until a migration decides", async () => {
    const { client, worker, rests, actsOf } = await site(kind);
    const versionWith = (early, late) => `
      function prepare() { "use cps"; ${early}; ${take("pack")}; }
      function finish() { "use cps"; let paid; ${late}; ${take("ship")}; return paid; }
      const phases = [prepare, finish];
      ${define(`const [first, last] = phases; waitFor("begin"); first(); waitFor("go"); return [last()];`)}`;
    const moved = versionWith("", `paid = ${take("charge")}`);
    const old = await worker("old", versionWith(take("charge"), ""));
    for (const id of ["given", "again", "rewound"]) {
      await client.start(job, id, { id });
      await client.signal(id, "begin");
      await eventually(async () => expect((await client.status(id)).waitingFor).toMatchObject([{ name: "go" }]));
      await rests(id);
    }
    await old.stop();
    await client.fork("given", undefined, { id: "fork" });
    await client.rewind("rewound", 1);
    await client.signal("rewound", "begin");

    const unaided = await worker("new", moved);
    for (const id of ["given", "again", "fork", "rewound"]) await client.signal(id, "go");
    for (const id of ["given", "again", "fork"])
      await expect(client.result(id)).rejects.toThrow(/is parked.*finished a step "charge".*step: \(\{ name/);
    expect(await client.result("rewound")).toEqual(["charge"]);
    await unaided.stop();

    await worker(
      "new",
      moved,
      `{ step: ({ name, run }) => run.id === "again" ? "again" : { value: name + " " + run.input } }`,
    );
    const results = await Promise.all(["given", "fork", "again"].map((id) => client.result(id)));
    expect(results).toEqual([["charge given"], ["charge given"], ["charge"]]);
    await eventually(() =>
      expect(["given", "again"].map(actsOf)).toEqual([
        ["charge", "pack", "ship"],
        ["charge", "pack", "charge", "ship"],
      ]),
    );
  });

  test("a loop takes its steps again after an edit that leaves them where they were", async () => {
    const { client, worker, rests, actsOf } = await site(kind);
    const loop = (more) =>
      define(`do { ${take("bill")}; all([() => ${take("mail")}]); } while (waitFor("go") === "on"); ${more}`);
    const old = await worker("old", loop(""));
    await rests(await client.start(job, 0, { id: "run" }));
    await old.stop();
    await worker("new", `// A line above.\n${loop(take("close"))}`);
    for (const answer of ["on", "off"]) await client.signal("run", "go", answer);
    await client.result("run");
    await eventually(() => expect(actsOf("run")).toEqual(["bill", "mail", "bill", "mail", "close"]));
  });
});

describe("three PostgreSQL workers", () => {
  const WAITS = ["a", "b", "c", "d"];
  /** The second release takes a step of its own after each wait. */
  const versionOf = (release) =>
    define(
      WAITS.map((name) => `waitFor("${name}"); ${take(name)}; ${release === "v2" ? take(`after ${name}`) : ""};`).join(
        "\n",
      ),
    );

  async function fleet(code) {
    const world = await site("postgres");
    const { client, worker, rests } = world;
    const ids = Array.from({ length: 40 }, (_, i) => `run ${i}`);
    const workers = [];
    for (let i = 0; i < 3; i++) workers.push(await worker("v1", code));
    await Promise.all(ids.map(async (id) => rests(await client.start(job, id, { id }))));
    const send = (name) => Promise.all(ids.map((id) => client.signal(id, name)));
    const settle = () => eventually(async () => expect(await client.list({ status: "running" })).toEqual([]));
    return { ...world, ids, workers, send, settle };
  }

  test("a rolling deploy moves each run one way", async () => {
    const { client, worker, workers, ids, send, settle, acts, errors } = await fleet(versionOf("v1"));
    await send("a");
    for (const [i, name] of ["b", "c", "d"].entries()) {
      await workers[i].stop();
      await worker("v2", versionOf("v2"));
      await send(name);
      await settle();
    }
    for (const id of ids) await client.result(id);
    await eventually(() => expect(acts.filter(([, name]) => name === "after d").length).toBe(ids.length));
    const trails = ids.map((id) => acts.filter(([run]) => run === id).map(([, name, release]) => `${release} ${name}`));
    const trailFrom = (first) =>
      WAITS.flatMap((name, i) => (i < first ? `v1 ${name}` : [`v2 ${name}`, `v2 after ${name}`]));
    const oneWay = [0, 1, 2, 3].map((first) => trailFrom(first).sort().join());
    expect(trails.filter((trail) => !oneWay.includes(trail.toSorted().join()))).toEqual([]);
    // Some moved while older workers were still alive.
    expect([trails.some((trail) => trail.includes("v2 b")), errors]).toEqual([true, []]);
  });

  test("a rollback gets the runs back, once the newer worker is dead", async () => {
    const { client, worker, workers, ids, send, settle, acts, actsOf, errors } = await fleet(versionOf("v1"));
    const newer = await worker("v2", versionOf("v2"));
    await Promise.all(workers.map(({ stop }) => stop()));
    await send("a");
    await settle();
    for (let i = 0; i < 2; i++) await worker("v1", versionOf("v1"));
    await send("b");
    await settle();
    await newer.kill();
    await send("c");
    await send("d");
    for (const id of ids) await client.result(id);
    await eventually(() => expect(acts.length).toBe(6 * ids.length));
    for (const id of ids) expect(actsOf(id)).toEqual(["a", "after a", "b", "after b", "c", "d"]);
    expect(errors).toEqual([]);
  });

  test("runs that the new release does not fit finish on the last old worker", async () => {
    const { client, worker, workers, ids, send, acts, errors } = await fleet(define(`waitFor("a"); ${take("a")};`));
    for (const old of workers.slice(1)) {
      await old.stop();
      await worker("v2", define(`const x = ${take("x")}; waitFor("a"); ${take("a")}; return x;`));
    }
    await send("a");
    for (const id of ids) await client.result(id);
    await eventually(() => expect(acts.map(([, , release]) => release)).toEqual(ids.map(() => "v1")));
    expect(errors).toEqual([]);
  });
});
