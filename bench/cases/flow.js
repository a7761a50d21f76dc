// Durable flows. Every commit to PostgreSQL or to a SQLite file is synced to disk, so the disk sets much of the pace.
const load = () => import("../programs/flow.js");

const median = (values) => values.sort((a, b) => a - b)[values.length >> 1];

/** Microseconds a step: the median of five runs, after one to warm up. */
async function timeSteps({ run, close }, count) {
  const times = [];
  let answer;
  for (let round = 0; round < (count < 100 ? 2 : 6); round++) {
    const start = performance.now();
    answer = await run(count);
    times.push((1000 * (performance.now() - start)) / count);
  }
  await close();
  return { value: median(times.slice(1)), answer };
}

/** Each contender gets a new server with the default settings: fsync and synchronous_commit are on. */
const onPostgres = (stepperAt) => (count) => async () => {
  const server = await (await import("../../test/durability/postgres.js")).startPostgres();
  try {
    return await timeSteps(await stepperAt(await server.database()), count);
  } finally {
    await server.stop();
  }
};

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

const embedded = (store) => (count) => async () => timeSteps(await on(store)(), count);

/** Microseconds from a signal to the result. The store is SQLite in memory, so that no sync hides the engine's work. */
const resumeAfter = (stepsFor) => async (size) => {
  const { engine, id } = await (await load()).afterSteps(stepsFor(size));
  const waiting = (await engine.history(id)).at(-1);
  return async () => {
    const times = [];
    let answer;
    for (let round = 0; round < (size < 1000 ? 5 : 500); round++) {
      const copy = await engine.fork(id, waiting);
      while ((await engine.status(copy)).status !== "waiting");
      const start = performance.now();
      await engine.signal(copy, "go", "resumed");
      answer = await engine.result(copy);
      times.push(1000 * (performance.now() - start));
    }
    return { value: median(times), answer };
  };
};

const sizeAfter = (stepsFor) => (size) => async () => {
  const { engine, id } = await (await load()).afterSteps(stepsFor(size));
  return { value: (await engine.snapshot(id)).length, answer: (await engine.status(id)).status };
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

const few = () => 10;
const many = (size) => size;

export default [
  {
    name: "flow: sequential steps",
    size: 2000,
    quick: 20,
    unit: "µs a step",
    runs: 1,
    contenders: {
      DBOS: onPostgres(async (url) => (await import("../programs/flow-dbos.js")).stepper(url)),
      segno: onPostgres((url) => on("postgres")(url)),
      "one INSERT a step": onPostgres(inserter),
      "segno, SQLite": embedded("sqlite"),
      "segno, memory": embedded("memory"),
    },
    targets: [{ against: "DBOS", atMost: 1 / 1.5 }],
  },
  {
    name: "flow: resuming a long run",
    size: 100_000,
    quick: 300,
    unit: "µs",
    contenders: { "segno, after 10 steps": resumeAfter(few), segno: resumeAfter(many) },
    targets: [{ against: "segno, after 10 steps", atMost: 1.5 }],
  },
  {
    name: "flow: snapshot of a long run",
    size: 100_000,
    quick: 300,
    unit: "bytes",
    runs: 1,
    contenders: { "segno, after 10 steps": sizeAfter(few), segno: sizeAfter(many) },
    targets: [{ against: "segno, after 10 steps", atMost: 1 }],
  },
  {
    name: "flow: start-up among sleeping runs",
    size: 100_000,
    quick: 200,
    unit: "ms",
    contenders: { "segno, 10 runs": startWith(few), segno: startWith(many) },
  },
  {
    name: "flow: heap with sleeping runs",
    size: 20_000,
    quick: 200,
    unit: "MB",
    runs: 1,
    contenders: { "segno, a tenth as many": heapWith(0.1), segno: heapWith(1) },
    targets: [{ against: "segno, a tenth as many", atMost: 1.1 }],
  },
];
