// A task is one run of a handler, a hook or a flow, from its start or from an answer until it ends or calls again.
import { Coroutine } from "segno";
import { runAs, type Running } from "./running.js";
import type { Soon } from "./soon.js";

class Wait {
  readonly awaited: unknown;

  constructor(awaited: unknown) {
    this.awaited = awaited;
  }
}

const toWait = (awaited: unknown): Wait => new Wait(awaited);

/** Runs `body(input)` until it returns or stops at a `call`. It gives a promise only if the body has to wait. */
export function runTask<In>(running: Running, body: (input: In) => unknown, input: In): Soon<unknown> {
  const coroutine = new Coroutine<unknown, unknown>(body as (input: unknown) => unknown, toWait);
  return resume(running, coroutine, "resume", input);
}

function resume(running: Running, coroutine: Coroutine, how: "resume" | "throw", value: unknown): Soon<unknown> {
  const result = runAs(running, () => coroutine[how](value));
  const { host } = running.turn;
  if (result instanceof Promise) return host.wait(result);
  if (!(result instanceof Wait)) return result;
  return host.wait(result.awaited).then(
    (settled) => resume(running, coroutine, "resume", settled),
    (error: unknown) => resume(running, coroutine, "throw", error),
  );
}
