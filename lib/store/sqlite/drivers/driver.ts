// What each adapter makes of its driver. connection.ts evens out the rest.

export type DriverName = "node:sqlite" | "better-sqlite3" | "libsql";

export type Bound = string | number | bigint | Uint8Array | null;

/** Its parameters are plain `?`. An integer may come back as a `bigint`, and a blob as any kind of bytes. */
export interface Statement {
  all(values: Bound[]): unknown[];
  /** Gives the number of rows changed. */
  run(values: Bound[]): number;
}

export interface Handle {
  exec(sql: string): void;
  prepare(sql: string): Statement;
  /** Lets go of the file at once. */
  close(): void;
}

export interface Adapter {
  /** `path` is absolute, or `:memory:`. */
  open(path: string, isReadOnly: boolean): Handle;
}

export interface Driver extends Adapter {
  readonly name: DriverName;
  /** Without it, a checkpoint that overlaps another connection's write can lose commits. */
  readonly hasWalResetFix: boolean;
}

/** How long a connection waits for another process's lock. */
export const BUSY_TIMEOUT = 5000;
