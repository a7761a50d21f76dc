// Builds the values that a list of records describes. It writes only to objects that it has made itself.
import { SegnoError } from "../errors.js";
import type { Continuation } from "../machine/continuation.js";
import { Region } from "../machine/regions.js";
import { type Frame, newScopeId } from "../machine/state.js";
import { type Migration, withRegistered } from "../migrations.js";
import { TAIL_KINDS } from "./code/tails.js";
import { count, malformed } from "./errors.js";
import { CONTROL_KINDS, eachSegment } from "./kinds/control.js";
import { DATA_KINDS } from "./kinds/data.js";
import { FRAME_KINDS } from "./kinds/frames.js";
import { FUNCTION_KINDS } from "./kinds/functions.js";
import { LOOP_KINDS } from "./kinds/loops.js";
import { OBJECT_KINDS } from "./kinds/objects.js";
import { STATE_KINDS, Timeline } from "./kinds/state.js";
import { WEB_KINDS } from "./kinds/web.js";
import { ZOD_KINDS } from "./kinds/zod.js";
import { lookAround } from "./names/contents.js";
import { type Given, NAME_KINDS } from "./names/paths.js";
import type { DeserializeOptions } from "./options.js";
import { cached, type Kind } from "./records.js";
import type { Start } from "./start.js";

const KINDS = new Map<unknown, Kind>(
  Object.entries({
    root: { needs: 1, create: ([value]: unknown[]) => value },
    ...DATA_KINDS,
    ...OBJECT_KINDS,
    ...WEB_KINDS,
    ...ZOD_KINDS,
    ...NAME_KINDS,
    ...FUNCTION_KINDS,
    ...FRAME_KINDS,
    ...CONTROL_KINDS,
    ...STATE_KINDS,
    ...LOOP_KINDS,
    ...TAIL_KINDS,
  }),
);

const [UNMADE, WAITING, MADE, FILLED] = [0, 1, 2, 3];

export class Reader {
  readonly given: Given;
  readonly migration: Migration;
  readonly start: Start | undefined;
  readonly onSkipped: DeserializeOptions["onSkipped"];
  readonly timeline: Timeline;
  /** Work that needs every value filled in. Frames come first, then whatever needs those. */
  readonly afterValues: (() => void)[] = [];
  readonly afterFrames: (() => void)[] = [];
  /** For each frame, how many `finally` blocks cover it now that did not when it was saved. */
  readonly newFinallies = new Map<object, { readonly count: number; readonly place: string }>();
  /** The continuations in the snapshot, and whether one of them can be jumped to. */
  readonly continuations = { all: [] as Continuation[], areJumpedTo: false };
  /** The objects that records made, as against those that they named. */
  readonly #owned = new Set<unknown>();
  #regions: Map<Frame, Region> | undefined;
  #isStartRestored = false;
  readonly #records: unknown[][];
  readonly #values: unknown[];
  readonly #states: Uint8Array;
  readonly #scopeIds = new Map<number, number>();

  constructor(records: unknown[][], options: DeserializeOptions) {
    this.given = options.names ?? {};
    Object.values(this.given).forEach(lookAround);
    this.migration = withRegistered(options.migration);
    this.start = options.start;
    this.onSkipped = options.onSkipped;
    this.timeline = new Timeline(records.length);
    this.#records = records;
    this.#values = Array.from(records, () => undefined);
    this.#states = new Uint8Array(records.length);
  }

  read(): unknown {
    for (const index of this.#records.keys()) this.#fill(index);
    if (this.start !== undefined) this.restoredStart();
    for (const finish of this.afterValues) finish();
    for (const finish of this.afterFrames) finish();
    return this.#values.at(-1);
  }

  /** `start`, with what the root says of it. A closure may ask before those records have had their turn. */
  restoredStart(): Start {
    const fields = this.#isStartRestored ? [] : this.#records.at(-1)!.slice(2);
    this.#isStartRestored = true;
    const indicesIn = (list: unknown[]): number[] => list.flatMap((field) => this.#indexIn(field) ?? []);
    const unfilled = (list: unknown[]): number[] => indicesIn(list).filter((index) => this.#states[index] !== FILLED);
    const needed = new Set(unfilled(fields));
    for (const index of needed) for (const other of unfilled(this.#records[index]!)) needed.add(other);
    for (const index of [...needed].sort((a, b) => a - b)) this.#fill(index);
    if (fields.length > 0) this.start!.restore(fields.map((field) => this.#decode(field)));
    return this.start!;
  }

  /** Whether a continuation in the snapshot can rewind its variables. */
  get hasBranches(): boolean {
    return this.#records.some(([tag]) => tag === "checkpoint");
  }

  own<T>(made: T): T {
    this.#owned.add(made);
    return made;
  }

  owns(value: unknown): boolean {
    return this.#owned.has(value);
  }

  /** The region of the variables that a frame declares. */
  regionOf(wanted: Frame): Region {
    if (this.#regions === undefined) {
      const regions = (this.#regions = new Map());
      for (const k of this.continuations.all) {
        eachSegment(k, (frame, scope) => {
          for (; frame !== null && !regions.has(frame); frame = frame.next) regions.set(frame, scope.region);
        });
      }
    }
    return this.#regions.get(wanted) ?? new Region(null);
  }

  /** Restored scopes get ids that no others have. */
  scopeId(saved: unknown): number {
    return cached(this.#scopeIds, count(saved), newScopeId);
  }

  #indexIn(field: unknown): number | undefined {
    if (typeof field !== "object" || field === null) return undefined;
    if (Array.isArray(field) && field.length === 0) return undefined;
    const index: unknown = Array.isArray(field) ? field[0] : undefined;
    if (typeof index !== "number" || this.#records[index] === undefined) throw malformed("a field refers to no record");
    return index;
  }

  #decode(field: unknown): unknown {
    const index = this.#indexIn(field);
    return index !== undefined ? this.#valueOf(index) : Array.isArray(field) ? undefined : field;
  }

  #fill(index: number): void {
    if (this.#states[index] === FILLED) return;
    const [record, value] = [this.#records[index]!, this.#valueOf(index)];
    this.#states[index] = FILLED;
    const kind = kindOf(record);
    if (kind.fill === undefined) return;
    const fields = record.slice(1 + kind.needs).map((field) => this.#decode(field));
    guarded(record, () => kind.fill!(value, fields, this));
  }

  /** Makes a record's value, after those that it needs. */
  #valueOf(wanted: number): unknown {
    const states = this.#states;
    for (const stack = [wanted]; states[wanted]! < MADE;) {
      const index = stack.at(-1)!;
      const record = this.#records[index]!;
      const kind = kindOf(record);
      const needed = record.slice(1, 1 + kind.needs);
      if (states[index] === UNMADE) {
        states[index] = WAITING;
        for (const field of needed) {
          const other = this.#indexIn(field);
          if (other !== undefined && states[other] === WAITING) throw malformed("a record needs itself");
          if (other !== undefined && states[other] === UNMADE) stack.push(other);
        }
      } else if (states[stack.pop()!] === WAITING) {
        const fields = needed.map((field) => this.#decode(field));
        this.#values[index] = guarded(record, () => kind.create(fields, this));
        states[index] = MADE;
      }
    }
    return this.#values[wanted];
  }
}

function kindOf([tag]: unknown[]): Kind {
  const kind = KINDS.get(tag);
  if (kind === undefined) throw malformed(`it has a record of the unknown kind ${JSON.stringify(tag)}`);
  return kind;
}

/** The built-in constructors check their own arguments. Errors from a user's codec or migration pass unchanged. */
function guarded<T>([tag]: unknown[], read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof SegnoError || !Object.hasOwn(DATA_KINDS, tag as string)) throw error;
    throw malformed(`a ${tag as string} record is not valid`);
  }
}
