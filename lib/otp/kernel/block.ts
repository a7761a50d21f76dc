// Suspending the running process.
import { Coroutine, trampolineDepth } from "segno";
import { captureContext, type Context, copyContext, runIn } from "../../shared/context.js";
import { blocksInAsync, ExitError, notInProcess } from "../errors.js";
import { actingProcess, type Process, running } from "./process.js";
import { ExitWait, type Outcome, switchTo, type Wait, YIELD } from "./waits.js";

export function currentProcess(operator: string, remedy?: string): Process {
  const process = running ?? actingProcess();
  if (process === null) throw notInProcess(operator, remedy);
  return process;
}

/** Suspends `process`, which is running, and gives what `wait` resumes it with. */
export function block<Result>(process: Process, wait: Wait, operator: string): Result {
  "use cps";
  if (running !== process) throw blocksInAsync(operator);
  return Coroutine.suspend(process.coroutine, wait, operator) as Result;
}

/** Processes run from an empty stack, so any further trampoline means a native frame. So does an async function. */
const isUnderNativeFrame = (): boolean => running === null || trampolineDepth() > 1;

/** For an operation that acts before it blocks: throws now the error that blocking would throw. */
export function expectNoNativeFrame(process: Process, operator: string): void {
  "use cps";
  if (isUnderNativeFrame()) block(process, YIELD, operator);
}

/** Stops the running process here if it has just brought a fatal signal on itself. */
export function stopIfCondemned(process: Process, operator: string): void {
  "use cps";
  if (!process.mustStop) return;
  // Only an exception can leave a native frame. Catching it does not save the process.
  if (isUnderNativeFrame()) throw new ExitError(process.ties!.doom!.reason);
  block(process, YIELD, operator);
}

/** Like `runIn`, for a `body` that may block. `process` is running. */
export function callIn<Result>(process: Process, context: Context, body: () => Result, operator: string): Result {
  "use cps";
  if (isUnderNativeFrame()) return runIn(context, body);
  const own = captureContext();
  block(process, switchTo(copyContext(context)), operator);
  try {
    return body();
  } finally {
    block(process, switchTo(own), operator);
  }
}

/** Blocks until `target`, which has not exited yet, does so or the time runs out. */
export function awaitExit(process: Process, target: Process, timeout: number, operator: string): Outcome {
  "use cps";
  return block(process, new ExitWait(target, timeout), operator);
}
