// How an engine takes the runs that are due.
"use cps";
import { crashesOf } from "../errors.js";
import type { Run, Tables, Taker } from "./types.js";

export interface Lease {
  readonly owner: string;
  readonly wakeAt: number;
}

/** From this many crashes with no checkpoint between, the run may well be their cause. */
const SUSPICIOUS_CRASHES = 10;

const [SHORTEST_PAUSE, LONGEST_PAUSE] = [2000, 3_600_000];

/**
 * Every run that a dying engine holds has the crash counted, and nothing tells which of them caused it. So none is failed.
 * Their pauses differ by chance, and those that are not to blame get through while the culprit waits.
 */
function putOff(run: Run, now: number): Run {
  const pause = Math.min(SHORTEST_PAUSE * 2 ** (run.crashes - SUSPICIOUS_CRASHES), LONGEST_PAUSE);
  const wakeAt = now + Math.ceil((pause * (1 + Math.random())) / 2);
  return { ...run, status: "waiting", owner: null, wakeAt, error: crashesOf(run), updatedAt: now };
}

function taken(due: Run, lease: Lease, now: number): Run {
  // A run that is due and still has an owner is one whose lease ran out.
  const hasCrashed = due.owner !== null;
  const run = { ...due, fence: due.fence + 1, crashes: due.crashes + Number(hasCrashed) };
  if (hasCrashed && run.crashes >= SUSPICIOUS_CRASHES) return putOff(run, now);
  // A parked run stays so until its snapshot has loaded.
  return { ...run, ...lease, status: run.status === "parked" ? "parked" : "running" };
}

/** Takes up to `limit` due runs, from the first of `flows` on. One that comes back with no owner was put off instead. */
export function claim(
  tables: Tables,
  flows: readonly string[],
  taker: Taker,
  limit: number,
  lease: Lease,
  now: number,
): Run[] {
  const claimed: Run[] = [];
  for (const flow of flows) {
    if (claimed.length === limit) break;
    for (const run of tables.due(flow, now, taker, limit - claimed.length)) {
      claimed.push(taken(run, lease, now));
      tables.update(claimed.at(-1)!);
    }
  }
  return claimed;
}
