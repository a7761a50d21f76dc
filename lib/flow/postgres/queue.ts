// Wake-ups travel as graphile-worker jobs, each of which reaches one engine that has the run's flow.
//
// A job only says that a run is due: the engine takes the run under a lease, and the job is done. graphile-worker would
// leave a dead worker's job locked for four hours, so engines also sweep for runs that are overdue.
import { setTimeout as delay } from "node:timers/promises";
import type { WorkerPool } from "graphile-worker";
import { loadPeer, storeFailure } from "../database.js";
import { createPool, loadDriver, PEERS, placeOf, settingsFor } from "./database.js";

/** Apart from any queue of the application's, which may be at another version. */
const SCHEMA = "segno_queue";

const POLL_INTERVAL = 1000;
const RESTART_DELAY = 1000;
const SHUTDOWN_TIMEOUT = 1000;
const INSTALL_ATTEMPTS = 3;

export const taskOf = (flow: string): string => `flow ${flow}`;

/** Takes the task, the run's id, and a time or null for now. It replaces the run's earlier wake-up. */
export const ENQUEUE = `SELECT FROM ${SCHEMA}.add_job($1, job_key => $2, run_at => to_timestamp($3::float8 / 1000))`;

export interface Queue {
  serve(flows: readonly string[], onDue: () => Promise<void>): void;
  close(): Promise<void>;
}

export async function openQueue(url: string): Promise<Queue> {
  const { Logger, runMigrations, runTaskList } = await loadPeer(
    "postgresStore",
    PEERS,
    () => import("graphile-worker"),
  );
  // One connection listens, one fetches jobs, and one completes them.
  const pgPool = createPool(await loadDriver(), { ...settingsFor(url), max: 3 });
  // Whatever fails here also fails the engine's next sweep, which reports it.
  const shared = { schema: SCHEMA, logger: new Logger(() => () => {}) };

  for (let attempt = 1; ; attempt++) {
    try {
      await runMigrations({ ...shared, pgPool });
      break;
    } catch (error) {
      // Processes that install the queue at the same moment can collide.
      if (attempt < INSTALL_ATTEMPTS) continue;
      await pgPool.end();
      throw storeFailure(placeOf(url), error);
    }
  }

  let workers: WorkerPool | undefined;
  let restart: NodeJS.Timeout | undefined;
  let isClosed = false;

  function serve(flows: readonly string[], onDue: () => Promise<void>): void {
    // Only with these delays set does it retry a completion. Without them, a lost connection is an unhandled rejection.
    const worker = { concurrentJobs: 1, pollInterval: POLL_INTERVAL, completeJobBatchDelay: 0, failJobBatchDelay: 0 };
    const tasks = Object.fromEntries(flows.map((flow) => [taskOf(flow), onDue]));
    workers = runTaskList({ ...shared, noHandleSignals: true, preset: { worker } }, tasks, pgPool);
    // It gives up during a long outage.
    const serveAgain = (): void => {
      workers = undefined;
      if (!isClosed) restart = setTimeout(serve, RESTART_DELAY, flows, onDue);
    };
    workers.promise.then(serveAgain, serveAgain);
  }

  async function stop(): Promise<void> {
    await Promise.allSettled([workers?.gracefulShutdown()]);
    await pgPool.end();
  }

  return {
    serve,
    async close() {
      isClosed = true;
      clearTimeout(restart);
      await Promise.race([stop(), delay(SHUTDOWN_TIMEOUT, undefined, { ref: false })]);
    },
  };
}
