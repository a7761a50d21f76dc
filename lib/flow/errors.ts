import { SegnoError } from "segno";
import type { Run } from "./ledger/types.js";

const quote = JSON.stringify;

/** The message of whatever was thrown, short and fit for a text column. */
export function messageOf(error: unknown): string {
  try {
    const { message } = Object(error) as { message?: unknown };
    return (typeof message === "string" && message !== "" ? message : String(error))
      .slice(0, 2000)
      .replaceAll("\0", "\uFFFD");
  } catch {
    return "a value with no description";
  }
}

export const codeOf = (error: unknown): unknown => (error instanceof SegnoError ? error.code : undefined);

export const OUTSIDE_FLOW = {
  code: "SEGNO_NO_FLOW",
  message:
    "{operator} was called outside a flow, or inside a step's function. " +
    "Call it from the body of a flow, and run that with engine.start(flow, input).",
};

export function waitInFlow(): SegnoError {
  return new SegnoError(
    "SEGNO_WAIT_IN_FLOW",
    "A flow cannot wait for a promise, because a promise cannot be stored. Make it in a step: step(name, () => promise).",
  );
}

export function inCallback(operator: string): SegnoError {
  return new SegnoError(
    "SEGNO_NO_FLOW",
    `${operator} was called from an async function or a timer that the flow started, which cannot be stored. Remove ` +
      "async and await, and use a loop or all([…]). Make each promise inside a step.",
  );
}

export function stillRunning(ms: number): SegnoError {
  return new SegnoError(
    "SEGNO_WAIT_IN_FLOW",
    `The flow called an async function, which cannot be stored and has not ended after ${ms} ms. Call it in a step: ` +
      "step(name, () => promise).",
  );
}

export function stepMoved(name: string): SegnoError {
  const method = (answer: string): string => `step: ({ name }) => (name === ${quote(name)} ? ${answer} : undefined)`;
  return new SegnoError(
    "SEGNO_SNAPSHOT_MISMATCH",
    `The run has finished a step ${quote(name)}, at a call that the code no longer has, and is about to take one with ` +
      "that name. If the step has only moved, it would run twice. To give its result without running it, use the " +
      `migration { ${method("{ value: … }")} }. To take it again, use { ${method('"again"')} }.`,
  );
}

export function unknownFlow(name: string): SegnoError {
  return new SegnoError(
    "SEGNO_UNKNOWN_FLOW",
    `This engine has no flow ${quote(name)}. Add it to the flows of openEngine({ flows, store }).`,
  );
}

export function noRun(id: string): SegnoError {
  return new SegnoError("SEGNO_NO_RUN", `There is no run ${quote(id)} in this store. Check the id, or start it first.`);
}

export function idTaken(id: string, flow: string): SegnoError {
  return new SegnoError("SEGNO_RUN_EXISTS", `The id ${quote(id)} is taken by a run of ${quote(flow)}. Choose another.`);
}

export function runCancelled(id: string, options?: { cause: unknown }): SegnoError {
  const cleanup = options === undefined ? "" : ` Its clean-up failed: ${messageOf(options.cause)}`;
  return new SegnoError("SEGNO_RUN_CANCELLED", `The run ${quote(id)} was cancelled.${cleanup}`, options);
}

export function leftAfterMistake(id: string, cause: Error): SegnoError {
  const message = `The run ${quote(id)} met a mistake in its code, and this engine no longer holds it. ${cause.message}`;
  return new SegnoError(String(codeOf(cause)), message, { cause });
}

export function runParked(id: string, reason: string, options?: { cause: unknown }): SegnoError {
  return new SegnoError(
    "SEGNO_RUN_PARKED",
    `The run ${quote(id)} is parked, and goes on from its last snapshot when an engine with mended code opens. ${reason}`,
    options,
  );
}

export function crashesOf({ crashes, waitingFor }: Run): string {
  const step = waitingFor.find(({ kind }) => kind === "step");
  return (
    `Its engine died or stalled ${crashes} times in a row${step ? `, at the step ${quote(step.name)}` : ""}. It is ` +
    "tried less and less often. Look for code in it that ends the process, fills the memory or blocks the event loop."
  );
}

export function runPutOff({ id, error }: Run): SegnoError {
  return new SegnoError("SEGNO_RUN_CRASHES", `The run ${quote(id)} is put off. ${error}`);
}

export function signalsUndelivered({ id, status, undelivered }: Run): SegnoError {
  const signals = undelivered.slice(0, 10).map(({ name, count }) => `${count} named ${quote(name)}`);
  return new SegnoError(
    "SEGNO_SIGNAL_UNDELIVERED",
    `The run ${quote(id)} ended (${status}) with signals that it never took: ${signals.join(", ")}` +
      `${undelivered.length > 10 ? " and more" : ""}. Send them to another run, or rewind this one, which still has them.`,
  );
}

export function engineClosed(): SegnoError {
  return new SegnoError("SEGNO_ENGINE_CLOSED", "This engine is closed. Its runs are in the store: open another.");
}
