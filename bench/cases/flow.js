// Durable flows. Every commit to PostgreSQL or to a SQLite file is synced to disk, so the disk sets much of the pace.
import { median } from "../measure.js";

const load = () => import("../programs/flow.js");

/** Microseconds a step, in a flow that may hold some `records` all the while. */
function timeSteps({ run, close }, { steps, records }) {
  async function timed() {
    const start = performance.now();
    const answer = await run(steps, records);
    return { value: (1000 * (performance.now() - start)) / steps, answer };
  }
  return Object.assign(timed, { close });
}

/** Each contender gets a new server with the default settings: fsync and synchronous_commit are on. */
const onPostgres = (stepperAt, workFor) => async (size) => {
  const server = await (await import("../../test/durability/postgres.js")).startPostgres();
  try {
    const { run, close } = await stepperAt(await server.database());
    return timeSteps({ run, close: () => close().finally(() => server.stop()) }, workFor(size));
  } catch (error) {
    await server.stop();
    throw error;
  }
};

const dbos = async (url) => (await import("../programs/flow-dbos.js")).stepper(url);

const on = (store) => async (url) => {
  const { stepper, stores } = await load();
  return stepper(stores[store](url));
};

/** The least that a durable step can cost. */
async function inserter(url) {
  const client = new (await import("pg")).default.Client(url);
  await client.connect();
  await client.query("CREATE TABLE steps (n integer)");
  async function run(count) {
    let total = 0;
    for (let i = 0; i < count; i++)
      total += (await client.query({ name: "add", text: "INSERT INTO steps VALUES ($1) RETURNING n" }, [i])).rows[0].n;
    return total;
  }
  return { run, close: () => client.end() };
}

const embedded = (store, workFor) => async (size) => timeSteps(await on(store)(), workFor(size));

/** Microseconds from a signal to the result. The store is SQLite in memory, so that no sync hides the engine's work. */
const resumeAfter = (stepsFor) => async (size) => {
  const { engine, id } = await (await load()).afterSteps(stepsFor(size));
  const waiting = (await engine.history(id)).at(-1);
  const snapshot = (await engine.snapshot(id)).length;
  return async () => {
    const times = [];
    let answer;
    for (let round = 0; round < (size < 1000 ? 5 : 200); round++) {
      const copy = await engine.fork(id, waiting);
      while ((await engine.status(copy)).status !== "waiting");
      const start = performance.now();
      await engine.signal(copy, "go", "resumed");
      answer = await engine.result(copy);
      times.push(1000 * (performance.now() - start));
    }
    return { value: { resuming: median(times), snapshot }, answer };
  };
};

const startWith = (sleepersFor) => async (size) => {
  const open = await (await load()).withSleepers(sleepersFor(size));
  return async () => {
    const start = performance.now();
    const { engine, answer } = await open();
    const value = performance.now() - start;
    await engine.close();
    return { value, answer };
  };
};

const heapWith = (share) => (size) => async () => {
  const engine = await (await load()).putToSleep(size * share);
  globalThis.gc();
  return { value: process.memoryUsage().heapUsed / 2 ** 20, answer: (await engine.list({ limit: 1 }))[0].status };
};

/** Microseconds a run, when one client starts many at once and `count` processes work on them. */
const amongWorkers = (system, count) => async (size) => {
  const { run, close } = await (await import("../programs/flow-fleet.js")).startFleet(system, count);
  async function timed() {
    const start = performance.now();
    const answer = await run(size);
    return { value: (1000 * (performance.now() - start)) / size, answer };
  }
  return Object.assign(timed, { close });
};

const few = () => 10;
const many = (size) => size;
const light = (steps) => ({ steps });
const laden = (records) => ({ steps: 20, records });

export default [
  {
    name: "flow: sequential steps",
    size: 300,
    quick: 20,
    unit: "µs a step",
    contenders: {
      DBOS: onPostgres(dbos, light),
      segno: onPostgres(on("postgres"), light),
      "one INSERT a step": onPostgres(inserter, light),
      "segno, SQLite": embedded("sqlite", light),
      "segno, memory": embedded("memory", light),
    },
    targets: [{ against: "DBOS", atMost: 1 / 1.5 }],
  },
  ...[1000, 10_000].map((size) => ({
    name: `flow: steps that hold ${size.toLocaleString("en")} records`,
    size,
    quick: size / 10,
    runs: 3,
    unit: "µs a step",
    contenders: {
      DBOS: onPostgres(dbos, laden),
      segno: onPostgres(on("postgres"), laden),
      "segno, memory": embedded("memory", laden),
    },
  })),
  ...["one worker", "two workers", "three workers"].map((workers, index) => ({
    name: `flow: many runs of five steps, ${workers}`,
    size: 150,
    quick: index === 1 ? 10 : undefined,
    runs: 3,
    unit: "µs a run",
    contenders: { DBOS: amongWorkers("dbos", index + 1), segno: amongWorkers("segno", index + 1) },
  })),
  {
    name: "flow: a long run",
    size: 50_000,
    quick: 300,
    contenders: { "segno, after 10 steps": resumeAfter(few), segno: resumeAfter(many) },
    figures: {
      resuming: { unit: "µs", targets: [{ against: "segno, after 10 steps", atMost: 1.5 }] },
      snapshot: { unit: "bytes", targets: [{ against: "segno, after 10 steps", atMost: 1 }] },
    },
  },
  {
    name: "flow: start-up among sleeping runs",
    size: 30_000,
    quick: 200,
    unit: "ms",
    contenders: { "segno, 10 runs": startWith(few), segno: startWith(many) },
  },
  {
    name: "flow: heap with sleeping runs",
    size: 10_000,
    quick: 200,
    unit: "MB",
    cold: true,
    contenders: { "segno, a tenth as many": heapWith(0.1), segno: heapWith(1) },
    targets: [{ against: "segno, a tenth as many", atMost: 1.1 }],
  },
];
