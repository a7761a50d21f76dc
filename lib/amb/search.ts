"use cps";
// The machine under every strategy. A choice point is a continuation and the alternatives that it has not tried.
// Failing jumps to the newest one on the stack, or, when the stack is empty, to the first one on the agenda.
//
// The machine's state is variables of `newSearch`: outside the search's own prompts, so backtracking leaves them alone,
// and inside any outer one, so a search that is itself resumed twice goes on correctly both times.
import { abort, dynamic, letCC, type PromptTag, promptTag, SegnoError } from "segno";
import type { Alternatives } from "./alternatives.js";
import { type Heap, type Ranked, withItem, withoutLeast } from "./heap.js";
import { type Meter, step } from "./meter.js";
import type { Strategy } from "./options.js";

export interface ChoicePoint {
  readonly resume: (point: ChoicePoint) => never;
  /** Its first alternative is the one that was tried last. */
  readonly tried: Alternatives<unknown>;
  readonly older: ChoicePoint | null;
}

interface Waiting extends Ranked {
  readonly point: ChoicePoint;
}

/** A pass of iterative deepening. */
export interface Round {
  readonly bound: number;
  /** Goes back to just before the first choice, whose alternatives are `first`. */
  readonly restart: ChoicePoint["resume"];
  readonly first: Alternatives<unknown>;
  /** Whether the next pass is on the agenda. */
  readonly isFollowed: boolean;
}

/** What a search passes on to the searches inside it. */
export interface Heritage {
  readonly meter: Meter | null;
  readonly state: unknown;
  /** What libraries remember for as long as the outermost search lasts, under keys of their own. */
  readonly memory: Map<unknown, unknown>;
}

export interface Search extends Omit<Heritage, "state"> {
  /** How far the continuation of a choice reaches. */
  readonly root: PromptTag<void>;
  /** Inside `root`, and around the running branch. */
  readonly branch: PromptTag<void>;
  /** A depth-first choice. `isStep` says whether its alternatives count as steps. */
  choose<T>(alternatives: Alternatives<T> | null, isStep: boolean): T;
  backtrack(): never;
  newest(): ChoicePoint | null;
  setNewest(point: ChoicePoint | null): void;
  /** Puts a choice point on the agenda. Of those with equal numbers, the first to come is the first to go. */
  schedule(point: ChoicePoint, priority: number, estimate: number): void;
  firstScheduled(): ChoicePoint | null;
  /** Takes the first choice point off the agenda. */
  takeScheduled(): ChoicePoint | null;
  /** A library's value for this branch, which must not change in place. Going back to a choice brings it back. */
  state(): unknown;
  setState(state: unknown): void;
  /** The cost of this branch, or its depth under iterative deepening. It comes back like `state`. */
  spent(): number;
  setSpent(spent: number): void;
  round(): Round | null;
  setRound(round: Round): void;
  /** Whether the search has ended, and runs only to clean up. */
  isOver(): boolean;
  end(): void;
}

/** How an error names the operator that captures. */
const CHOICE = "A choice (amb, between or either)";

/** A task inherits the binding that leads to a search, but not its prompts. */
const APART = {
  code: "SEGNO_NO_SEARCH",
  message:
    "A choice or a failure was made in a step's function or another task, which runs apart from its search. Return a value from it, and choose or fail outside.",
};

export function newSearch(heritage: Heritage): Search {
  const { meter, memory } = heritage;
  const root = promptTag<void>("search", APART);
  const branch = promptTag<void>("branch", APART);
  let newest: ChoicePoint | null = null;
  let agenda: Heap<Waiting> | null = null;
  let arrivals = 0;
  let { state } = heritage;
  let spent = 0;
  let round: Round | null = null;
  let isOver = false;

  const takeScheduled = (): ChoicePoint | null => {
    if (agenda === null) return null;
    const { point } = agenda.least;
    agenda = withoutLeast(agenda);
    return point;
  };

  const backtrack = (): never => {
    for (let point = newest; ; newest = point = point.older) {
      if (point === null && !isOver) newest = point = takeScheduled();
      if (point === null) return abort(undefined, branch);
      const tried = point.tried.rest;
      // A spent choice point is dropped from here. Jumping to it first would enter its `try` blocks once too often.
      if (tried === null) continue;
      const { resume, older } = point;
      return resume({ resume, tried, older });
    }
  };

  const countStep = (): void => {
    if (!isOver && !step(meter!)) abort(undefined, branch);
  };

  const choose = <T>(alternatives: Alternatives<T> | null, isStep: boolean): T => {
    if (alternatives === null) return backtrack();
    const count = isStep && meter !== null ? countStep : null;
    const stateBefore = state;
    const spentBefore = spent;
    const point = letCC<ChoicePoint>((resume) => ({ resume, tried: alternatives, older: newest }), root, CHOICE);
    // The alternative counts as tried only now. A `finally` on the way here may fail, and must not skip it.
    newest = point.tried.isLast ? point.older : point;
    if (state !== stateBefore) state = stateBefore;
    if (spent !== spentBefore) spent = spentBefore;
    if (count !== null) count();
    return point.tried.first as T;
  };

  return {
    meter,
    memory,
    root,
    branch,
    choose,
    backtrack,
    newest: () => newest,
    setNewest: (point) => void (newest = point),
    schedule({ resume, tried }, priority, estimate) {
      agenda = withItem(agenda, { priority, estimate, arrival: arrivals++, point: { resume, tried, older: null } });
    },
    firstScheduled: () => agenda?.least.point ?? null,
    takeScheduled,
    state: () => state,
    setState: (value) => void (state = value),
    spent: () => spent,
    setSpent: (value) => void (spent = value),
    round: () => round,
    setRound: (value) => void (round = value),
    isOver: () => isOver,
    end: () => void (isOver = true),
  };
}

/** A search, and the strategy that its choices follow here. Inside a cut, that is depth-first. */
export interface Context {
  readonly search: Search;
  readonly strategy: Strategy;
  /** The strategy that the search was started with. */
  readonly overall: Strategy;
}

export const context = dynamic<Context | null>(null);

export function currentContext(operator: string): Context {
  const current = context.get();
  if (current !== null) return current;
  throw new SegnoError(
    "SEGNO_NO_SEARCH",
    `${operator} was called outside any search. Call it inside findFirst, findAll or solutions.`,
  );
}
