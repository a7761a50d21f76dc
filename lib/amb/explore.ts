"use cps";
import { reset } from "segno";
import { meterFor, report, stopOf } from "./meter.js";
import type { SearchOptions } from "./options.js";
import { windUp } from "./parking.js";
import { backtrack } from "./backtracking.js";
import { context } from "./context.js";
import { type Inherited, Search } from "./search.js";
import "./stored.js";
import { isRepeat } from "./strategies.js";

export interface Exploration<T> {
  readonly body: () => T;
  readonly options: SearchOptions;
  readonly inherited: Inherited;
  /** Takes an answer, and says whether to look for another. */
  readonly found: (answer: T) => boolean;
  /** Is called now and then if the search has limits, so that it can let other work run. */
  readonly pause?: (() => void) | undefined;
}

/** Runs a search to its end. */
export function explore<T>({ body, options, inherited, found, pause }: Exploration<T>): void {
  const { strategy = "depth", limit = Infinity } = options;
  const meter = meterFor(options, inherited.meter, pause);
  const search = new Search({ ...inherited, meter });
  let answers = 0;
  let isSatisfied = limit === 0;

  function run(): void {
    if (isSatisfied || stopOf(meter) !== null) return;
    const answer = body();
    if (search.isOver.value || stopOf(meter) !== null) return;
    if (strategy === "iterative" && isRepeat(search)) return backtrack(search);
    answers++;
    if (meter !== null) meter.answers = answers;
    isSatisfied = !found(answer) || answers === limit;
    if (!isSatisfied) return backtrack(search);
  }

  reset(() => {
    let isThrowing = false;
    try {
      reset(() => context.run({ search, strategy, overall: strategy }, run), search.branch);
    } catch (error) {
      isThrowing = true;
      throw error;
    } finally {
      windUp(search, isThrowing);
    }
  }, search.root);

  if (meter === null) return;
  const stop = isSatisfied ? null : stopOf(meter);
  if (stop !== null) throw stop.error;
  report(meter);
}
