import { expectDuration } from "../../shared/checks.js";
import { badArgument, failure } from "../errors.js";
import { awaitExit, block, currentProcess, expectNoNativeFrame } from "../kernel/block.js";
import { expectAddress, find } from "../kernel/registry.js";
import type { Address } from "../pid.js";
import { runProcess } from "../processes.js";
import { Call, Cast, Stop } from "./requests.js";
import type { From, ReplyTo, ServerRef } from "./types.js";

const CALL_TIMEOUT = 5000;

function prepareCall(operator: string, server: Address, request: unknown, timeout: number): Call {
  expectAddress(operator, server);
  expectDuration(operator, "the timeout", timeout);
  return new Call(server, request, timeout);
}

/**
 * Sends a request to a server's `handleCall`, suspends until the reply, and returns it. It works at any call depth and
 * leaves the caller's mail alone. It throws an `ExitError` whose reason is `"timeout"`, `"noproc"`, `"calling_self"`,
 * `"mailbox_full"`, or that of the server if that exits first. A timeout does not withdraw the request.
 */
export function call<Ask, Reply, Cast, const Given>(
  server: ServerRef<Ask, Reply, Cast>,
  request: Given & NoInfer<Ask>,
  timeout = CALL_TIMEOUT,
): ReplyTo<Ask, Reply, Given> {
  "use cps";
  const process = currentProcess("call", "From normal code, a web handler or a flow's step, use callAsync.");
  return block(process, prepareCall("call", server, request, timeout), "call");
}

/** `call` for normal code. */
export function callAsync<Ask, Reply, Cast, const Given>(
  server: ServerRef<Ask, Reply, Cast>,
  request: Given & NoInfer<Ask>,
  timeout = CALL_TIMEOUT,
): Promise<ReplyTo<Ask, Reply, Given>> {
  return new Promise((resolve, reject) =>
    prepareCall("callAsync", server, request, timeout).beginAsync({ resolve, reject }),
  );
}

/** Sends a request to a server's `handleCast`, without waiting. Like `send`, it returns false if that was dropped. */
export function cast<Ask, Reply, Cast>(server: ServerRef<Ask, Reply, Cast>, request: NoInfer<Cast>): boolean {
  return find("cast", server)?.offer(new Cast(request)) ?? false;
}

/** Answers a call that `handleCall` left open. Returns false if the caller is no longer waiting. */
export function reply(from: From, value: unknown): boolean {
  if (!(from instanceof Call)) throw badArgument("reply", "the from argument of handleCall", from);
  return from.answer(value);
}

/**
 * Asks a server to run `terminate` and exit with `reason`, after the messages that it already has, and waits until it
 * has gone. It throws an `ExitError` for `"noproc"`, for `"timeout"`, and if the server exits for another reason.
 */
export function stop(server: Address, reason: unknown = "normal", timeout = Infinity): void {
  "use cps";
  const process = currentProcess("stop", "From normal code, use stopAsync.");
  const target = find("stop", server);
  expectDuration("stop", "the timeout", timeout);
  if (target === undefined) throw failure("noproc", "stop", [server]);
  if (target === process) throw failure("calling_self", "stop", [server]);
  expectNoNativeFrame(process, "stop");
  target.deliver(new Stop(reason));
  const outcome = awaitExit(process, target, timeout, "stop");
  if (outcome.kind !== "exited") throw failure("timeout", "stop", [server]);
  if (!Object.is(outcome.reason, reason)) throw failure(outcome.reason, "stop", [server], { cause: outcome.cause });
}

/** `stop` for normal code. */
export function stopAsync(server: Address, reason: unknown = "normal", timeout = Infinity): Promise<void> {
  "use cps";
  return runProcess(() => stop(server, reason, timeout));
}
