// What a store needs of the server: checked when it opens, and set on each connection.
import type { Connection } from "./connection.js";
import { unsuitable } from "./errors.js";
import type { Statement } from "./exchange.js";
import { quoted, SCHEMAS, type Schemas, schemaAmong } from "./schema.js";

/** The server ends a transaction whose client has been silent this long, so a frozen process cannot hold its locks. */
const IDLE_TRANSACTION_TIMEOUT = 5000;

/** SQL_ASCII keeps whatever bytes it is given. */
const ENCODINGS = ["UTF8", "SQL_ASCII"];

const FACTS = `SELECT pg_backend_pid() AS pid, pg_is_in_recovery() AS "isStandby",
  current_setting('transaction_read_only') = 'on' AS "isReadOnly", current_setting('server_encoding') AS encoding,
  current_setting('server_version_num')::integer / 10000 AS version, current_setting('application_name') AS name,
  schemas.* FROM (${SCHEMAS}) AS schemas`;

interface Facts extends Schemas {
  readonly pid: number;
  readonly isStandby: boolean;
  readonly isReadOnly: boolean;
  readonly encoding: string;
  readonly version: number;
  readonly name: string;
}

export interface Session {
  readonly schema: string;
  readonly hasUnicode: boolean;
  readonly isPooled: boolean;
  readonly name: string;
  readonly settings: Readonly<Record<string, string | number>>;
}

const UNTIMED: Statement[] = [{ text: "BEGIN" }, { text: "SET LOCAL statement_timeout = 0" }];

/** Runs a statement on a connection that has not been configured. */
export function aside<Row>(connection: Connection, text: string, ...values: unknown[]): Promise<Row[]> {
  const statement = { text, values };
  return connection.send<Row>([...UNTIMED, statement, { text: "COMMIT" }], [statement]);
}

function expectSuitable(place: string, { isStandby, isReadOnly, encoding, stores }: Facts): void {
  if (isStandby) throw unsuitable(place, "the server is a standby", "Connect to the primary.");
  if (isReadOnly)
    throw unsuitable(place, "default_transaction_read_only is on", "Turn it off for this role or database.");
  // The first release accepted any encoding, and its stores must still open.
  if (!ENCODINGS.includes(encoding) && stores.length === 0) {
    const remedy = "Use a database made with ENCODING 'UTF8'; pg_dump can move any tables there.";
    throw unsuitable(place, `its encoding, ${encoding}, cannot hold every character`, remedy);
  }
}

/** Refuses a database that cannot be a store. `named` is the option `schema`. */
export async function inspect(connection: Connection, place: string, named: string | undefined): Promise<Session> {
  // In two parts, so that a pooler which allows no transactions says so now.
  const facts = (await connection.send<Facts>([...UNTIMED, { text: FACTS }]))[0]!;
  await connection.send([{ text: "COMMIT" }]);
  expectSuitable(place, facts);
  const schema = named ?? schemaAmong(place, facts);
  // A store that was found by search_path may have tables in more than one of its schemas.
  const path = named === undefined ? new Set([schema, ...facts.path]) : [schema];
  return {
    schema,
    hasUnicode: ENCODINGS.includes(facts.encoding),
    isPooled: facts.pid !== connection.processId,
    // The server keeps 63 bytes of it, and the tag must fit.
    name: facts.name.slice(0, 50) || "segno",
    settings: {
      search_path: Array.from(path, quoted).join(", "),
      default_transaction_isolation: "read committed",
      bytea_output: "hex",
      statement_timeout: 0,
      lock_timeout: 0,
      idle_in_transaction_session_timeout: IDLE_TRANSACTION_TIMEOUT,
      ...(facts.version >= 14 && { idle_session_timeout: 0 }),
      ...(facts.version >= 17 && { transaction_timeout: 0 }),
    },
  };
}

/** Gives the connection the store's settings: for good if its session is its own, and else for each transaction. */
export async function configure(connection: Connection, session: Session): Promise<void> {
  const settings = { ...session.settings, application_name: `${session.name} ${connection.tag}` };
  const values = Object.values(settings);
  const select = (isLocal: boolean): string =>
    `SELECT ${Object.keys(settings).map((name, i) => `set_config('${name}', $${i + 1}, ${isLocal})`)}`;
  // A pooler may have taken the server's address since the store opened.
  const ifDirect = `${select(false)} WHERE pg_backend_pid() = $${values.length + 1}`;
  if (!session.isPooled && (await aside(connection, ifDirect, ...values, connection.processId)).length > 0)
    connection.keepStatements();
  else connection.preamble = { text: select(true), values };
}
