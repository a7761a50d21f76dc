"use cps";
// Counts the steps of a search that has limits, or runs inside one that has. Other searches have no meter.
import { StepLimitError } from "./errors.js";
import type { SearchLimits } from "./options.js";

const STEPS_PER_REPORT = 1000;

export interface Meter {
  readonly limits: SearchLimits;
  readonly outer: Meter | null;
  /** Lets other work run. Only the search's own steps call it, because a nested one may be under a native frame. */
  readonly pause: (() => void) | undefined;
  steps: number;
  answers: number;
  /** Why the search must stop. It stays set, so a body that catches the error of a nested search cannot hide it. */
  stop: { readonly error: unknown } | null;
}

export function meterFor(limits: SearchLimits, outer: Meter | null, pause: (() => void) | undefined): Meter | null {
  const { maxSteps, signal, onProgress } = limits;
  if (maxSteps === undefined && signal === undefined && onProgress === undefined && outer === null) return null;
  return { limits: { maxSteps, signal, onProgress }, outer, pause, steps: 0, answers: 0, stop: null };
}

/** Why the search must stop, if it must. */
export function stopOf(innermost: Meter | null): Meter["stop"] {
  for (let meter = innermost; meter !== null; meter = meter.outer) {
    if (meter.stop === null && meter.limits.signal?.aborted) meter.stop = { error: meter.limits.signal.reason };
    if (meter.stop !== null) return meter.stop;
  }
  return null;
}

export function report({ limits: { onProgress }, steps, answers }: Meter): void {
  onProgress?.({ steps, answers });
}

/** Counts a step, and says whether the search may take it. */
export function step(own: Meter): boolean {
  for (let meter: Meter | null = own; meter !== null && meter.stop === null; meter = meter.outer) {
    if (meter.steps === meter.limits.maxSteps) {
      meter.stop = { error: new StepLimitError(meter.steps) };
    } else if (++meter.steps % STEPS_PER_REPORT === 0) {
      try {
        report(meter);
        if (meter === own) meter.pause?.();
      } catch (error) {
        meter.stop = { error };
      }
    }
  }
  return stopOf(own) === null;
}
