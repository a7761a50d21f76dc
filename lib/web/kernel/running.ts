// Which handler is running now. This is not a dynamic binding, because `boundFn` would carry one into a snapshot.
import { webError } from "../errors.js";
import type { Turn } from "./turn.js";

export interface Running {
  readonly turn: Turn;
  /** The instance whose code it is. */
  readonly id: string;
}

let running: Running | undefined;

export const isRunning = (): boolean => running !== undefined;

export const runningTurn = (): Turn | undefined => running?.turn;

export function runAs<T>(now: Running, body: () => T): T {
  const outer = running;
  running = now;
  try {
    return body();
  } finally {
    running = outer;
  }
}

export function expectRunning(operator: string): Running {
  if (running !== undefined) return running;
  const remedy = 'After an await, return the effect instead, or use wait(promise) in a handler with "use cps".';
  throw webError("OUTSIDE", `${operator} works only while a handler, a hook or a flow runs. ${remedy}`);
}
