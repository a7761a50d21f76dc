// Links, monitors and exit signals.
import { expectKeys } from "../shared/checks.js";
import { badArgument, ExitError, failure, isOrderly } from "./errors.js";
import { currentProcess, stopIfCondemned } from "./kernel/block.js";
import { removeMessage } from "./kernel/mailbox.js";
import type { Process } from "./kernel/process.js";
import { find } from "./kernel/registry.js";
import { Watch, type Watcher } from "./kernel/watches.js";
import { Down, Exit, type MonitorRef } from "./messages.js";
import type { Address, Pid } from "./pid.js";

/**
 * Links the calling process with another: when either exits, the other gets an exit signal. If the other has gone, a
 * process that traps exits gets `Exit(pid, "noproc")`, and any other gets an `ExitError`.
 */
export function link(other: Address): void {
  const process = currentProcess("link");
  const target = find("link", other);
  if (target?.isAlive || target === process) process.link(target);
  else if (process.ties?.trapsExits && typeof other !== "string") process.deliver(new Exit(other, "noproc"));
  else throw failure("noproc", "link", [other]);
}

/** Removes the link with another process, if there is one. An `Exit` that has already arrived stays. */
export function unlink(other: Address): void {
  const process = currentProcess("unlink");
  const target = find("unlink", other);
  if (target !== undefined) process.unlink(target);
}

/** Sets whether exit signals reach the calling process as `Exit` messages. Returns the previous setting. */
export function trapExits(on = true): boolean {
  const ties = currentProcess("trapExits").ownTies();
  if (typeof on !== "boolean") throw badArgument("trapExits", "true or false", on);
  const previous = ties.trapsExits;
  ties.trapsExits = on;
  return previous;
}

/** The error that gives a report the place where a signal was sent. */
export const originOf = (reason: unknown): Error | undefined => (isOrderly(reason) ? undefined : new ExitError(reason));

export function sendSignal(target: Process, from: Pid, reason: unknown, origin: Error | undefined): void {
  if (reason === "kill") target.kill(origin);
  else target.signal(from, reason, origin);
}

/**
 * Sends an exit signal. A process that traps exits gets an `Exit` message. Any other ignores `"normal"`, and for the
 * rest runs its pending `finally` blocks and exits with `reason`. The reason `"kill"`, which is the default, cannot be
 * trapped and runs no `finally`: the process exits with `"killed"`. Returns whether there was such a process.
 */
export function kill(victim: Address, reason: unknown = "kill"): boolean {
  "use cps";
  const process = currentProcess("kill");
  const target = find("kill", victim);
  if (target !== undefined) sendSignal(target, process.pid, reason, originOf(reason));
  stopIfCondemned(process, "kill");
  return target !== undefined;
}

let lastMonitorId = 0;

class Monitor implements MonitorRef, Watcher {
  readonly id = ++lastMonitorId;
  readonly #holder: Pid;
  readonly #target: Address;
  #watch: Watch | null = null;
  #down: Down | null = null;

  constructor(holder: Process, address: Address) {
    const target = find("monitor", address);
    this.#holder = holder.pid;
    this.#target = target?.pid ?? address;
    if (target === undefined) {
      this.targetExited("noproc");
    } else {
      this.#watch = new Watch(target, this);
      (holder.ownTies().monitors ??= new Set()).add(this);
    }
  }

  targetExited(reason: unknown): void {
    this.cancel();
    find("monitor", this.#holder)?.deliver((this.#down = new Down(this, this.#target, reason)));
  }

  cancel(): boolean {
    this.#watch?.cancel();
    return find("demonitor", this.#holder)?.ties?.monitors?.delete(this) ?? false;
  }

  cancelFor(process: Process, flush: boolean): boolean {
    if (process.pid !== this.#holder) return false;
    if (flush && this.#down !== null) removeMessage(process, this.#down);
    return this.cancel();
  }
}

/**
 * Asks for one `Down` message when a process exits, for whatever reason. If it has gone already, the reason is
 * `"noproc"`. A name is looked up now.
 */
export function monitor(target: Address): MonitorRef {
  return new Monitor(currentProcess("monitor"), target);
}

/**
 * Stops a monitor of the calling process. With `flush`, it also removes the `Down` if that is in the mailbox. Returns
 * whether the monitor was still waiting.
 */
export function demonitor(ref: MonitorRef, options: { readonly flush?: boolean } = {}): boolean {
  const process = currentProcess("demonitor");
  if (!(ref instanceof Monitor)) throw badArgument("demonitor", "a reference from monitor()", ref);
  expectKeys("demonitor", options, ["flush"]);
  return ref.cancelFor(process, options.flush ?? false);
}
