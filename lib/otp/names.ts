// Giving processes names, and looking them up.
import { SegnoError } from "segno";
import { show } from "../shared/show.js";
import { badArgument, failure } from "./errors.js";
import { currentProcess } from "./kernel/block.js";
import { expectFreeName, expectName, find, freeName, giveName } from "./kernel/registry.js";
import { Pid, processOf } from "./pid.js";

/** Gives a process a name, until it exits. A process has at most one. */
export function register(name: string, pid: Pid = currentProcess("register without a pid").pid): void {
  expectName("register", name);
  if (!(pid instanceof Pid)) throw badArgument("register", "a pid", pid);
  const process = processOf(pid);
  if (!process?.isAlive) throw failure("noproc", "register", [name, pid]);
  expectFreeName("register", name);
  if (process.name !== undefined) {
    const message = `The process ${pid} already has the name ${show(process.name)}. Unregister that first.`;
    throw new SegnoError("SEGNO_ALREADY_NAMED", message);
  }
  giveName(process, name);
}

/** Takes a name away from its process. Returns whether anyone had it. */
export function unregister(name: string): boolean {
  expectName("unregister", name);
  const process = find("unregister", name);
  if (process === undefined) return false;
  freeName(process);
  process.ownTies().name = undefined;
  return true;
}

/** The process that has `name`, if any. */
export function whereis(name: string): Pid | undefined {
  expectName("whereis", name);
  return find("whereis", name)?.pid;
}
