import { expectDuration, expectKeys } from "../../shared/checks.js";
import { badArgument, ExitError, failure } from "../errors.js";
import { block, currentProcess, expectNoNativeFrame } from "../kernel/block.js";
import type { Process } from "../kernel/process.js";
import { ExitWait, type Outcome } from "../kernel/waits.js";
import { Watch } from "../kernel/watches.js";
import type { Pid } from "../pid.js";
import { createProcess, PROCESS_OPTIONS, type ProcessOptions, runProcess } from "../processes.js";
import type { Answering, Callbacks, ReplyIn, Starting, Unset } from "./inference.js";
import { initialize, serve } from "./loop.js";
import { endsServer } from "./results.js";
import type { Server, ServerPid } from "./types.js";

/** The options of `start` and `startLink`. */
export interface StartOptions extends ProcessOptions {
  /** How long `init` may take before the server is killed. The default is for ever. */
  readonly timeout?: number;
}

const OPTIONS = [...PROCESS_OPTIONS, "timeout"];

/** A server's arguments may be left out if `init` does not need them. */
type StartArguments<Args> = undefined extends Args
  ? [args?: Args, options?: StartOptions]
  : [args: Args, options?: StartOptions];

function expectServer(operator: string, server: unknown): asserts server is Server {
  const isClass = typeof server === "function" && !("init" in server);
  if ((typeof server === "object" && server !== null) || (typeof server === "function" && !isClass)) return;
  throw badArgument(operator, "a server's callbacks, as an object, a class instance or a module", server);
}

/** Defines a server, for `start`, and infers its types from its callbacks. */
export function genServer<
  State,
  Started extends Starting,
  Args,
  Ask,
  Returned extends Answering<State | Unset<Started>>,
  Cast,
>(
  callbacks: Callbacks<State, Started, Args, Ask, Returned, Cast>,
): Server<State | Unset<Started>, Args, Ask, ReplyIn<Returned>, Cast>;
export function genServer(callbacks: unknown): unknown {
  expectServer("genServer", callbacks);
  return callbacks;
}

/** What a starter and its new server share until `init` is over. */
interface Handshake {
  starter: ExitWait | null;
  /** Under `startLink`, what keeps a failure from reaching the starter twice. */
  watch: Watch | null;
  /** Why `init` declined, when that is not the reason that the process exits with. */
  refusal: unknown;
}

function run(server: Server, args: unknown, handshake: Handshake): void {
  "use cps";
  const process = currentProcess("start");
  const result = initialize(server, args);
  if (result.stop !== undefined) throw new ExitError(result.stop);
  if (endsServer(result)) {
    handshake.refusal = result.error === undefined ? "ignore" : result.error;
    return;
  }
  // It may exit before the starter runs again, and from here on only the link can tell of that.
  handshake.watch?.cancel();
  handshake.starter!.release();
  return serve(server, process, result);
}

/** Until the watch is cancelled, a starter that traps exits hears of a failure only by the error. */
function linkToParent(starter: Process, child: Process): Watch {
  starter.link(child);
  child.ownTies().parent = starter.pid;
  return new Watch(child, { targetExited: () => starter.ties?.trapsExits && starter.unlink(child) });
}

function launch(operator: string, linked: boolean, server: unknown, args: unknown, options: StartOptions = {}): Pid {
  "use cps";
  const starter = currentProcess(operator, "From normal code, use startAsync.");
  expectServer(operator, server);
  expectKeys(operator, options, OPTIONS);
  const { timeout = Infinity } = options;
  expectDuration(operator, "the timeout", timeout);
  expectNoNativeFrame(starter, operator);

  const handshake: Handshake = { starter: null, watch: null, refusal: undefined };
  const child = createProcess(operator, () => run(server, args, handshake), options);
  if (linked) handshake.watch = linkToParent(starter, child);
  const outcome = block<Outcome>(starter, (handshake.starter = new ExitWait(child, timeout)), operator);

  if (outcome.kind === "released") return child.pid;
  if (outcome.kind === "exited") {
    const reason = handshake.refusal === undefined ? outcome.reason : handshake.refusal;
    throw failure(reason, operator, [options.name ?? child.pid], { cause: outcome.cause });
  }
  starter.unlink(child);
  child.kill();
  throw failure("timeout", operator, [options.name ?? child.pid]);
}

/**
 * Starts a server, waits for its `init`, and returns its pid. If it does not start, this throws an `ExitError` with the
 * reason, once the process has gone.
 */
export function start<
  State,
  Started extends Starting,
  Args,
  Ask,
  Returned extends Answering<State | Unset<Started>>,
  Cast,
>(
  server: Callbacks<State, Started, Args, Ask, Returned, Cast>,
  ...[args, options]: StartArguments<NoInfer<Args>>
): ServerPid<Ask, ReplyIn<Returned>, Cast> {
  "use cps";
  return launch("start", false, server, args, options);
}

/** Like `start`, and links the server to the caller before `init` runs. The caller becomes its parent. */
export function startLink<
  State,
  Started extends Starting,
  Args,
  Ask,
  Returned extends Answering<State | Unset<Started>>,
  Cast,
>(
  server: Callbacks<State, Started, Args, Ask, Returned, Cast>,
  ...[args, options]: StartArguments<NoInfer<Args>>
): ServerPid<Ask, ReplyIn<Returned>, Cast> {
  "use cps";
  return launch("startLink", true, server, args, options);
}

/** `start` for normal code. */
export function startAsync<
  State,
  Started extends Starting,
  Args,
  Ask,
  Returned extends Answering<State | Unset<Started>>,
  Cast,
>(
  server: Callbacks<State, Started, Args, Ask, Returned, Cast>,
  ...[args, options]: StartArguments<NoInfer<Args>>
): Promise<ServerPid<Ask, ReplyIn<Returned>, Cast>> {
  "use cps";
  return runProcess(() => launch("startAsync", false, server, args, options));
}
