import { SegnoError } from "segno";
import { badArgument as refusal } from "../shared/checks.js";
import { show } from "../shared/show.js";
import type { Pid } from "./pid.js";

const HINTS = new Map<unknown, string>([
  ["noproc", "The process has exited, or nobody has that name."],
  ["timeout", "Allow more time, or look for two servers that call each other."],
  ["calling_self", "A process cannot wait for itself. Use cast, or call the function directly."],
  ["already_registered", "Another process has that name. Stop it first, or use another name."],
  ["mailbox_full", "The mailbox has reached its limit. Send more slowly, or raise mailboxLimit."],
  ["undef", "The server has no callback for this."],
  ["already_started", "A child with that id is running."],
  ["already_present", "A stopped child has that id. Use restartChild or deleteChild."],
  ["running", "Use terminateChild first."],
  ["restarting", "Wait for the restart, or use terminateChild first."],
  ["not_found", "The supervisor has no such child."],
]);

/** The operation that an `ExitError` comes from. */
export interface FailedOperation {
  /** Such as `"call"` or `"start"`. */
  readonly name: string;
  /** Its leading arguments. For `call` they are the server, the request and the timeout. */
  readonly args: readonly unknown[];
}

interface ExitDetails {
  readonly operation?: FailedOperation;
  readonly pid?: Pid;
  readonly cause?: unknown;
}

/** An exit in flight: thrown by `exit`, and by an operation that fails. Uncaught, it ends the process with `reason`. */
export class ExitError extends SegnoError {
  readonly reason: unknown;
  /** The operation that failed. `exit` sets none. */
  declare readonly operation?: FailedOperation;
  /** The process that is in the way, for `"already_registered"` and `"already_started"`. */
  declare readonly pid?: Pid;

  constructor(reason: unknown, { cause = reason, ...details }: ExitDetails = {}) {
    super("SEGNO_EXIT", explain(reason, details.operation), cause instanceof Error ? { cause } : undefined);
    if (new.target === ExitError) this.name = "ExitError";
    this.reason = reason;
    Object.assign(this, details);
  }
}

function explain(reason: unknown, operation: FailedOperation | undefined): string {
  if (operation === undefined) return `The process exits with ${show(reason)}`;
  const args = operation.args.map((arg) => show(arg)).join(", ");
  const hint = HINTS.get(reason);
  return `${operation.name}(${args}) failed with ${show(reason)}${hint === undefined ? "" : `. ${hint}`}`;
}

/** The error for the operation `name(...args)`. */
export function failure(reason: unknown, name: string, args: readonly unknown[], details?: ExitDetails): ExitError {
  return new ExitError(reason, { operation: { name, args }, ...details });
}

/** Whether an exit was meant: `"normal"`, `"shutdown"` or `{ shutdown: anything }`. */
export function isOrderly(reason: unknown): boolean {
  if (typeof reason === "object" && reason !== null) return Object.hasOwn(reason, "shutdown");
  return reason === "normal" || reason === "shutdown";
}

/** The exit reason of a process that `thrown` escapes from. */
export function reasonOf(thrown: unknown): unknown {
  if (!(thrown instanceof ExitError)) return thrown;
  // A call can fail because its server stopped in good order. The caller's own exit is still an accident.
  return thrown.operation !== undefined && isOrderly(thrown.reason) ? thrown : thrown.reason;
}

/** It shows the value in full, as a bad callback result or child spec needs. */
export const badArgument = (operator: string, expected: string, value: unknown): TypeError =>
  refusal(operator, expected, value, show);

export function notInProcess(operator: string, remedy = "Use it inside spawn or runProcess."): SegnoError {
  return new SegnoError("SEGNO_NO_PROCESS", `${operator} was called outside any process. ${remedy}`);
}

export function blocksInAsync(operator: string): SegnoError {
  return new SegnoError(
    "SEGNO_NATIVE_FRAME",
    `${operator} cannot block a process from inside an async function. Await callAsync or a timer's promise there, or ` +
      "make the function a plain one that uses wait(promise) in place of await.",
  );
}
