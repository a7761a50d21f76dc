import { expectDuration, expectFunction, expectOptions } from "./checks.js";
import { block, currentProcess } from "./kernel/block.js";
import type { Letter } from "./kernel/mailbox.js";
import type { Process } from "./kernel/process.js";
import { ExitWait, MailWait, YIELD } from "./kernel/waits.js";
import { TIMEOUT } from "./messages.js";

export interface ReceiveOptions<Message = unknown> {
  /**
   * Picks the message to take. The others stay in the mailbox, in order. A type guard gives the result its type. Like a
   * guard in Erlang, it cannot suspend.
   */
  readonly match?: ((message: unknown) => message is Message) | ((message: Message) => unknown);
  /** How long to wait. 0 looks once. The default is for ever. */
  readonly timeout?: number;
}

const OPTIONS = ["match", "timeout"];

/** One selective receive. It remembers its place, so each message is tested once however often the process wakes. */
class Search {
  readonly #match: (message: unknown) => unknown;
  #rejected: Letter | null = null;
  readonly moreMail: MailWait;

  constructor(match: (message: unknown) => unknown, timeout: number) {
    this.#match = match;
    this.moreMail = MailWait.more(timeout);
  }

  /** Looks at the messages that are new, and says whether the search is over. */
  advance({ mailbox }: Process): boolean {
    const match = this.#match;
    try {
      for (let letter = mailbox.after(this.#rejected); letter !== null; letter = letter.next) {
        if (match(letter.message)) return true;
        this.#rejected = letter;
      }
    } catch (error) {
      this.moreMail.abandon();
      throw error;
    }
    return this.moreMail.hasExpired;
  }

  finish(process: Process): unknown {
    this.moreMail.abandon();
    if (process.mailbox.after(this.#rejected) === null) return TIMEOUT;
    return (process.lastMessage = process.mailbox.takeAfter(this.#rejected));
  }
}

function receiveMatching(process: Process, search: Search): unknown {
  "use cps";
  // Suspending even when the message is there keeps a busy receiver from holding up the others.
  if (process.mailbox.size > 0 || search.moreMail.hasExpired) block(process, MailWait.look, "receive");
  while (!search.advance(process)) block(process, search.moreMail, "receive");
  return search.finish(process);
}

/**
 * Takes the oldest message, or the oldest that `match` accepts, and suspends the process until there is one. It works
 * at any call depth. The type argument says what the caller expects, and is not checked.
 */
export function receive<Message = unknown>(options?: ReceiveOptions<Message> & { timeout?: undefined }): Message;
/** With a `timeout`, gives `TIMEOUT` if no message has matched by then. */
export function receive<Message = unknown>(options: ReceiveOptions<Message>): Message | typeof TIMEOUT;
export function receive(options?: ReceiveOptions): unknown {
  "use cps";
  const process = currentProcess("receive");
  if (options === undefined) return block(process, MailWait.take(Infinity), "receive");
  expectOptions("receive", options, OPTIONS);
  const { match, timeout = Infinity } = options;
  expectDuration("receive", timeout);
  if (match === undefined) return block(process, MailWait.take(timeout), "receive");
  expectFunction("receive", match, "match to be a function");
  return receiveMatching(process, new Search(match, timeout));
}

/** Suspends the process for `ms`, and leaves its mail alone. `sleep(0)` only lets other work run. */
export function sleep(ms: number): void {
  "use cps";
  const process = currentProcess("sleep");
  expectDuration("sleep", ms, "a time");
  block(process, ms === 0 ? YIELD : new ExitWait(null, ms), "sleep");
}
