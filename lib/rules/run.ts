import { iterate } from "segno";
import { badArgument, expectFunction, expectKeys, passes } from "../shared/checks.js";
import { checkOptions } from "../amb/options.js";
import { type Facts, KnowledgeBase } from "../datalog/knowledge.js";
import type { Selection } from "./agenda.js";
import { Engine } from "./engine.js";
import type { Productions } from "./productions.js";

/** How the next match to fire is chosen. */
export interface StepOptions {
  /** The default is `"first"`, or `"random"` if there is a seed. */
  readonly select?: Selection | undefined;
  /** Runs with the same seed make the same random choices. */
  readonly seed?: number | undefined;
}

/** The options of `run` and `states`. */
export interface RunOptions extends StepOptions {
  /** How many matches may fire. The default is a million, or 20 for each fact at the start if that is more. */
  readonly maxSteps?: number | undefined;
  /** Ends the run at the first state that passes. */
  readonly until?: ((state: KnowledgeBase) => unknown) | undefined;
}

const STEP_OPTIONS = ["select", "seed"];
const RUN_OPTIONS = [...STEP_OPTIONS, "maxSteps", "until"];

function check(operator: string, options: RunOptions, known: readonly string[]): void {
  expectKeys(operator, options, known);
  const { select = "first", seed = 0, maxSteps, until } = options;
  if (typeof select !== "function" && !["first", "latest", "random"].includes(select)) {
    throw badArgument(operator, 'select to be "first", "latest", "random" or a function', select);
  }
  if (!Number.isFinite(seed)) throw badArgument(operator, "seed to be a number", seed);
  checkOptions(operator, { maxSteps });
  if (until !== undefined) expectFunction(operator, until, "until to be a function");
}

/** The engine that stopped at each state, and its inputs. The next `step` with the same ones goes on from there. */
const PAUSED = new WeakMap<KnowledgeBase, { readonly engine: Engine; readonly inputs: readonly unknown[] }>();

function resume(kb: Facts, inputs: readonly unknown[]): Engine | undefined {
  if (!(kb instanceof KnowledgeBase)) return undefined;
  const paused = PAUSED.get(kb);
  PAUSED.delete(kb);
  const isSame = paused?.inputs.length === inputs.length && inputs.every((input, i) => input === paused.inputs[i]);
  return isSame ? paused.engine : undefined;
}

/** The facts after one match has fired. If no match would add a fact, they are the same facts. */
export function step(kb: Facts, productions: Productions, options: StepOptions = {}): KnowledgeBase {
  check("step", options, STEP_OPTIONS);
  const inputs = [options.select, options.seed, productions].flat();
  const engine = resume(kb, inputs) ?? new Engine("step", kb, productions, { ...options, maxSteps: Infinity });
  const state = engine.step() || !(kb instanceof KnowledgeBase) ? engine.memory.snapshot() : kb;
  PAUSED.set(state, { engine, inputs });
  return state;
}

/** A lazy iterator over the facts at the start and after each step. It ends when no match would add a fact. */
export function states(
  kb: Facts,
  productions: Productions,
  options: RunOptions = {},
): Generator<KnowledgeBase, void, void> {
  check("states", options, RUN_OPTIONS);
  const engine = new Engine("states", kb, productions, options);
  return iterate<KnowledgeBase>((emit) => {
    "use cps";
    for (;;) {
      const state = engine.memory.snapshot();
      emit(state);
      if (passes("until", options.until?.(state)) || !engine.step()) return;
    }
  });
}

/** The facts once no match would add another. It throws a `RuleLimitError` if that takes more than `maxSteps`. */
export function run(kb: Facts, productions: Productions, options: RunOptions = {}): KnowledgeBase {
  check("run", options, RUN_OPTIONS);
  const engine = new Engine("run", kb, productions, options);
  while (!passes("until", options.until?.(engine.memory.snapshot())) && engine.step());
  return engine.memory.snapshot();
}
