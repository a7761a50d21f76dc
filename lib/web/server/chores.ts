// What a server does by the clock.
import { stopwatchFor, type Timer } from "../../shared/clock.js";
import type { Hub } from "./hub.js";
import type { Settings } from "./options.js";

const HEARTBEAT = 20_000;
const SWEEP = 60_000;
/** How often a shared store is asked for the timers that another server, or an earlier one, has left. */
const POLL = 1000;

/** Starts the chores, and gives the function that stops them. */
export async function startChores(hub: Hub, settings: Settings, isDurable: boolean): Promise<() => void> {
  const { clock, limits } = settings;
  const { shelf, streams } = hub;
  const timers = new Map<unknown, Timer>();
  let isStopped = false;

  function every(ms: number, chore: () => Promise<void>): void {
    const run = (): void => hub.inBackground(() => chore().finally(() => every(ms, chore)));
    if (!isStopped) timers.set(chore, stopwatchFor(clock).after(ms, run, { keepAlive: false }));
  }

  async function armTimers(until: number): Promise<void> {
    for (const { id, due } of await shelf.due(until)) if (!hub.isBusy(id)) hub.arm(id, due);
  }

  async function expire(): Promise<void> {
    const now = settings.now();
    await shelf.touch(streams.ids, now);
    for (const { id } of await shelf.list(now - limits.idle)) await hub.end(id, now - limits.idle);
    await hub.tidy();
  }

  await armTimers(Number.MAX_SAFE_INTEGER);
  if (isDurable) every(POLL, () => armTimers(Math.ceil(clock.now()) + POLL));
  every(HEARTBEAT, () => streams.beat());
  // Often enough that another server never takes a conversation with a stream here for idle.
  every(Math.min(SWEEP, Math.ceil(limits.idle / 3)), expire);
  return () => {
    isStopped = true;
    for (const timer of timers.values()) timer.cancel();
  };
}
