// Making processes and sending to them. Nothing here blocks.
import { expectFunction, expectKeys } from "../shared/checks.js";
import { badArgument, ExitError } from "./errors.js";
import { currentProcess } from "./kernel/block.js";
import { Process } from "./kernel/process.js";
import { expectFreeName, expectName, find, giveName } from "./kernel/registry.js";
import type { Address, Pid } from "./pid.js";

/** What a process is given before its first line runs. */
export interface ProcessOptions {
  /** Registers it. If the name is taken, no process is made. */
  readonly name?: string;
  /** Makes it trap exits from the start. */
  readonly trapExits?: boolean;
  /** How many messages may wait. `Exit` and `Down` messages get in regardless. The default is no limit. */
  readonly mailboxLimit?: number;
  /**
   * A message that finds the mailbox full is dropped: `send` and `cast` return false, and `call` fails with
   * `"mailbox_full"`. With `"exit"`, the process also exits with that reason. The default is `"drop"`.
   */
  readonly overflow?: "drop" | "exit";
}

/** The options of `spawn`. */
export interface SpawnOptions extends ProcessOptions {
  /** Links it to the calling process. */
  readonly link?: boolean;
}

export const PROCESS_OPTIONS = ["name", "trapExits", "mailboxLimit", "overflow"];
const SPAWN_OPTIONS = ["link", ...PROCESS_OPTIONS];

export function createProcess(operator: string, body: () => unknown, options: ProcessOptions): Process {
  const { name, trapExits, mailboxLimit: size = Infinity, overflow = "drop" } = options;
  if (!(Number.isInteger(size) && size >= 1) && size !== Infinity) {
    throw badArgument(operator, "mailboxLimit to be a whole number from 1 up", size);
  }
  if (overflow !== "drop" && overflow !== "exit") {
    throw badArgument(operator, 'overflow to be "drop" or "exit"', overflow);
  }
  if (name !== undefined) {
    expectName(operator, name);
    expectFreeName(operator, name);
  }
  const process = new Process(body);
  if (name !== undefined) giveName(process, name);
  if (trapExits) process.ownTies().trapsExits = true;
  if (size !== Infinity) process.ownTies().limit = { size, overflow };
  return process;
}

/**
 * Makes a process that runs `body`, and returns before it starts. It begins with no dynamic bindings. It exits with
 * `"normal"` when `body` returns, and with the error when `body` throws.
 */
export function spawn(body: () => unknown, options: SpawnOptions = {}): Pid {
  expectFunction("spawn", body);
  expectKeys("spawn", options, SPAWN_OPTIONS);
  const parent = options.link ? currentProcess("spawn with link") : null;
  const process = createProcess("spawn", body, options);
  parent?.link(process);
  return process.pid;
}

/**
 * Runs `body` as a process, for normal code. The promise gives its result, or rejects with what it threw. If a signal
 * ends it, the promise rejects with an `ExitError`.
 */
export function runProcess<Result>(body: () => Result, options: ProcessOptions = {}): Promise<Awaited<Result>> {
  return new Promise((resolve, reject) => {
    expectFunction("runProcess", body);
    expectKeys("runProcess", options, PROCESS_OPTIONS);
    createProcess("runProcess", body, options).ownTies().owner = { resolve, reject };
  });
}

/** The pid of the calling process. */
export function self(): Pid {
  return currentProcess("self").pid;
}

/**
 * Puts `message` in a mailbox, without copying it and without blocking. Returns false if it was dropped: the process
 * has exited, nobody has the name, or the mailbox is full.
 */
export function send(to: Address, message: unknown): boolean {
  return find("send", to)?.offer(message) ?? false;
}

/** Throws an `ExitError`. Unless something catches it, the process exits with `reason`. */
export function exit(reason: unknown = "normal"): never {
  throw new ExitError(reason);
}

/** Whether a process is there and has had no fatal signal. */
export function isAlive(process: Address): boolean {
  return find("isAlive", process)?.isAlive ?? false;
}
