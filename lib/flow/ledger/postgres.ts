import { runAsync, wait } from "segno";
import type { PostgresDatabase, Queries } from "../../store/internal.js";
import { Advances } from "./advances.js";
import { prepareTables } from "./earlier.js";
import { Notices } from "./notices.js";
import { schemaFor } from "./schema.js";
import { sqlTables, type Value } from "./sql.js";
import type { Ledger, Tables } from "./types.js";

export const SCHEMA = schemaFor({ ordinal: "bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY", bytes: "bytea" });

const inAscii = (text: string): string =>
  text.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);

function tablesOn(
  { hasUnicode }: PostgresDatabase,
  { query }: Queries,
  defer?: (sql: string, ...values: Value[]) => void,
): Tables {
  "use cps";
  const rows = <Row>(sql: string, ...values: Value[]): Row[] => wait(query<Row>(sql, ...values));
  return sqlTables({
    locking: "FOR UPDATE",
    skipping: "FOR UPDATE SKIP LOCKED",
    items: (parameter) => `unnest(ARRAY(SELECT json_array_elements_text(${parameter}::json))) AS value`,
    storable: hasUnicode ? String : inAscii,
    rows,
    run: defer ?? rows,
  });
}

export async function postgresLedger(database: PostgresDatabase, isReadOnly: boolean): Promise<Ledger> {
  const fit = await prepareTables(database, SCHEMA, isReadOnly);
  const tables = tablesOn(database, { query: (sql, ...values) => database.query(fit(sql), ...values) });
  const advances = new Advances(database);
  const notices = new Notices(database);
  return {
    read: async <T>(body: (tables: Tables) => T): Promise<T> => runAsync(body, tables),
    write: <T>(body: (tables: Tables) => T) =>
      database.transaction<T>((transaction) => runAsync(body, tablesOn(database, transaction, transaction.defer))),
    advance: database.hasUnicode ? (...save) => advances.add(...save) : undefined,
    announce: (run) => notices.written(run),
    rouse: (flows) => flows.forEach((flow) => notices.due(flow, 0)),
    hurry: database.hurry,

    attend(flows, observer) {
      advances.lease = observer.lease;
      database.watch(observer.failed, observer.lease);
      return notices.attend(flows, observer);
    },

    close: () => notices.close(),
  };
}
