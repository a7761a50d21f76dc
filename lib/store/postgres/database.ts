import type pg from "pg";
import { loadPeer } from "../../shared/peers.js";
import type { PostgresDatabase, Queries } from "../database.js";
import { storeFailure } from "../errors.js";
import { scriptsAfter } from "../versions.js";
import { Listener } from "./listener.js";

const BIGINT = 20;
const DEADLOCK = "40P01";
const MOST_DEADLOCKS = 5;

/** The server ends a transaction whose client has been silent this long, so a frozen process cannot hold its locks. */
const IDLE_TRANSACTION_TIMEOUT = 5000;

export const loadDriver = async (): Promise<typeof pg> =>
  (await loadPeer("postgresStore", "pg", () => import("pg"))).default;

/** The URL without its password or parameters, for messages. */
export function placeOf(url: string): string {
  if (!URL.canParse(url)) return "in PostgreSQL";
  const { host, pathname } = new URL(url);
  return `at ${host}${pathname}`;
}

export const settingsFor = (url: string): pg.ClientConfig => ({
  connectionString: url,
  connectionTimeoutMillis: 10_000,
  keepAlive: true,
  keepAliveInitialDelayMillis: 10_000,
});

export function createPool(driver: typeof pg, config: pg.PoolConfig): pg.Pool {
  const pool = new driver.Pool(config);
  // A connection that breaks fails its query, or is replaced. Without listeners it would also end the process.
  pool.on("error", () => {});
  pool.on("connect", (client) => client.on("error", () => {}));
  return pool;
}

export async function openPostgres(url: string, poolSize: number): Promise<PostgresDatabase> {
  const driver = await loadDriver();
  const types = new driver.TypeOverrides();
  types.setTypeParser(BIGINT, Number);
  const pool = createPool(driver, { ...settingsFor(url), types, max: poolSize });
  const fail = (error: unknown): never => {
    throw storeFailure(placeOf(url), error);
  };
  const listener = new Listener(() => new driver.Client(settingsFor(url)));
  const names = new Map<string, string>();

  const queriesOn = (target: pg.Pool | pg.PoolClient): Queries => ({
    async query<Row>(text: string, ...values: unknown[]) {
      if (values.length > 0 && !names.has(text)) names.set(text, `segno ${names.size}`);
      return (await target.query({ text, values, name: names.get(text) }).catch(fail)).rows as Row[];
    },
  });

  async function transaction<T>(body: (queries: Queries) => Promise<T>, deadlocks = 0): Promise<T> {
    const client = await pool.connect().catch(fail);
    const queries = queriesOn(client);
    try {
      await queries.query(
        `BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = ${IDLE_TRANSACTION_TIMEOUT}`,
      );
      const result = await body(queries);
      await queries.query("COMMIT");
      client.release();
      return result;
    } catch (error) {
      await client.query("ROLLBACK").then(
        () => client.release(),
        () => client.release(true),
      );
      const isDeadlock = (error as { cause?: { code?: string } } | undefined)?.cause?.code === DEADLOCK;
      if (isDeadlock && deadlocks < MOST_DEADLOCKS) return transaction(body, deadlocks + 1);
      throw error;
    }
  }

  const database: PostgresDatabase = {
    kind: "postgres",
    url,
    query: queriesOn(pool).query,
    transaction: (body) => transaction(body),

    migrate: (component, scripts) =>
      transaction(async ({ query }) => {
        // Processes that start together take turns: even CREATE TABLE IF NOT EXISTS can collide.
        await query("SELECT pg_advisory_xact_lock(hashtext('segno_versions'))");
        const [table] = await query<{ exists: boolean }>("SELECT to_regclass('segno_versions') IS NOT NULL AS exists");
        if (!table!.exists)
          await query("CREATE TABLE segno_versions (component text PRIMARY KEY, version integer NOT NULL)");
        const [row] = await query<{ version: number }>(
          "SELECT version FROM segno_versions WHERE component = $1",
          component,
        );
        const pending = scriptsAfter(row?.version ?? 0, component, scripts);
        if (pending.length === 0) return;
        for (const script of pending) await query(script);
        await query(
          "INSERT INTO segno_versions VALUES ($1, $2) ON CONFLICT (component) DO UPDATE SET version = $2",
          component,
          scripts.length,
        );
      }),

    listen: (channel, onMessage, onGap) => listener.add({ channel, onMessage, onGap }).catch(fail),
    close: async () => void (await Promise.all([listener.close(), pool.end()])),
  };
  try {
    await database.query("SELECT 1");
    return database;
  } catch (error) {
    await database.close();
    throw error;
  }
}
