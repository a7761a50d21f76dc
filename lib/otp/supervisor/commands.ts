"use cps";
// What other processes can ask of a supervisor.
import { captureContext } from "../../shared/context.js";
import { badArgument, failure } from "../errors.js";
import { block, currentProcess } from "../kernel/block.js";
import { find } from "../kernel/registry.js";
import { START, YIELD } from "../kernel/waits.js";
import type { Address, Pid } from "../pid.js";
import { Call } from "../server/requests.js";
import { Child, type ChildInfo, type Started } from "./child.js";
import { type ChildId, type ChildSpec, readChild } from "./spec.js";
import { type Supervision, supervisions } from "./supervision.js";

export class Command {
  readonly run: (supervision: Supervision) => unknown;

  constructor(run: (supervision: Supervision) => unknown) {
    this.run = run;
  }
}

/** Runs `run` in the supervisor's process, in its turn, and waits as long as that takes. */
function command<Result>(name: string, address: Address, run: (supervision: Supervision) => Result): Result {
  const process = currentProcess(name, `From normal code, use runProcess(() => ${name}(…)).`);
  const target = find(name, address);
  if (target === undefined) throw failure("noproc", name, [address]);
  // One that has only just been given its name has yet to say what it is.
  if (target.wait === START) block(process, YIELD, name);
  if (!supervisions.has(target)) throw badArgument(name, "a supervisor", address);
  return block(process, new Call(target.pid, new Command(run), Infinity), name);
}

function childOf(supervision: Supervision, name: string, args: readonly [Address, ChildId | Pid]): Child {
  const child = supervision.find(args[1]);
  if (child === undefined) throw failure("not_found", name, args);
  return child;
}

function stoppedChildOf(supervision: Supervision, name: string, args: readonly [Address, ChildId]): Child {
  const child = childOf(supervision, name, args);
  if (child.status !== "stopped") throw failure(child.status, name, args);
  return child;
}

function pidOf(started: Started, name: string, args: readonly unknown[]): Pid | undefined {
  if ("reason" in started) throw failure(started.reason, name, args, { cause: started.thrown });
  return started.pid;
}

/**
 * Adds a child after the others and starts it. A `"simple-one-for-one"` supervisor takes an array of arguments for its
 * template in place of a spec. Returns the pid, or undefined if the child asks to be ignored. It throws an `ExitError`
 * for `"already_started"`, for `"already_present"`, and with the reason of a start that fails.
 */
export function startChild(supervisor: Address, child: ChildSpec | readonly unknown[]): Pid | undefined {
  const context = captureContext();
  return command("startChild", supervisor, (supervision) => {
    const { template, policy } = supervision;
    if (template !== undefined) {
      if (!Array.isArray(child)) throw badArgument("startChild", "an array of arguments for the template", child);
      return pidOf(supervision.add(new Child(template, context, [...child])), "startChild", [supervisor, child]);
    }
    const settings = readChild(child as ChildSpec, policy);
    const args = [supervisor, settings.id];
    const rival = supervision.find(settings.id);
    if (rival?.pid !== undefined) throw failure("already_started", "startChild", args, { pid: rival.pid });
    if (rival !== undefined) throw failure("already_present", "startChild", args);
    return pidOf(supervision.add(new Child(settings, context)), "startChild", args);
  });
}

/**
 * Stops a child, given by its id or its pid, and does not restart it. Its spec stays, unless it is temporary. It throws
 * an `ExitError` for `"not_found"`, except that a `"simple-one-for-one"` supervisor accepts any pid that has ended.
 */
export function terminateChild(supervisor: Address, child: ChildId | Pid): void {
  return command("terminateChild", supervisor, (supervision) => {
    if (supervision.mayHaveForgotten(child)) return;
    supervision.terminate(childOf(supervision, "terminateChild", [supervisor, child]));
  });
}

/** Starts a stopped child again. It throws an `ExitError` for `"running"`, `"restarting"` and `"not_found"`. */
export function restartChild(supervisor: Address, id: ChildId): Pid | undefined {
  const args = [supervisor, id] as const;
  return command("restartChild", supervisor, (supervision) =>
    pidOf(supervision.start(stoppedChildOf(supervision, "restartChild", args)), "restartChild", args),
  );
}

/** Forgets a stopped child. It throws an `ExitError` for `"running"`, `"restarting"` and `"not_found"`. */
export function deleteChild(supervisor: Address, id: ChildId): void {
  return command("deleteChild", supervisor, (supervision) =>
    supervision.remove(stoppedChildOf(supervision, "deleteChild", [supervisor, id])),
  );
}

/** The children of a supervisor, in starting order. */
export function whichChildren(supervisor: Address): ChildInfo[] {
  return command("whichChildren", supervisor, ({ children }) => Array.from(children, (child) => child.describe()));
}

/** How many children a supervisor has: in all (`specs`), running (`active`), and of each type. */
export function countChildren(supervisor: Address): Record<"specs" | "active" | "workers" | "supervisors", number> {
  return command("countChildren", supervisor, ({ children }) => {
    const counts = { specs: children.size, active: 0, workers: 0, supervisors: 0 };
    for (const { pid, settings } of children) {
      if (pid !== undefined) counts.active++;
      counts[`${settings.type}s`]++;
    }
    return counts;
  });
}
