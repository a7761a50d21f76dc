import { SHOWN } from "../shared/show.js";
import type { Process } from "./kernel/process.js";

let lastId = 0;

/** The process behind a pid, until it has exited. */
export let processOf: (pid: Pid) => Process | undefined;

/** Cuts a pid loose, so that keeping it does not keep the process in memory. */
export let retire: (pid: Pid) => void;

/** The identity of a process. Each process has one, so pids compare with `===` and serve as keys. */
export class Pid {
  /** A number that no other process has had. */
  readonly id: number = ++lastId;
  #process: Process | undefined;

  /** @internal */
  constructor(process: Process) {
    this.#process = process;
  }

  /** The id in angle brackets, as reports show it. */
  toString(): string {
    return `<${this.id}>`;
  }

  /** @internal */
  [SHOWN](): string {
    return this.toString();
  }

  static {
    processOf = (pid) => pid.#process;
    retire = (pid) => (pid.#process = undefined);
  }
}

/** A pid, or a name that is looked up when it is used. */
export type Address = Pid | string;
