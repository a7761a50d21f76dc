// Checkpoints and the parts that they share. A run holds each part for a span of its checkpoints, and a part is deleted
// in the transaction that ends its last hold. Only a fork gains a hold on another run's part, while that run is locked.
"use cps";
import { assemble, type Part } from "../parts/format.js";
import { type Split, Splitter } from "../parts/splitter.js";
import type { Checkpoint, Run, Tables } from "./types.js";

export type NewCheckpoint = Checkpoint & Split;

export const firstCheckpoint = (snapshot: Uint8Array, at: number): NewCheckpoint => ({
  seq: 0,
  at,
  event: "started",
  waitingFor: [],
  finished: "",
  ...new Splitter().split([snapshot]),
});

export function addCheckpoint(tables: Tables, id: string, checkpoint: NewCheckpoint): void {
  const { seq, added, dropped } = checkpoint;
  tables.addCheckpoint(id, checkpoint);
  if (added.length > 0) {
    tables.addParts(added);
    tables.hold(id, idsOf(added), seq, null);
  }
  if (dropped.length > 0) tables.hold(id, dropped, seq, seq);
}

function idsOf(parts: readonly Part[]): string[] {
  "use native";
  return parts.map(({ id }) => id);
}

/** The oldest checkpoint to keep once `seq` is added. */
export const oldestWith = (run: Run, seq: number, history: number): number => Math.max(run.oldest, seq + 1 - history);

/** A run that is at work releases parts once in this many checkpoints, since a deletion rewrites whole pages. */
const RELEASE_EVERY = 16;

const batchOf = (seq: number): number => Math.floor(seq / RELEASE_EVERY);

/** Whether it may hold parts for a checkpoint other than its first. */
export const holdsParts = ({ lastSplit, oldest }: Run): boolean => lastSplit > 0 && lastSplit >= oldest - RELEASE_EVERY;

/** Releases the parts that none of the checkpoints from `oldest` on has. */
export function releaseParts(tables: Tables, run: Run, oldest = run.oldest): void {
  if (oldest > 0 && holdsParts(run)) tables.release(run.id, run.oldest - RELEASE_EVERY, oldest);
}

export function withCheckpoint(tables: Tables, run: Run, checkpoint: NewCheckpoint, history: number): Run {
  const { seq, waitingFor, at, size } = checkpoint;
  const oldest = oldestWith(run, seq, history);
  addCheckpoint(tables, run.id, checkpoint);
  if (oldest > run.oldest) tables.dropCheckpoints(run.id, run.oldest, oldest);
  if (batchOf(oldest) > batchOf(run.oldest) || history < RELEASE_EVERY) releaseParts(tables, run, oldest);
  const lastSplit = size === null ? run.lastSplit : seq;
  return { ...run, seq, oldest, lastSplit, waitingFor, crashes: 0, misfits: [], leftTo: null, updatedAt: at };
}

const partsIn = (tables: Tables, id: string, { seq, size }: Checkpoint): string[] =>
  size === null ? [] : tables.held(id, seq);

/** An old checkpoint of a run as its next, but for its `seq`. The run holds its parts again. */
export function revived(tables: Tables, run: Run, old: Checkpoint): NewCheckpoint {
  const wanted = new Set(partsIn(tables, run.id, old));
  const dropped = tables.held(run.id, run.seq).filter((part) => !wanted.has(part));
  if (wanted.size > 0) tables.hold(run.id, [...wanted], old.seq, null);
  return { ...old, added: [], dropped };
}

/** Gives a fork the input of the run `from`, and holds on the parts of that and of its first checkpoint. */
export function inherit(tables: Tables, from: string, fork: string, first: Checkpoint): void {
  const origin = first.seq > 0 ? tables.checkpoint(from, 0) : undefined;
  if (origin !== undefined) {
    tables.addCheckpoint(fork, origin);
    if (origin.size !== null) tables.hold(fork, tables.held(from, 0), 0, 1);
  }
  if (first.size !== null) tables.hold(fork, tables.held(from, first.seq), first.seq, null);
}

/** A checkpoint with its whole snapshot. */
export interface Loaded extends Omit<Checkpoint, "size"> {
  readonly parts: readonly Part[];
}

export function load(tables: Tables, id: string, seq: number): Loaded | undefined {
  const checkpoint = tables.checkpoint(id, seq);
  if (checkpoint === undefined || checkpoint.size === null) return checkpoint && { ...checkpoint, parts: [] };
  const parts = tables.parts(id, seq);
  // Nothing is locked, so the checkpoint may have gone meanwhile, and its parts with it.
  if (tables.checkpoint(id, seq)?.at !== checkpoint.at) return undefined;
  return { ...checkpoint, snapshot: assemble(checkpoint.snapshot, checkpoint.size, parts), parts };
}
