// One connection, on which statements and values behave alike whatever the driver.
import type { SqliteValue } from "../database.js";
import type { Bound, Driver, Handle, Statement } from "./drivers/driver.js";

interface Prepared {
  readonly statement: Statement;
  /** For each `?`, the index of its value. */
  readonly order: readonly number[];
}

/** Quoted text and comments are matched so as to pass over them. */
const PARAMETER = /'[^']*'|"[^"]*"|--.*|\/\*[^]*?\*\/|\?(\d*)/g;

/** Some drivers take `?1` for a name, so each parameter becomes a plain `?`. */
function prepare(handle: Handle, sql: string): Prepared {
  const order: number[] = [];
  let highest = 0;
  const plain = sql.replace(PARAMETER, (match, digits: string | undefined) => {
    if (digits === undefined) return match;
    const number = digits === "" ? highest + 1 : Number(digits);
    highest = Math.max(highest, number);
    order.push(number - 1);
    return "?";
  });
  return { statement: handle.prepare(plain), order };
}

function bound(value: SqliteValue | undefined, index: number): Bound {
  if (value === undefined) throw new TypeError(`the parameter ?${index + 1} has no value`);
  // The drivers would bind it as a real number.
  return Number.isSafeInteger(value) ? BigInt(value as number) : value;
}

function plainRow<Row>(row: unknown): Row {
  const columns = row as Record<string, unknown>;
  const plain: Record<string, unknown> = {};
  for (const name in columns) {
    const value = columns[name];
    if (typeof value === "bigint") plain[name] = Number(value);
    else if (typeof value !== "object" || value === null) plain[name] = value;
    else if (ArrayBuffer.isView(value)) plain[name] = new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
    else plain[name] = new Uint8Array(value as ArrayBuffer);
  }
  return plain as Row;
}

export class Connection {
  readonly #handle: Handle;
  readonly #statements = new Map<string, Prepared>();

  constructor(driver: Driver, path: string) {
    this.#handle = driver.open(path, false);
  }

  exec(sql: string): void {
    this.#handle.exec(sql);
  }

  all<Row>(sql: string, values: readonly SqliteValue[] = []): Row[] {
    return this.#execute("all", sql, values).map(plainRow<Row>);
  }

  run(sql: string, values: readonly SqliteValue[]): number {
    return this.#execute("run", sql, values);
  }

  rollBack(): void {
    try {
      this.exec("ROLLBACK");
    } catch {
      // SQLite rolls back by itself after some errors, such as a full disk.
    }
  }

  close(): void {
    this.#statements.clear();
    this.#handle.close();
  }

  #execute<How extends keyof Statement>(how: How, sql: string, values: readonly SqliteValue[]) {
    if (!this.#statements.has(sql)) this.#statements.set(sql, prepare(this.#handle, sql));
    const { statement, order } = this.#statements.get(sql)!;
    try {
      return statement[how](order.map((index) => bound(values[index], index))) as ReturnType<Statement[How]>;
    } catch (error) {
      // libsql does not reset a statement that failed, and would run it again with its old values.
      this.#statements.delete(sql);
      throw error;
    }
  }
}
