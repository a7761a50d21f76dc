"use cps";
// The state of one running supervisor, and its rules.
import { ExitError, isOrderly } from "../errors.js";
import { now } from "../kernel/alarms.js";
import type { Process } from "../kernel/process.js";
import type { Exit } from "../messages.js";
import { Pid, processOf } from "../pid.js";
import { report } from "../report.js";
import { deliverAfter } from "../timers.js";
import { Child, launch, Restart, shutDown, type Started } from "./child.js";
import type { ChildId, ChildSettings, Policy } from "./spec.js";

/** The processes that are supervisors. */
export const supervisions = new WeakMap<Process, Supervision>();

export class Supervision {
  readonly #process: Process;
  readonly policy: Policy;
  /** What every child is made from, under `"simple-one-for-one"`. */
  readonly template: ChildSettings | undefined;
  /** In starting order. */
  readonly children = new Set<Child>();
  readonly #byId = new Map<ChildId, Child>();
  readonly #byPid = new Map<Pid, Child>();
  readonly #byFormerPid = new Map<Pid, Child>();
  /** When the restarts of the last period happened, oldest first. */
  readonly #restarts: number[] = [];

  constructor(process: Process, policy: Policy, template: ChildSettings | undefined) {
    this.#process = process;
    this.policy = policy;
    this.template = template;
    supervisions.set(process, this);
  }

  find(key: ChildId | Pid): Child | undefined {
    return typeof key === "object" ? (this.#byPid.get(key) ?? this.#byFormerPid.get(key)) : this.#byId.get(key);
  }

  /** A template's children leave no record, so any pid that has ended may have been one. */
  mayHaveForgotten(key: ChildId | Pid): boolean {
    if (this.template === undefined || !(key instanceof Pid)) return false;
    return this.find(key) === undefined && !processOf(key)?.isAlive;
  }

  /** Starts a new child, and keeps it if there is anything to keep. */
  add(child: Child): Started {
    this.children.add(child);
    if (this.template === undefined) this.#byId.set(child.settings.id, child);
    const started = this.start(child);
    if ("reason" in started) this.remove(child);
    return started;
  }

  remove(child: Child): void {
    this.children.delete(child);
    this.#byId.delete(child.settings.id);
    this.#setFormerPid(child, undefined);
  }

  start(child: Child): Started {
    const started = launch(this.#process, child);
    if ("reason" in started) return started;
    child.waitFor(null);
    this.#setFormerPid(child, undefined);
    child.startedAt = now();
    child.pid = started.pid;
    if (started.pid === undefined) this.#retire(child);
    else this.#byPid.set(started.pid, child);
    return started;
  }

  /** Stops a child, with no restart to follow. */
  terminate(child: Child): void {
    this.#stop(child);
    this.#retire(child);
  }

  stopAll(): void {
    if (this.template !== undefined) return shutDown(this.#process, [...this.#byPid.keys()], this.template);
    for (const child of [...this.children].reverse()) this.#stop(child);
  }

  #stop(child: Child): void {
    child.waitFor(null);
    if (child.pid === undefined) return;
    shutDown(this.#process, [child.pid], child.settings);
    // Its `Exit` is in the mailbox, and will find no child.
    this.#forgetPid(child);
  }

  #forgetPid(child: Child): void {
    this.#byPid.delete(child.pid!);
    child.pid = undefined;
  }

  #setFormerPid(child: Child, pid: Pid | undefined): void {
    if (child.formerPid !== undefined) this.#byFormerPid.delete(child.formerPid);
    child.formerPid = pid;
    if (pid !== undefined) this.#byFormerPid.set(pid, child);
  }

  /** Drops a stopped child that `restartChild` could not bring back. */
  #retire(child: Child): void {
    if (child.settings.restart === "temporary" || this.template !== undefined) this.remove(child);
  }

  /** Acts on an exit signal. It throws an `ExitError` if the supervisor must shut down. */
  childExited({ from, reason }: Exit): void {
    const child = this.#byPid.get(from);
    // A child that is still there only called `kill` on its supervisor.
    if (child === undefined || processOf(from) !== undefined) return;
    this.#forgetPid(child);
    const { restart, significant } = child.settings;
    if (restart === "permanent" || (restart === "transient" && !isOrderly(reason))) {
      if (now() - child.startedAt >= this.policy.period) child.delay = 0;
      // A template's child has no id of its own, so only this pid can call off its restart.
      if (this.template !== undefined) this.#setFormerPid(child, from);
      return this.#restart(child, reason);
    }
    this.#retire(child);
    if (significant && (this.policy.autoShutdown === "any-significant" || !this.#hasSignificantChild())) {
      throw new ExitError("shutdown");
    }
  }

  #hasSignificantChild(): boolean {
    for (const child of this.children) if (child.settings.significant && child.status !== "stopped") return true;
    return false;
  }

  #restart(failed: Child, reason: unknown): void {
    if (!this.#countRestart()) {
      report("gave-up", this.#process, reason);
      throw new ExitError("shutdown");
    }
    const group = this.#groupOf(failed);
    for (const child of group.toReversed()) this.#stop(child);
    const restart = new Restart();
    for (const child of group) {
      if (child.settings.restart === "temporary") this.remove(child);
      else child.waitFor(restart);
    }
    const { backoff } = failed.settings;
    if (backoff === undefined) return this.resume(restart);
    failed.delay = Math.min(Math.max(failed.delay * backoff.factor, backoff.initial), backoff.max);
    restart.timer = deliverAfter(failed.delay, this.#process, restart);
  }

  /** Notes a restart, and says whether the intensity allows it. */
  #countRestart(): boolean {
    const { intensity, period } = this.policy;
    if (intensity === Infinity) return true;
    const time = now();
    this.#restarts.push(time);
    while (time - this.#restarts[0]! > period) this.#restarts.shift();
    return this.#restarts.length <= intensity;
  }

  #groupOf(failed: Child): Child[] {
    const { strategy } = this.policy;
    if (strategy !== "one-for-all" && strategy !== "rest-for-one") return [failed];
    const all = [...this.children];
    return strategy === "one-for-all" ? all : all.slice(all.indexOf(failed));
  }

  /** Starts the children that wait for `restart`. */
  resume(restart: Restart): void {
    const { failure } = restart;
    if (failure !== null && restart.children.has(failure.child)) return this.#restart(failure.child, failure.reason);
    for (const child of Array.from(restart.children)) {
      const started = this.start(child);
      if (!("reason" in started)) continue;
      // The next try goes through the mailbox, so that requests and the parent's exit are still heard.
      restart.failure = { child, reason: started.reason };
      return this.#process.deliver(restart);
    }
  }
}
