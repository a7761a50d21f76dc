// Starting and stopping children. All of it runs in the supervisor's process.
import { SegnoError } from "segno";
import type { Timer } from "../../shared/clock.js";
import type { Context } from "../../shared/context.js";
import { show } from "../../shared/show.js";
import { ExitError } from "../errors.js";
import { now } from "../kernel/alarms.js";
import { awaitExit, callIn } from "../kernel/block.js";
import type { Process } from "../kernel/process.js";
import { Exit } from "../messages.js";
import { Pid, processOf } from "../pid.js";
import type { ChildId, ChildSettings } from "./spec.js";

/** One child of a supervisor. */
export interface ChildInfo {
  readonly id: ChildId;
  /** Undefined unless it is running. */
  readonly pid: Pid | undefined;
  readonly status: "running" | "restarting" | "stopped";
  readonly type: "worker" | "supervisor";
}

/** A message from a supervisor to itself, to start some children again. */
export class Restart {
  /** Those that still wait for it, in order. */
  readonly children = new Set<Child>();
  /** The child whose start failed last time, and why. Trying it again counts as another restart. */
  failure: { readonly child: Child; readonly reason: unknown } | null = null;
  timer: Timer | null = null;
}

export class Child {
  readonly settings: ChildSettings;
  readonly args: readonly unknown[];
  /** The async context of whoever added it. Each of its starts runs there. */
  readonly context: Context;
  /** Set from its start until the supervisor stops it or hears of its exit. */
  pid: Pid | undefined = undefined;
  /** The pid that it had, while a template's child waits to be restarted. */
  formerPid: Pid | undefined = undefined;
  #restart: Restart | null = null;
  startedAt = 0;
  /** The back-off before its last restart, or 0. */
  delay = 0;

  constructor(settings: ChildSettings, context: Context, args: readonly unknown[] = []) {
    this.settings = settings;
    this.context = context;
    this.args = args;
  }

  get status(): ChildInfo["status"] {
    return this.pid !== undefined ? "running" : this.#restart !== null ? "restarting" : "stopped";
  }

  describe(): ChildInfo {
    return { id: this.settings.id, pid: this.pid, status: this.status, type: this.settings.type };
  }

  /** Makes it wait for `restart`, or for none, in place of the one that it waited for. */
  waitFor(restart: Restart | null): void {
    this.#restart?.children.delete(this);
    if (this.#restart?.children.size === 0) this.#restart.timer?.cancel();
    this.#restart = restart;
    restart?.children.add(this);
  }
}

export type Started = { readonly pid: Pid | undefined } | { readonly reason: unknown; readonly thrown: unknown };

/** A start that did not link would leave the child unwatched, and deaf to a shutdown if it traps exits. */
function adopt(supervisor: Process, pid: Pid): void {
  const process = processOf(pid);
  if (process === undefined) return supervisor.deliver(new Exit(pid, "noproc"));
  supervisor.link(process);
  process.ownTies().parent ??= supervisor.pid;
}

/** Calls a child's `start`. The pid is undefined if the child asked to be ignored. */
export function launch(supervisor: Process, { settings, context, args }: Child): Started {
  "use cps";
  try {
    const pid = callIn(supervisor, context, () => settings.start(...(args as never[])), "start");
    if (pid === "ignore") return { pid: undefined };
    if (!(pid instanceof Pid)) {
      const message = `Bad return value: the start of child ${show(settings.id)} returned ${show(pid)}. Return its pid.`;
      throw Object.assign(new SegnoError("SEGNO_BAD_RETURN_VALUE", message), { value: pid });
    }
    adopt(supervisor, pid);
    return { pid };
  } catch (thrown) {
    const reason = thrown instanceof ExitError ? thrown.reason : thrown;
    return reason === "ignore" ? { pid: undefined } : { reason, thrown };
  }
}

/** Stops processes together, and returns when all have gone. */
export function shutDown(supervisor: Process, pids: readonly Pid[], { id, shutdown }: ChildSettings): void {
  "use cps";
  for (const pid of pids) {
    if (shutdown === "brutal-kill") processOf(pid)?.kill();
    else processOf(pid)?.signal(supervisor.pid, "shutdown");
  }
  if (shutdown === "brutal-kill") return;
  const deadline = now() + shutdown;
  let isOverdue = false;
  for (const pid of pids) {
    const process = processOf(pid);
    if (process === undefined) continue;
    isOverdue ||= awaitExit(supervisor, process, Math.max(deadline - now(), 0), "shutdown").kind === "timeout";
    if (isOverdue) process.kill(new Error(`The child ${show(id)} did not stop within ${shutdown} ms.`));
  }
}
