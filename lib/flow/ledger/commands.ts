// What users ask of runs. Each function is the body of one transaction.
"use cps";
import { SegnoError } from "segno";
import { idTaken, noRun, runCancelled } from "../errors.js";
import { encode } from "../values.js";
import { abandonChild, create, end, hasEnded, type NewRun, requestCancel, withMessage, woken } from "./changes.js";
import { firstCheckpoint, inherit, load, revived, withCheckpoint } from "./checkpoints.js";
import { type Checkpoint, type Filter, type HistoryEntry, type Run, signalTopic, type Tables } from "./types.js";

export function existing(run: Run | undefined, id: string): Run {
  if (run === undefined) throw noRun(id);
  return run;
}

function noCheckpoint(run: Run, seq: number): SegnoError {
  return new SegnoError(
    "SEGNO_NO_CHECKPOINT",
    `The run "${run.id}" has no checkpoint ${seq}. Choose one from ${run.oldest} to ${run.seq}; the engine's option ` +
      "history says how many are kept.",
  );
}

function checkpointOf(tables: Tables, run: Run, seq: number): Checkpoint {
  const checkpoint = seq < run.oldest ? undefined : tables.checkpoint(run.id, seq);
  if (checkpoint === undefined) throw noCheckpoint(run, seq);
  return checkpoint;
}

export function start(tables: Tables, run: NewRun, snapshot: Uint8Array, now: number): void {
  const first = firstCheckpoint(snapshot, now);
  while (!create(tables, run, first)) {
    const other = tables.get(run.id);
    if (other?.flow === run.flow) return;
    if (other !== undefined) throw idTaken(run.id, other.flow);
  }
}

export function signal(tables: Tables, id: string, name: string, payload: Uint8Array, now: number): void {
  const run = existing(tables.lock(id), id);
  if (hasEnded(run)) {
    throw new SegnoError(
      "SEGNO_RUN_ENDED",
      `The run "${id}" has ended (${run.status}), so the signal "${name}" was not sent. Rewind it, or start another.`,
    );
  }
  const told = withMessage(tables, run, signalTopic(name), payload, now);
  const isAwaited =
    run.status === "waiting" && run.waitingFor.some((wait) => wait.kind === "signal" && wait.name === name);
  tables.update(isAwaited ? woken(told, now) : told);
}

/** Gives undefined if the run had ended. */
export function cancel(tables: Tables, id: string, force: boolean, now: number): Run | undefined {
  const run = existing(tables.lock(id), id);
  if (hasEnded(run)) return undefined;
  if (force)
    return end(tables, run, { status: "cancelled", outcome: encode({ error: runCancelled(id) }), error: null }, now);
  requestCancel(tables, run, now);
  return run;
}

/** The old snapshot becomes a new checkpoint, so the history still shows what was undone. */
export function rewind(tables: Tables, id: string, seq: number, history: number, now: number): void {
  const run = existing(tables.lock(id), id);
  const old = checkpointOf(tables, run, seq);
  const checkpoint = { ...revived(tables, run, old), seq: run.seq + 1, at: now, event: `rewound to ${seq}` };
  for (const link of run.children) abandonChild(tables, run, link, now);
  const fresh = {
    nonce: crypto.randomUUID(),
    children: [],
    cancelling: false,
    outcome: null,
    error: null,
    undelivered: [],
  };
  const taken = { ...withCheckpoint(tables, run, checkpoint, history), ...fresh, owner: null, fence: run.fence + 1 };
  tables.update(woken(taken, now));
}

/** The copy numbers its checkpoints on from this one, because the serials in the snapshot must not come up again. */
export function fork(tables: Tables, id: string, seq: number | undefined, newId: string, now: number): void {
  const run = existing(tables.lock(id), id);
  const checkpoint = checkpointOf(tables, run, seq ?? run.seq);
  const first = { ...checkpoint, at: now, event: `forked from ${checkpoint.seq} of "${id}"`, added: [], dropped: [] };
  const { flow, deployment } = run;
  if (!create(tables, { id: newId, flow, deployment }, first)) throw idTaken(newId, tables.get(newId)?.flow ?? flow);
  inherit(tables, id, newId, first);
}

export function remove(tables: Tables, id: string): void {
  const run = existing(tables.lock(id), id);
  if (!hasEnded(run))
    throw new SegnoError("SEGNO_RUN_ACTIVE", `The run "${id}" is ${run.status}. Cancel it before you remove it.`);
  tables.releaseAll(id);
  tables.remove(id);
}

/** An empty page would pass for the last, so `after` must be a run that is still there. */
export function list(tables: Tables, filter: Filter): Run[] {
  const runs = tables.find(filter);
  if (runs.length === 0 && filter.after !== undefined) existing(tables.get(filter.after), filter.after);
  return runs;
}

/** The snapshot that holds a run's input. Version 1 of the tables did not keep it for good. */
export function startOf(tables: Tables, id: string): Uint8Array | undefined {
  return load(tables, id, 0)?.snapshot;
}

export function historyOf(tables: Tables, id: string): HistoryEntry[] {
  const entries = tables.history(id);
  if (entries.length === 0) throw noRun(id);
  return entries;
}

/** The snapshot of a checkpoint, or of the latest. */
export function snapshotOf(tables: Tables, id: string, seq: number | undefined): Uint8Array {
  const run = existing(tables.get(id), id);
  const wanted = seq ?? run.seq;
  const loaded = wanted < run.oldest ? undefined : load(tables, id, wanted);
  if (loaded !== undefined) return loaded.snapshot;
  // Nothing is locked, so a busy run with a short history may have moved on.
  if (tables.get(id)?.seq !== run.seq) return snapshotOf(tables, id, seq);
  throw noCheckpoint(run, wanted);
}
