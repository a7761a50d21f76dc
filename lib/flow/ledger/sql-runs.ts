// A run as a row. Long lists of waits and children have a row of their own, because each child that ends writes its
// parent's row, and that must not cost more for a parent with more children.
"use cps";
import type { Dialect, Value } from "./sql.js";
import type { Run } from "./types.js";

const FIELDS = (
  "id flow status nonce parent seq oldest lastSplit waitingFor children watchers mail cancelling owner fence crashes " +
  "wakeAt deployment misfits leftTo outcome error undelivered createdAt updatedAt"
).split(" ") as (keyof Run)[];

const columnOf = (field: string): string => field.replace(/[A-Z]/, (letter) => `_${letter.toLowerCase()}`);

export const RUN = FIELDS.map((field) => `${columnOf(field)} AS "${field}"`).join(", ");
export const RUN_WITHOUT_OUTCOME = RUN.replace("outcome AS", "NULL AS");
const INSERT = `INSERT INTO segno_runs (${FIELDS.map(columnOf).join(", ")})
  VALUES (${FIELDS.map((_, i) => `$${i + 1}`).join(", ")}) ON CONFLICT (id) DO NOTHING RETURNING id`;
const ASSIGNMENTS = FIELDS.map((field, i) => `${columnOf(field)} = $${i + 1}`).slice(1);
const UPDATE = `UPDATE segno_runs SET ${ASSIGNMENTS.join(", ")} WHERE id = $1`;

const READ_LISTS = `SELECT waiting_for AS "waitingFor", children FROM segno_lists WHERE run = $1`;
const WRITE_LISTS = `INSERT INTO segno_lists (run, waiting_for, children) VALUES ($1, $2, $3)
  ON CONFLICT (run) DO UPDATE SET waiting_for = excluded.waiting_for, children = excluded.children`;
export const DROP_LISTS = "DELETE FROM segno_lists WHERE run = $1";

const LONGEST_LISTS = 16_384;
/** Stands for a list in the run's own row. It is no list, so that older engines fail on it, and do not miss a wait. */
const APART = '"apart"';

/** Lists are stored as JSON, and booleans as numbers. */
export type Stored<T> = {
  [K in keyof T]: T[K] extends boolean ? number : T[K] extends readonly unknown[] ? string : T[K];
};

type Lists = Pick<Run, "waitingFor" | "children">;

/** The lists that a run was read with, if they are apart. Its copies keep this, so a write can tell if they changed. */
const AS_READ = Symbol("lists as read");

type ReadRun = Run & { readonly [AS_READ]?: Lists };

function isList(text: string): boolean {
  "use native";
  return text.startsWith("[");
}

function runOf(row: Stored<Run>, apart: Stored<Lists> | undefined): ReadRun {
  "use native";
  const listIn = (key: keyof Lists): never => JSON.parse(isList(row[key]) ? row[key] : (apart?.[key] ?? "[]")) as never;
  const lists = { waitingFor: listIn("waitingFor"), children: listIn("children") };
  const [watchers, misfits, undelivered] = [row.watchers, row.misfits, row.undelivered].map((text) => JSON.parse(text));
  const run = { ...row, ...lists, watchers, misfits, undelivered, cancelling: row.cancelling === 1 };
  return isList(row.children) ? run : { ...run, [AS_READ]: lists };
}

function valuesOf(run: Run, lists: Stored<Lists>): Value[] {
  "use native";
  return FIELDS.map((field) => {
    const value = field === "waitingFor" || field === "children" ? lists[field] : run[field];
    return Array.isArray(value) ? JSON.stringify(value) : typeof value === "boolean" ? Number(value) : (value as Value);
  });
}

export interface RunRows {
  /** If `isBrief`, long lists are left out: see `lockBriefly`. */
  select(isBrief: boolean, sql: string, ...values: Value[]): Run[];
  insert(run: Run): boolean;
  update(run: Run): void;
}

export function runRows({ rows, run: execute, storable }: Dialect): RunRows {
  const textsOf = ({ waitingFor, children }: Lists): Stored<Lists> => ({
    waitingFor: storable(JSON.stringify(waitingFor)),
    children: JSON.stringify(children),
  });

  /** Gives what the run's own row has for them. */
  function storeLists(run: ReadRun): Stored<Lists> {
    const asRead = run[AS_READ];
    if (asRead?.waitingFor !== run.waitingFor || asRead.children !== run.children) {
      const texts = textsOf(run);
      if (texts.waitingFor.length + texts.children.length <= LONGEST_LISTS) {
        if (asRead !== undefined) execute(DROP_LISTS, run.id);
        return texts;
      }
      execute(WRITE_LISTS, run.id, texts.waitingFor, texts.children);
    }
    return { waitingFor: APART, children: APART };
  }

  return {
    select: (isBrief, sql, ...values) =>
      rows<Stored<Run>>(sql, ...values).map((row) =>
        runOf(row, isBrief || isList(row.children) ? undefined : rows<Stored<Lists>>(READ_LISTS, row.id)[0]),
      ),
    insert: (run) => rows(INSERT, ...valuesOf(run, textsOf(run))).length > 0,
    update: (run) => execute(UPDATE, ...valuesOf({ ...run, error: run.error && storable(run.error) }, storeLists(run))),
  };
}
