import { type Adapter, type Bound, BUSY_TIMEOUT } from "./driver.js";

/** The types of Node 20 lack this module. */
interface NodeSqlite {
  readonly DatabaseSync: new (
    path: string,
    options: { readOnly: boolean },
  ) => {
    exec(sql: string): void;
    prepare(sql: string): {
      setReadBigInts(isOn: boolean): void;
      all(...values: Bound[]): unknown[];
      run(...values: Bound[]): { changes: number | bigint };
    };
    close(): void;
  };
}

/** Some versions warn that the module is experimental, which is nothing that an application could act on. */
function loadQuietly(): NodeSqlite | undefined {
  const { emitWarning } = process;
  process.emitWarning = (...args: unknown[]) => {
    if (args[1] !== "ExperimentalWarning") Reflect.apply(emitWarning, process, args);
  };
  try {
    return process.getBuiltinModule("node:sqlite") as NodeSqlite | undefined;
  } finally {
    process.emitWarning = emitWarning;
  }
}

/** Node binds bytes that have no memory behind them as NULL. */
const NO_BYTES = new Uint8Array(new ArrayBuffer(1), 0, 0);
const bindable = (value: Bound): Bound => (value instanceof Uint8Array && value.length === 0 ? NO_BYTES : value);

export async function loadNodeSqlite(): Promise<Adapter> {
  const sqlite = loadQuietly();
  if (sqlite === undefined) throw new Error(`Node ${process.versions.node} does not have it`);
  return {
    open(path, readOnly) {
      const database = new sqlite.DatabaseSync(path, { readOnly });
      database.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT}`);
      return {
        exec: (sql) => database.exec(sql),
        prepare(sql) {
          const statement = database.prepare(sql);
          // Otherwise an integer beyond 2^53 throws, where the other drivers round it.
          statement.setReadBigInts(true);
          return {
            all: (values) => statement.all(...values.map(bindable)),
            run: (values) => Number(statement.run(...values.map(bindable)).changes),
          };
        },
        close: () => database.close(),
      };
    },
  };
}
