import type { CancelSignal } from "segno";
import { badArgument, expectFunction, expectKeys } from "../shared/checks.js";

const STRATEGIES = ["depth", "breadth", "iterative", "best"] as const;

/** The order in which a search tries its branches. */
export type Strategy = (typeof STRATEGIES)[number];

/** How far a search has come. A step is one alternative of one choice. */
export interface Progress {
  readonly steps: number;
  readonly answers: number;
}

/** Ways to bound and watch a search. They also cover the searches that it starts. */
export interface SearchLimits {
  /** The search throws a `StepLimitError` rather than try more alternatives than this. */
  readonly maxSteps?: number | undefined;
  /** Once this aborts, the search stops and throws its reason. */
  readonly signal?: CancelSignal | undefined;
  /** Called after every thousand steps, and when the search ends without an error. */
  readonly onProgress?: ((progress: Progress) => unknown) | undefined;
}

/** How a search orders its branches, and when it stops. */
export interface SearchOptions extends SearchLimits {
  /** The order in which branches are tried. The default is `"depth"`: depth-first, left to right. */
  readonly strategy?: Strategy | undefined;
  /** The search ends after this many answers. */
  readonly limit?: number | undefined;
}

export const LIMITS = ["maxSteps", "signal", "onProgress"];

const OPTIONS = ["strategy", "limit", ...LIMITS];

function expectCount(operator: string, name: string, value: number | undefined): void {
  if (value === undefined || value === Infinity || (Number.isInteger(value) && value >= 0)) return;
  throw badArgument(operator, `${name} to be a whole number from 0 up`, value);
}

export function checkOptions(operator: string, options: SearchOptions, known: readonly string[] = OPTIONS): void {
  expectKeys(operator, options, known);
  const { strategy, limit, maxSteps, signal, onProgress } = options;
  if (strategy !== undefined && !STRATEGIES.includes(strategy)) {
    throw badArgument(operator, `a strategy among ${STRATEGIES.join(", ")}`, strategy);
  }
  expectCount(operator, "limit", limit);
  expectCount(operator, "maxSteps", maxSteps);
  if (signal !== undefined && typeof signal?.addEventListener !== "function") {
    throw badArgument(operator, "signal to be an AbortSignal", signal);
  }
  if (onProgress !== undefined) expectFunction(operator, onProgress, "onProgress to be a function");
}
