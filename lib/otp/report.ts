import { expectFunction } from "../shared/checks.js";
import { show } from "../shared/show.js";
import { ExitError } from "./errors.js";
import type { Pid } from "./pid.js";

/** Something that went wrong in a process. */
export interface Report {
  /**
   * - `"exit"`: the process exited abnormally.
   * - `"cleanup"`: a `finally` block threw `reason` while a signal was ending the process.
   * - `"unhandled"`: a server dropped `lastMessage`, because it has no callback for it.
   * - `"gave-up"`: a supervisor passed its restart intensity. `reason` is that of the last child to fail.
   */
  readonly kind: "exit" | "cleanup" | "unhandled" | "gave-up";
  readonly pid: Pid;
  readonly name: string | undefined;
  /** The message that the process received last. For a call or a cast it is the request. */
  readonly lastMessage: unknown;
  readonly reason: unknown;
  /** Where the error was thrown, or where `exit` or `kill` was called. */
  readonly stack: string | undefined;
  /** All of the above, as the default logger prints it. */
  readonly text: string;
}

/** Takes each report. It is normal code, and cannot suspend. */
export type Logger = (report: Report) => void;

const printReport: Logger = ({ text }) => console.error(text);

let logger = printReport;

/** Sends reports to `next` in place of `console.error`. Returns the logger that it replaces. */
export function setLogger(next: Logger): Logger {
  expectFunction("setLogger", next);
  const previous = logger;
  logger = next;
  return previous;
}

const HEADLINES: Record<Report["kind"], string> = {
  exit: "exited with",
  cleanup: "was exiting, and a finally block threw",
  unhandled: "dropped a message:",
  "gave-up": "restarted its children too often and shuts down. The last one failed with",
};

interface Subject {
  readonly pid: Pid;
  readonly name: string | undefined;
  readonly lastMessage: unknown;
}

function stackOf(error: unknown): string | undefined {
  try {
    return error instanceof Error && typeof error.stack === "string" ? error.stack : undefined;
  } catch {
    return undefined;
  }
}

/** `thrown` is the error that carried the reason, if the reason is not an error itself. */
export function report(kind: Report["kind"], subject: Subject, reason: unknown, thrown?: unknown): void {
  const { pid, name, lastMessage } = subject;
  const stack = stackOf(reason) ?? stackOf(thrown);
  const who = name === undefined ? pid : `${show(name)} ${pid}`;
  const lines = [`Process ${who} ${HEADLINES[kind]} ${kind === "unhandled" ? reason : show(reason)}`];
  if (lastMessage !== undefined) lines.push(`  last message: ${show(lastMessage)}`);
  if (stack !== undefined) {
    // The head of a stack often says no more than the reason does.
    const isRepeat = reason instanceof Error || (thrown instanceof ExitError && thrown.operation === undefined);
    lines.push(isRepeat ? stack.slice(stack.search(/\n\s+at /) + 1) : stack);
  }
  const entry = { kind, pid, name, lastMessage, reason, stack, text: lines.join("\n") };
  try {
    logger(entry);
  } catch (error) {
    console.error(`${entry.text}\nThe logger threw ${show(error)}`);
  }
}
