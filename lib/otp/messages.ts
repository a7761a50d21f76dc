// The messages that the system itself sends.
import type { Address, Pid } from "./pid.js";

/** What `receive` gives when its time runs out, and what `handleInfo` gets after an idle timeout. */
export const TIMEOUT: unique symbol = Symbol("timeout");

/** An exit signal, as a process that traps exits receives it. */
export class Exit {
  /** The linked process that exited, or the process that called `kill`. */
  readonly from: Pid;
  readonly reason: unknown;

  constructor(from: Pid, reason: unknown) {
    this.from = from;
    this.reason = reason;
  }
}

/** Tells one monitor from another. Compare it with `===`. */
export interface MonitorRef {
  readonly id: number;
}

/** Says that a monitored process has exited. */
export class Down {
  /** What `monitor` returned. */
  readonly ref: MonitorRef;
  /** The process. It is a name only when `monitor` was given a name that nobody had. */
  readonly pid: Address;
  readonly reason: unknown;

  constructor(ref: MonitorRef, pid: Address, reason: unknown) {
    this.ref = ref;
    this.pid = pid;
    this.reason = reason;
  }
}
