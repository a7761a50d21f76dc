import { createHash } from "node:crypto";
import { loadPeer } from "../../shared/peers.js";
import type { PostgresDatabase, PostgresTransaction } from "../database.js";
import { storeFailure } from "../errors.js";
import { Calls } from "./calls.js";
import type { Connection } from "./connection.js";
import { Connector } from "./connector.js";
import { placeOf, stateOf } from "./errors.js";
import type { Statement } from "./exchange.js";
import { Listener } from "./listener.js";
import { migrate, versionIn } from "./migrate.js";
import { Pool } from "./pool.js";
import { configure, inspect } from "./session.js";
import { recover, Transaction } from "./transaction.js";
import { Watchdog } from "./watchdog.js";

const DEADLOCK = "40P01";
const MOST_DEADLOCKS = 5;
const OPENING_TIMEOUT = 10_000;

/** Channels belong to the whole database. Those of the schema public have the names that the first release used. */
const suffixFor = (schema: string): string =>
  schema === "public" ? "" : `_${createHash("sha256").update(schema).digest("hex").slice(0, 16)}`;

/** Commits statements that do not depend on each other's rows. */
async function runAll<Row>(connection: Connection, statements: readonly Statement[]): Promise<Row[]> {
  try {
    if (connection.preamble === undefined && statements.length === 1) return await connection.send<Row>(statements);
    return await new Transaction(connection).commit<Row>(statements);
  } catch (error) {
    await recover(connection);
    throw error;
  }
}

export async function openPostgres(url: string, poolSize: number, named?: string): Promise<PostgresDatabase> {
  const driver = (await loadPeer("postgresStore", "pg", () => import("pg"))).default;
  const place = placeOf(url);
  const failure = (cause: unknown): Error => storeFailure(place, cause);
  const fail = (cause: unknown): never => {
    throw failure(cause);
  };
  const connector = new Connector(driver, url);
  const session = await connector
    .open(OPENING_TIMEOUT, (connection) => inspect(connection, place, named).finally(() => void connection.close()))
    .catch(fail);
  const suffix = suffixFor(session.schema);

  const connect = (): Promise<Connection> =>
    connector
      .open(watchdog.connectTimeout, async (connection) => {
        await configure(connection, session);
        watchdog.watch(connection);
        return connection;
      })
      .catch(fail);
  const pool = new Pool(poolSize, connect);
  // What silenced one has most likely silenced them all, and each would fail a call before it was found out.
  const watchdog: Watchdog = new Watchdog(connector, (cause) => pool.dropIdle(cause));
  const listener = new Listener(connect, () => watchdog.lease / 2);

  async function transact<T>(connection: Connection, body: (queries: PostgresTransaction) => Promise<T>): Promise<T> {
    for (let deadlocks = 0; ; deadlocks++) {
      const transaction = new Transaction(connection);
      try {
        const result = await body({
          query: <Row>(text: string, ...values: unknown[]) => transaction.query<Row>({ text, values }).catch(fail),
          defer: (text, ...values) => transaction.defer({ text, values }),
          script: (text) => transaction.script(text).catch(fail),
        });
        await transaction.commit().catch(fail);
        return result;
      } catch (error) {
        await transaction.rollBack();
        if (stateOf(error) !== DEADLOCK || deadlocks === MOST_DEADLOCKS) throw error;
      }
    }
  }

  function share(leave: () => Promise<void>): PostgresDatabase {
    const calls = new Calls(failure);
    const use = <T>(body: (connection: Connection) => Promise<T>): Promise<T> => calls.make(() => pool.use(body));
    const run = <Row>(statements: Statement[]) => use((connection) => runAll<Row>(connection, statements).catch(fail));
    let stopWatching: (() => void) | undefined;
    let closed: Promise<void> | undefined;
    const database: PostgresDatabase = {
      kind: "postgres",
      hasUnicode: session.hasUnicode,
      canListen: !session.isPooled,
      query: (text, ...values) => run([{ text, values }]),
      queryEach: (text, lists) => run(lists.map((values) => ({ text, values }))),
      transaction: (body) => use((connection) => transact(connection, body)),
      version: async (component) => (await versionIn(database, session.schema, component)).version,
      migrate: (component, scripts) =>
        migrate(database, { place, schema: session.schema, isNamed: named !== undefined }, component, scripts),
      channel: (name) => name + suffix,
      listen: (channel, onMessage, onGap) => listener.add({ channel, onMessage, onGap }).catch(fail),
      watch(onError, lease) {
        stopWatching = watchdog.add({ lease, onTrouble: (cause) => onError(failure(cause)) });
      },
      hurry: () => calls.hurry(),
      share,
      close: () => (closed ??= calls.drain().then(() => (stopWatching?.(), leave()))),
    };
    return database;
  }

  return share(() => {
    for (const part of [listener, watchdog, pool]) part.close();
    return connector.close();
  });
}
