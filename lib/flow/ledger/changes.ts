// The changes that commands and progress are both made of. Each takes a run that is locked.
"use cps";
import { addCheckpoint, type NewCheckpoint, releaseParts } from "./checkpoints.js";
import { ENDED, type Link, type Run, type RunStatus, SIGNAL_PREFIX, type Tables, type Undelivered } from "./types.js";

export const hasEnded = (run: Run): boolean => ENDED.includes(run.status);

export interface NewRun {
  readonly id: string;
  readonly flow: string;
  readonly deployment: number;
  readonly parent?: string;
  readonly watchers?: readonly Link[];
}

/** Gives false, and changes nothing, if the id is taken. */
export function create(
  tables: Tables,
  { id, flow, deployment, parent, watchers }: NewRun,
  first: NewCheckpoint,
): boolean {
  const isNew = tables.insert({
    id,
    flow,
    status: "running",
    nonce: crypto.randomUUID(),
    parent: parent ?? null,
    seq: first.seq,
    oldest: first.seq,
    lastSplit: first.size === null ? 0 : first.seq,
    waitingFor: first.waitingFor,
    children: [],
    watchers: watchers ?? [],
    mail: 0,
    cancelling: false,
    owner: null,
    fence: 0,
    crashes: 0,
    deployment,
    misfits: [],
    leftTo: null,
    wakeAt: first.at,
    outcome: null,
    error: null,
    undelivered: [],
    createdAt: first.at,
    updatedAt: first.at,
  });
  if (isNew) addCheckpoint(tables, id, first);
  return isNew;
}

export function withMessage(tables: Tables, run: Run, topic: string, payload: Uint8Array, now: number): Run {
  tables.addMessage(run.id, { seq: run.mail, topic, at: now, payload });
  return { ...run, mail: run.mail + 1 };
}

/** A run that is held needs no waking: its engine hears of the change, or finds it before it lets go. */
export function woken(run: Run, now: number): Run {
  if (run.owner !== null) return run;
  return { ...run, status: "running", wakeAt: Math.min(run.wakeAt ?? now, now), updatedAt: now };
}

/** It will leave the step that it was in, so crashes in that step must not hold it up. */
const toldToStop = (run: Run, now: number): Run => woken({ ...run, cancelling: true, crashes: 0 }, now);

export function requestCancel(tables: Tables, run: Run, now: number): void {
  if (!hasEnded(run) && !run.cancelling) tables.update(toldToStop(run, now));
}

/** Ends the wait of `parent` for a child, and cancels the child if `parent` started it. */
export function abandonChild(tables: Tables, parent: Run, { id, topic }: Link, now: number): void {
  const child = id === parent.id ? undefined : tables.lock(id);
  for (const { seq } of tables.messages(parent.id, [topic], 1)) tables.dropMessage(parent.id, seq);
  if (child === undefined || hasEnded(child)) return;
  const unwatched = { ...child, watchers: child.watchers.filter((watcher) => watcher.topic !== topic) };
  tables.update(child.parent === parent.id ? toldToStop(unwatched, now) : unwatched);
}

export interface Ending {
  readonly status: RunStatus;
  readonly outcome: Uint8Array;
  readonly error: string | null;
}

/** The run is locked, so a signal is either counted here or finds it ended, and is refused. */
function undeliveredTo(tables: Tables, run: Run): Undelivered[] {
  const left = run.mail === 0 ? [] : tables.countMessages(run.id, SIGNAL_PREFIX);
  return left.map(({ topic, count }) => ({ name: topic.slice(SIGNAL_PREFIX.length), count }));
}

/** Ends a run, posts its outcome to the runs that wait for it, and gives it as it is then. */
export function end(tables: Tables, run: Run, ending: Ending, now: number): Run {
  for (const link of run.children) abandonChild(tables, run, link, now);
  for (const { id, topic } of run.watchers) {
    const watcher = tables.lockBriefly(id);
    if (watcher === undefined) continue;
    const told = withMessage(tables, watcher, topic, ending.outcome, now);
    tables.update(told.status === "waiting" ? woken(told, now) : told);
  }
  const idle = { waitingFor: [], children: [], watchers: [], owner: null, wakeAt: null, cancelling: false };
  releaseParts(tables, run);
  const undelivered = undeliveredTo(tables, run);
  const ended = { ...run, ...ending, ...idle, undelivered, fence: run.fence + 1, updatedAt: now };
  tables.update(ended);
  return ended;
}
