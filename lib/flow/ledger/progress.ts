// What an engine writes as it runs flows. Each exported function is the body of one transaction. Those that take `held`
// write nothing unless the run is still held under that fence, and may be sent again if their answer was lost.
"use cps";
import { SegnoError } from "segno";
import { idTaken } from "../errors.js";
import { encode } from "../values.js";
import { abandonChild, create, end, type Ending, hasEnded, withMessage, woken } from "./changes.js";
import { firstCheckpoint, type NewCheckpoint, releaseParts, withCheckpoint } from "./checkpoints.js";
import { heirOf } from "./deployments.js";
import type { Link, Run, Tables, Wait } from "./types.js";

function lockHeld(tables: Tables, held: Run): Run | undefined {
  const run = tables.lock(held.id);
  return run?.fence === held.fence && run.owner === held.owner ? run : undefined;
}

export interface Child extends Link {
  readonly flow: string;
  readonly start: Uint8Array;
}

/** The outcome of a step that no checkpoint has taken in. */
export interface Kept {
  readonly topic: string;
  readonly payload: Uint8Array;
}

/** How a run is let go, once it has nothing to do but wait. */
export interface Release {
  /** What would wake it: a time, a message under one of the topics, or a cancellation. */
  readonly wakeAt: number | null;
  readonly topics: readonly string[];
  readonly isCancellable: boolean;
  /** Let go even if one of those has come. */
  readonly always: boolean;
  readonly kept: readonly Kept[];
}

export interface Save {
  readonly checkpoint: NewCheckpoint | undefined;
  readonly history: number;
  readonly deployment: number;
  readonly waitingFor: readonly Wait[];
  /** The messages that the checkpoint has taken in. */
  readonly taken: readonly number[];
  readonly newChildren: readonly Child[];
  /** The topics of the children that it no longer waits for. */
  readonly pastChildren: ReadonlySet<string>;
  readonly release: Release | undefined;
}

/** Starts a child, or joins the run that has its id. If no outcome will be posted later, it is posted now. */
function withChild(tables: Tables, parent: Run, { id, topic, flow, start }: Child, now: number): Run {
  const watcher = { id: parent.id, topic };
  const run = { id, flow, deployment: parent.deployment, parent: parent.id, watchers: [watcher] };
  while (!create(tables, run, firstCheckpoint(start, now))) {
    const other = tables.lock(id);
    if (other === undefined) continue;
    if (id === parent.id) {
      const error = new SegnoError("SEGNO_RUN_EXISTS", `The run "${id}" cannot be its own child. Choose another id.`);
      return withMessage(tables, parent, topic, encode({ error }), now);
    }
    if (other.flow !== flow) return withMessage(tables, parent, topic, encode({ error: idTaken(id, other.flow) }), now);
    if (hasEnded(other)) return withMessage(tables, parent, topic, other.outcome!, now);
    tables.update({ ...other, watchers: [...other.watchers, watcher] });
    break;
  }
  return parent;
}

function withChildren(tables: Tables, run: Run, { newChildren, pastChildren }: Save, now: number): Run {
  const children: Link[] = [];
  for (const link of run.children) {
    if (pastChildren.has(link.topic)) abandonChild(tables, run, link, now);
    else children.push(link);
  }
  const known = new Set(children.map(({ topic }) => topic));
  for (const child of newChildren) {
    if (known.has(child.topic)) continue;
    run = withChild(tables, run, child, now);
    children.push({ id: child.id, topic: child.topic });
  }
  return { ...run, children };
}

function withKept(tables: Tables, run: Run, kept: readonly Kept[], now: number): Run {
  return kept.reduce((told, { topic, payload }) => withMessage(tables, told, topic, payload, now), run);
}

/** The run is locked, so whatever is sent to it is either seen here, or finds it let go and wakes it. */
function released(tables: Tables, run: Run, release: Release, now: number): Run {
  const { wakeAt, topics } = release;
  const isReady =
    (wakeAt !== null && wakeAt <= now) ||
    (run.cancelling && release.isCancellable) ||
    (run.mail > 0 && topics.length > 0 && tables.messages(run.id, topics, 1).length > 0);
  if (isReady && !release.always) return run;
  const waiting: Run = { ...withKept(tables, run, release.kept, now), status: "waiting", owner: null, wakeAt };
  return isReady ? woken({ ...waiting, wakeAt: null }, now) : waiting;
}

/** Gives the run if it is still held afterwards. */
export function save(tables: Tables, held: Run, change: Save, now: number): Run | undefined {
  const { checkpoint, release } = change;
  let run = lockHeld(tables, held);
  if (run === undefined) return undefined;
  if (checkpoint !== undefined && checkpoint.seq > run.seq)
    run = { ...withCheckpoint(tables, run, checkpoint, change.history), deployment: change.deployment };
  for (const seq of change.taken) tables.dropMessage(run.id, seq);
  run = withChildren(tables, { ...run, status: "running", error: null, waitingFor: change.waitingFor }, change, now);
  if (release !== undefined) run = released(tables, run, release, now);
  if (run.owner === null) releaseParts(tables, run);
  tables.update(run);
  return run.owner === null ? undefined : run;
}

/** Gives the run if this, or an earlier try of it, has ended it. */
export function finish(
  tables: Tables,
  held: Run,
  ending: Ending,
  taken: readonly number[],
  now: number,
): Run | undefined {
  const run = lockHeld(tables, held);
  if (run === undefined) {
    const stored = tables.get(held.id);
    const hasEndedSo = stored?.fence === held.fence + 1 && stored.status === ending.status;
    return hasEndedSo ? stored : undefined;
  }
  for (const seq of taken) tables.dropMessage(run.id, seq);
  return end(tables, run, ending, now);
}

/** Lets a run go as its last checkpoint has it. */
export function handBack(tables: Tables, held: Run, kept: readonly Kept[], now: number): void {
  const run = lockHeld(tables, held);
  if (run !== undefined) tables.update({ ...withKept(tables, run, kept, now), owner: null, wakeAt: now });
}

const [SOONEST_RETRY, LATEST_RETRY] = [5000, 3_600_000];

export interface Parking {
  readonly error: string;
  readonly kept: readonly Kept[];
  /** Whether it is offered again, less and less often, even if no other deployment is alive. */
  readonly isWorthRetrying: boolean;
  /** That of the engine which could not go on. */
  readonly deployment: number;
  readonly realTime: number;
}

/** Gives false if it has left the run to another deployment instead. */
export function park(tables: Tables, held: Run, parking: Parking, now: number): boolean {
  const { error, kept, deployment } = parking;
  const locked = lockHeld(tables, held);
  if (locked === undefined) return true;
  const misfits = [...new Set([...locked.misfits, deployment])];
  const run = { ...withKept(tables, locked, kept, now), misfits, owner: null };
  const live = tables.live(run.flow, parking.realTime);
  const leftTo = heirOf(run, live);
  if (leftTo !== null) {
    tables.update({ ...run, leftTo, wakeAt: now });
    return false;
  }
  // An older deployment that may not have it now can have it once the newer ones have died.
  const isWorthRetrying = parking.isWorthRetrying || live.some((other) => !misfits.includes(other));
  const since = run.status === "parked" ? run.updatedAt : now;
  const retryAt = isWorthRetrying ? now + Math.min(Math.max(now - since, SOONEST_RETRY), LATEST_RETRY) : null;
  const wakeAt = run.cancelling && !held.cancelling ? now : retryAt;
  tables.update({ ...run, status: "parked", error, leftTo, wakeAt, updatedAt: since });
  return true;
}
