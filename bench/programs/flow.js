import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { flow, memoryStore, openEngine, sleep, step, waitFor } from "segno/flow";
import { postgresStore } from "segno/store/postgres";
import { sqliteStore } from "segno/store/sqlite";
import { makeOrders } from "./flow-orders.js";

const sequence = flow("sequence", (count) => {
  "use cps";
  let total = 0;
  for (let i = 0; i < count; i++) total += step("add", async () => i);
  return total;
});

/** Holds all its records from first step to last, and changes one at each. */
const billing = flow("billing", ({ count, records }) => {
  "use cps";
  const orders = makeOrders(records);
  for (let i = 0; i < count; i++) orders[i].paid = step("charge", async () => i);
  return orders.reduce((sum, { paid }) => sum + paid, 0);
});

const veteran = flow("veteran", (count) => {
  "use cps";
  for (let left = count; left > 0; left--) step("work", async () => left);
  return waitFor("go");
});

const sleeper = flow("sleeper", () => {
  "use cps";
  sleep(365 * 86_400_000);
});

const flows = [sequence, billing, veteran, sleeper];

function temporarySqlite() {
  const folder = mkdtempSync(path.join(tmpdir(), "segno-bench-"));
  process.on("exit", () => rmSync(folder, { recursive: true }));
  return () => sqliteStore(path.join(folder, "runs.db"));
}

export const stores = {
  memory: memoryStore,
  sqlite: () => temporarySqlite()(),
  postgres: postgresStore,
};

async function settle(engine) {
  while ((await engine.list({ status: "running", limit: 1 })).length > 0) await delay(10);
}

/** Gives a function that runs `count` steps in a row, holding any `records`, and one that closes the engine. */
export async function stepper(store) {
  const engine = await openEngine({ flows, store });
  const start = (count, records) =>
    records ? engine.start(billing, { count, records }) : engine.start(sequence, count);
  return { run: async (count, records) => engine.result(await start(count, records)), close: () => engine.close() };
}

/** An engine with a run that has taken `count` steps, and now waits in the store. */
export async function afterSteps(count) {
  const engine = await openEngine({ flows, store: sqliteStore(":memory:") });
  const id = await engine.start(veteran, count);
  await settle(engine);
  return { engine, id };
}

/** An engine that has run `count` flows until they sleep. */
export async function putToSleep(count, store = stores.sqlite()) {
  const engine = await openEngine({ flows, store, concurrency: 500 });
  for (let made = 0; made < count; made += 1000)
    await Promise.all(Array.from({ length: Math.min(1000, count - made) }, () => engine.start(sleeper)));
  await settle(engine);
  return engine;
}

/** Makes a SQLite file with `count` sleeping runs. Gives a function that opens an engine on it and runs one new flow. */
export async function withSleepers(count) {
  const store = temporarySqlite();
  await (await putToSleep(count, store())).close();
  return async () => {
    const engine = await openEngine({ flows, store: store() });
    return { engine, answer: await engine.result(await engine.start(sequence, 2)) };
  };
}
