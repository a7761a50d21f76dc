import { runAsync, wait } from "segno";
import type { PostgresDatabase, Queries } from "../../store/internal.js";
import { Notices } from "./notices.js";
import { COMPONENT, schemaFor } from "./schema.js";
import { sqlTables, type Value } from "./sql.js";
import type { Ledger, Tables } from "./types.js";

export const SCHEMA = schemaFor({ ordinal: "bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY", bytes: "bytea" });

/** A step's whole save, in one round trip. It changes no indexed column of the run, so the row is updated in place. */
const ADVANCE = `
  WITH held AS (
    UPDATE segno_runs SET seq = $3, oldest = $9, waiting_for = $6, crashes = 0, updated_at = $4,
      deployment = $11, misfits = '[]', left_to = NULL
    WHERE id = $1 AND fence = $2 AND seq = $3::bigint - 1 AND owner = $10 RETURNING cancelling, mail
  ), added AS (
    INSERT INTO segno_checkpoints (run, seq, at, event, waiting_for, snapshot, finished)
    SELECT $1, $3, $4, $5, $6, $7, $12 FROM held
  ), dropped AS (
    DELETE FROM segno_checkpoints WHERE run = $1 AND seq >= $8 AND seq > 0 AND seq < $9 AND EXISTS (SELECT FROM held)
  )
  SELECT cancelling = 1 AS cancelling, mail FROM held`;

function tablesOn({ query }: Queries, defer?: (sql: string, ...values: Value[]) => void): Tables {
  "use cps";
  const rows = <Row>(sql: string, ...values: Value[]): Row[] => wait(query<Row>(sql, ...values));
  return sqlTables({
    locking: "FOR UPDATE",
    skipping: "FOR UPDATE SKIP LOCKED",
    items: (parameter) => `unnest(ARRAY(SELECT json_array_elements_text(${parameter}::json))) AS value`,
    rows,
    run: defer ?? rows,
  });
}

export async function postgresLedger(database: PostgresDatabase): Promise<Ledger> {
  await database.migrate(COMPONENT, SCHEMA);
  const tables = tablesOn(database);
  const notices = new Notices(database);
  return {
    read: async <T>(body: (tables: Tables) => T): Promise<T> => runAsync(body, tables),
    write: <T>(body: (tables: Tables) => T) =>
      database.transaction<T>((transaction) => runAsync(body, tablesOn(transaction, transaction.defer))),

    async advance(run, { seq, at, event, waitingFor, snapshot, finished }, oldest, deployment) {
      const values = [run.id, run.fence, seq, at, event, JSON.stringify(waitingFor), snapshot, run.oldest, oldest];
      return (
        await database.query<{ cancelling: boolean; mail: number }>(ADVANCE, ...values, run.owner, deployment, finished)
      )[0];
    },

    announce: (run) => notices.written(run),
    rouse: (flows) => flows.forEach((flow) => notices.due(flow, 0)),
    hurry: database.hurry,

    attend(flows, observer) {
      database.watch(observer.failed, observer.lease);
      return notices.attend(flows, observer);
    },

    close: () => notices.close(),
  };
}
