// Several statements in one round trip, through the driver's interface for custom queries.
import { createHash } from "node:crypto";
import type { Duplex } from "node:stream";

export interface Statement {
  readonly text: string;
  readonly values?: readonly unknown[];
}

/** The messages of PostgreSQL's extended protocol, as the driver writes them. */
interface Wire {
  readonly stream: Duplex;
  close(message: { type: "S"; name: string }): void;
  parse(message: { name: string; text: string }): void;
  bind(message: { statement: string; values: unknown[] }): void;
  describe(message: { type: "P" }): void;
  execute(message: object): void;
  sync(): void;
}

type Parser = (text: string) => unknown;

/** By type id. The driver's own table is not used, as an application can change it for the whole process. */
const PARSERS: Readonly<Record<number, Parser>> = {
  16: (text) => text === "t",
  17: (text) => Buffer.from(text.slice(2), "hex"),
  114: JSON.parse,
  ...Object.fromEntries([20, 21, 23, 700, 701, 1700].map((type) => [type, Number])),
};

function encoded(value: unknown): string | Buffer | null {
  if (value === null || value === undefined) return null;
  if (value instanceof Uint8Array) return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  if (Array.isArray(value)) return `{${value.map((item) => `"${String(item).replace(/["\\]/g, "\\$&")}"`)}}`;
  return String(value);
}

const names = new Map<string, string>();

/** A name stands for one text in every process and release, so it can never run another's statement. */
function nameOf(text: string): string {
  if (!names.has(text)) names.set(text, `segno ${createHash("sha256").update(text).digest("base64url")}`);
  return names.get(text)!;
}

/** After an error the server skips the statements that follow. */
export class Exchange {
  /** The driver may wrap it. */
  callback: (error: unknown, rows?: unknown[]) => void;
  readonly #statements: readonly Statement[];
  readonly #wanted: readonly Statement[];
  readonly #prepared: Set<string> | undefined;
  readonly #added: string[] = [];
  readonly #rows: unknown[] = [];
  #columns: { name: string; parse: Parser }[] = [];
  #completed = 0;

  /** It gives the rows of the statements in `wanted`. Without `prepared`, it leaves no statement on the server. */
  constructor(
    statements: readonly Statement[],
    wanted: readonly Statement[],
    prepared: Set<string> | undefined,
    callback: Exchange["callback"],
  ) {
    this.#statements = statements;
    this.#wanted = wanted;
    this.#prepared = prepared;
    this.callback = callback;
  }

  submit(connection: unknown): void {
    const wire = connection as Wire;
    wire.stream.cork();
    for (const statement of this.#statements) {
      const { text, values = [] } = statement;
      wire.bind({ statement: this.#prepare(wire, text), values: values.map(encoded) });
      if (this.#wanted.includes(statement)) wire.describe({ type: "P" });
      wire.execute({});
    }
    wire.sync();
    wire.stream.uncork();
  }

  #prepare(wire: Wire, text: string): string {
    if (this.#prepared === undefined) return (wire.parse({ name: "", text }), "");
    const name = nameOf(text);
    if (this.#prepared.has(name)) return name;
    // An exchange that failed may have got as far as preparing it.
    wire.close({ type: "S", name });
    wire.parse({ name, text });
    this.#prepared.add(name);
    this.#added.push(name);
    return name;
  }

  handleRowDescription({ fields }: { fields: { name: string; dataTypeID: number }[] }): void {
    this.#columns = fields.map(({ name, dataTypeID }) => ({ name, parse: PARSERS[dataTypeID] ?? String }));
  }

  handleDataRow({ fields }: { fields: (string | null)[] }): void {
    if (!this.#wanted.includes(this.#statements[this.#completed]!)) return;
    const row: Record<string, unknown> = {};
    this.#columns.forEach(({ name, parse }, i) => (row[name] = fields[i] === null ? null : parse(fields[i]!)));
    this.#rows.push(row);
  }

  handleCommandComplete(): void {
    this.#completed++;
  }

  handleEmptyQuery(): void {
    this.#completed++;
  }

  handleError(error: unknown): void {
    for (const name of this.#added) this.#prepared!.delete(name);
    this.callback(error);
  }

  handleReadyForQuery(): void {
    this.callback(null, this.#rows);
  }
}
