// Worker processes that share a new PostgreSQL server, and a client that gives them runs. Both systems get the same:
// ten connections a process, 100 runs at once in a worker, and one query that watches for the end.
import { fork } from "node:child_process";
import { once } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import pg from "pg";
import { startPostgres } from "../../test/durability/postgres.js";

const STEPS = 5;
const CONCURRENCY = 100;

const load = (system) => import(`./flow-fleet-${system}.js`);

export async function startFleet(system, count) {
  const server = await startPostgres();
  const stops = [() => server.stop()];
  async function close() {
    for (const stop of stops.toReversed()) await stop();
  }
  async function startWorker(url, name) {
    const worker = fork(fileURLToPath(import.meta.url), [system, url, name]);
    const exited = once(worker, "exit");
    stops.push(() => (worker.connected && worker.disconnect(), exited));
    await Promise.race([once(worker, "message"), exited.then(() => Promise.reject(new Error("A worker has died.")))]);
  }
  try {
    const url = await server.database();
    // The first makes the tables.
    await startWorker(url, "0");
    await Promise.all(Array.from({ length: count - 1 }, (_, n) => startWorker(url, `${n + 1}`)));
    const { openClient, UNFINISHED } = await load(system);
    const [client, watcher] = [await openClient(url), new pg.Client(url)];
    await watcher.connect();
    stops.push(client.close, () => watcher.end());
    async function run(runs) {
      const results = await Promise.all(Array.from({ length: runs }, () => client.start(STEPS)));
      while ((await watcher.query(`${UNFINISHED} LIMIT 1`)).rowCount > 0) await delay(10);
      return [await results[0](), await results.at(-1)()];
    }
    return { run, close };
  } catch (error) {
    await close();
    throw error;
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [system, url, name] = process.argv.slice(2);
  process.on("disconnect", () => process.exit());
  await (await load(system)).work(url, CONCURRENCY, name);
  process.send("ready");
}
