import { countAlarms } from "./kernel/alarms.js";
import { commitPostponed } from "./kernel/postponed.js";
import { type Process, processes } from "./kernel/process.js";
import { registeredNames } from "./kernel/registry.js";
import { Watch } from "./kernel/watches.js";
import { type Pid, processOf } from "./pid.js";
import type { ChildInfo } from "./supervisor/child.js";
import { supervisions } from "./supervisor/supervision.js";

/** One process, at the moment that `inspect` was called. */
export interface ProcessInfo {
  readonly pid: Pid;
  readonly name: string | undefined;
  /** `"blocked"` is in a call, a sleep or a `wait`. `"exiting"` is running `finally` blocks after a fatal signal. */
  readonly status: "running" | "ready" | "receiving" | "blocked" | "exiting";
  readonly mailboxSize: number;
  readonly trapsExits: boolean;
  readonly links: readonly Pid[];
  /** How many monitors it holds on others. */
  readonly monitors: number;
  /** How many monitors, calls and timers will hear of its exit. */
  readonly watchers: number;
  /** Only a supervisor has these. Each has its `process` while it runs. */
  readonly children?: readonly (ChildInfo & { readonly process: ProcessInfo | undefined })[];
}

/** Everything that is running. */
export interface SystemInfo {
  /** Oldest first. */
  readonly processes: readonly ProcessInfo[];
  /** The supervisors that are nobody's child. */
  readonly tree: readonly ProcessInfo[];
  readonly names: readonly string[];
  /** How many timers and timeouts are waiting. */
  readonly timers: number;
}

function describe(process: Process): ProcessInfo {
  const { pid, name, state, mailboxSize, ties } = process;
  return {
    pid,
    name,
    status: process.isAlive && state !== "exited" && state !== "ending" ? state : "exiting",
    mailboxSize,
    trapsExits: ties?.trapsExits ?? false,
    links: Array.from(ties?.links ?? [], (other) => other.pid),
    monitors: ties?.monitors?.size ?? 0,
    watchers: Watch.count(process),
  };
}

/** Lists the processes, their mailbox sizes and the supervision tree. It does not block, and works from any code. */
export function inspect(): SystemInfo {
  commitPostponed();
  const infos = new Map<Process | undefined, ProcessInfo>(Array.from(processes, (each) => [each, describe(each)]));
  const supervised = new Set<ProcessInfo | undefined>();
  for (const process of processes) {
    const supervision = supervisions.get(process);
    if (supervision === undefined) continue;
    const children = Array.from(supervision.children, (child) => ({
      ...child.describe(),
      process: infos.get(child.pid && processOf(child.pid)),
    }));
    for (const child of children) supervised.add(child.process);
    Object.assign(infos.get(process)!, { children });
  }
  const all = [...infos.values()];
  const tree = all.filter((info) => info.children !== undefined && !supervised.has(info));
  return { processes: all, tree, names: registeredNames(), timers: countAlarms() };
}
