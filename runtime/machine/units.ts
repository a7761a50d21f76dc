// What compiled modules tell the runtime about themselves. Nothing here is read until a snapshot or an error needs it.
import { SegnoError } from "../errors.js";
import { FORMAT, type FunctionRow, LOCAL_UNIT, MODULE_UNIT } from "../format.js";
import { decodeTable } from "./table.js";
import { saveSlots } from "./slots.js";
import type { Code } from "./state.js";
import type { Tail } from "./unwind.js";

/** The generated functions of a module, or of one marked function that had to stay inside native code. */
export interface Unit {
  /** The package's name and the file's path in it. */
  readonly file: string;
  /** Other ids that a snapshot may know its module by: those of the source's outputs. */
  readonly aliases: readonly string[] | undefined;
  readonly kind: number;
  /** For each row of the table, the function's factory and its resume code, or 0 where it has none. */
  readonly helpers: readonly (object | 0)[];
  table: string | FunctionRow[];
  /** What deploys need to know besides. Dependencies, libraries and the first release's output have none. */
  readonly shapes: string | undefined;
  /** Reads the module's bindings, or the variables of native code that the marked function uses. */
  readonly bindings: () => Record<string, () => unknown>;
  /** For a module's own unit, an error whose stack has the module's real path. The engine formats it only on demand. */
  readonly loadedAt: Error | undefined;
}

/** The units that are evaluated once, in the order that they loaded. */
export const units: Unit[] = [];

/** For each text of shapes, the file and the table of the local units that have it. The units themselves come and go. */
export const localTables = new Map<string, Pick<Unit, "file" | "table">>();

/** Once snapshots are loaded, they hear of each unit as it is defined. */
export const watcher: { onUnit?: (unit: Unit) => void } = {};

const COPIES = Symbol.for("segno.copies");
const host = globalThis as { [COPIES]?: number; console?: { warn(message: string): void } };

export const copiesLoaded = (): number => host[COPIES] ?? 0;

host[COPIES] = copiesLoaded() + 1;
if (copiesLoaded() === 2) {
  host.console?.warn(
    "Two copies of segno are loaded. Each works alone, but they share no continuations or dynamic bindings. " +
      'Find them with "npm ls segno", and keep one with "npm dedupe".',
  );
}

/** Every unit's first act. */
export function define(
  format: number,
  file: string,
  helpers: readonly (object | 0)[],
  table: string,
  kind: number,
  bindings: Unit["bindings"],
  shapes?: string,
  aliases?: readonly string[],
): void {
  if (format !== FORMAT) {
    throw new SegnoError(
      "SEGNO_FORMAT_MISMATCH",
      `${file} was compiled to format ${format}, but this runtime runs format ${FORMAT}. ` +
        "Compile it again with the version of segno that runs it, and clear any build cache.",
    );
  }
  const loadedAt = kind === MODULE_UNIT ? new Error() : undefined;
  const unit: Unit = { file, aliases, kind, helpers, table, shapes, bindings, loadedAt };
  for (const helper of helpers) if (helper !== 0) (helper as { unit?: Unit }).unit = unit;
  if (kind !== LOCAL_UNIT) units.push(unit);
  else if (shapes !== undefined && !localTables.has(shapes)) localTables.set(shapes, { file, table });
  watcher.onUnit?.(unit);
}

export function unitOf(helper: unknown): Unit | undefined {
  return (helper as { unit?: Unit } | null | undefined)?.unit;
}

export function rowsOf(unit: Pick<Unit, "table">): FunctionRow[] {
  return typeof unit.table === "string" ? (unit.table = decodeTable(unit.table)) : unit.table;
}

export function rowOf(helper: object): FunctionRow | undefined {
  const unit = unitOf(helper);
  return unit && rowsOf(unit)[unit.helpers.indexOf(helper) >> 1];
}

/** The labels of the functions from the top of the module down to this one, with `/` between them. */
export function pathOf(unit: Pick<Unit, "table">, [parent, label]: FunctionRow): string {
  const outer = typeof parent === "string" ? parent : pathOf(unit, rowsOf(unit)[parent]!);
  return parent === "" ? label : `${outer}/${label}`;
}

export function isLiveAt(site: number, variable: readonly [string, number, ...number[]]): boolean {
  for (let i = 2; i < variable.length; i += 2) {
    if ((variable[i] as number) <= site && site <= (variable[i + 1] as number)) return true;
  }
  return false;
}

/**
 * `save` for a function so large that listing the live variables at every site would take quadratic space.
 * It passes them all from one place, and the dead ones are dropped here.
 */
export function saveLive(tail: Tail, code: Code, point: number, values: unknown[]): Tail {
  if (tail.next === null) return tail;
  for (const variable of rowOf(code)?.[5] ?? []) if (!isLiveAt(point >> 1, variable)) values[variable[1]] = undefined;
  return saveSlots(tail, code, point, values, true);
}
