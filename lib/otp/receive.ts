import { expectDuration, expectFunction, expectKeys } from "../shared/checks.js";
import { block, currentProcess } from "./kernel/block.js";
import { type Letter, letterAfter, type Mailbox, takeAfter } from "./kernel/mailbox.js";
import type { Process } from "./kernel/process.js";
import { ExitWait, MailWait, YIELD } from "./kernel/waits.js";
import { TIMEOUT } from "./messages.js";

/** Which message `receive` takes, and how long it waits. */
export interface ReceiveOptions<Message = unknown, Picked extends Message = Message> {
  /**
   * Picks the message to take. The others stay in the mailbox, in order. A type guard gives the result its type. Like a
   * guard in Erlang, it cannot suspend.
   */
  readonly match?: ((message: Message) => message is Picked) | ((message: Message) => unknown);
  /** How long to wait. 0 looks once. The default is for ever. */
  readonly timeout?: number;
}

const OPTIONS = ["match", "timeout"];

type Match = (message: unknown) => unknown;

/** Passes over the letters after `rejected` that do not match, and gives the last of them. */
function skipUnmatched(mailbox: Mailbox, match: Match, rejected: Letter | null): Letter | null {
  for (let letter = letterAfter(mailbox, rejected); letter !== null; letter = letterAfter(mailbox, letter)) {
    if (match(letter.message)) break;
    rejected = letter;
  }
  return rejected;
}

/** It keeps its place in the mailbox, so each message is tested once however often the process wakes. */
function receiveMatching(process: Process, match: Match, moreMail: MailWait): unknown {
  "use cps";
  // Suspending even when the message is there keeps a busy receiver from holding up the others.
  if (process.mailboxSize > 0 || moreMail.hasExpired) block(process, MailWait.look, "receive");
  for (let rejected: Letter | null = null; ; block(process, moreMail, "receive")) {
    // A `match` that throws or jumps ends the receive too.
    let goesOn = false;
    try {
      rejected = skipUnmatched(process, match, rejected);
      if (letterAfter(process, rejected) !== null) return (process.lastMessage = takeAfter(process, rejected));
      if (moreMail.hasExpired) return TIMEOUT;
      goesOn = true;
    } finally {
      if (!goesOn) moreMail.abandon();
    }
  }
}

/**
 * Takes the oldest message, or the oldest that `match` accepts, and suspends the process until there is one. It works
 * at any call depth. The type argument says what the caller expects, and is not checked.
 */
export function receive<Message = unknown, Picked extends Message = Message>(
  options?: ReceiveOptions<Message, Picked> & { timeout?: undefined },
): Picked;
/** With a `timeout`, gives `TIMEOUT` if no message has matched by then. */
export function receive<Message = unknown, Picked extends Message = Message>(
  options: ReceiveOptions<Message, Picked>,
): Picked | typeof TIMEOUT;
export function receive(options?: ReceiveOptions): unknown {
  "use cps";
  const process = currentProcess("receive");
  if (options === undefined) return block(process, MailWait.take(Infinity), "receive");
  expectKeys("receive", options, OPTIONS);
  const { match, timeout = Infinity } = options;
  expectDuration("receive", "the timeout", timeout);
  if (match === undefined) return block(process, MailWait.take(timeout), "receive");
  expectFunction("receive", match, "match to be a function");
  return receiveMatching(process, match, MailWait.more(timeout));
}

/** Suspends the process for `ms`, and leaves its mail alone. `sleep(0)` only lets other work run. */
export function sleep(ms: number): void {
  "use cps";
  const process = currentProcess("sleep");
  expectDuration("sleep", "the time", ms);
  block(process, ms === 0 ? YIELD : new ExitWait(null, ms), "sleep");
}
