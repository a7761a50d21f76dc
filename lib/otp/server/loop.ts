"use cps";
// The life of a server process.
import { wait } from "segno";
import { isThenable } from "../../shared/checks.js";
import { ExitError, failure, reasonOf } from "../errors.js";
import { block } from "../kernel/block.js";
import type { Process } from "../kernel/process.js";
import { MailWait } from "../kernel/waits.js";
import { Exit } from "../messages.js";
import { report } from "../report.js";
import { Call, Cast, Continue, Stop } from "./requests.js";
import { type Callback, type Checked, checkResult } from "./results.js";
import type { Server } from "./types.js";

/** The exit for a callback that the server lacks. */
function missing(callback: Callback): ExitError {
  return failure("undef", callback, []);
}

function settle(callback: Callback, returned: unknown): Checked {
  return checkResult(callback, isThenable(returned) ? wait(returned) : returned);
}

export function initialize(server: Server, args: unknown): Checked {
  if (typeof server.init !== "function") throw missing("init");
  return settle("init", server.init(args));
}

function handleMessage(server: Server, process: Process, message: unknown, state: unknown): Checked {
  if (message instanceof Call) {
    process.lastMessage = message.request;
    if (typeof server.handleCall !== "function") throw missing("handleCall");
    return settle("handleCall", server.handleCall(message.request, message, state));
  }
  if (message instanceof Cast) {
    process.lastMessage = message.request;
    if (typeof server.handleCast !== "function") throw missing("handleCast");
    return settle("handleCast", server.handleCast(message.request, state));
  }
  if (message instanceof Continue) {
    if (typeof server.handleContinue !== "function") throw missing("handleContinue");
    return settle("handleContinue", server.handleContinue(message.value, state));
  }
  if (message instanceof Stop || (message instanceof Exit && message.from === process.ties?.parent)) {
    throw new ExitError(message.reason);
  }
  process.lastMessage = message;
  if (typeof server.handleInfo === "function") return settle("handleInfo", server.handleInfo(message, state));
  report("unhandled", process, "the server has no handleInfo");
  return { state };
}

/** Runs `terminate`, and then lets `thrown` end the process. */
function terminate(server: Server, process: Process, thrown: unknown, state: unknown): never {
  if (process.isAlive && typeof server.terminate === "function") {
    const returned = server.terminate(reasonOf(thrown), state);
    if (isThenable(returned)) wait(returned);
  }
  throw thrown;
}

function stop(server: Server, process: Process, message: unknown, result: Checked, previous: unknown): never {
  try {
    terminate(server, process, new ExitError(result.stop), "state" in result ? result.state : previous);
  } finally {
    if ("reply" in result) (message as Call).answer(result.reply);
  }
}

/** Serves messages until the server stops. `result` is that of `init`. */
export function serve(server: Server, process: Process, result: Checked): void {
  // A callback's `finally` block can return over a fatal signal. The server ends all the same.
  while (process.isAlive) {
    const { state, timeout = Infinity, continue: next } = result;
    // A chain of continues lets other processes run between its steps, as a stream of messages does.
    const message = block(process, next === undefined ? MailWait.take(timeout) : new Continue(next), "receive");
    try {
      result = handleMessage(server, process, message, state);
    } catch (error) {
      return terminate(server, process, error, state);
    }
    if (result.stop !== undefined) return stop(server, process, message, result, state);
    if ("reply" in result) (message as Call).answer(result.reply);
  }
}
