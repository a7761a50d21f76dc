// The state under every strategy. A choice point is a savepoint and the alternatives that it has not tried. Failing
// goes back to the newest one on the stack, or, when the stack is empty, to the first one on the agenda.
//
// What changes is rewindable. It is made outside the search's own prompts, so backtracking leaves it alone, and inside
// any outer one, so a search that is itself resumed twice goes on correctly both times.
import { promptTag, type Rewindable, rewindable, type Savepoint } from "segno";
import type { Alternatives, NowOrLater } from "./alternatives.js";
import { type Heap, type Ranked, withItem, withoutLeast } from "./heap.js";
import type { Meter } from "./meter.js";

export interface ChoicePoint {
  readonly search: Search;
  savepoint: Savepoint<unknown> | null;
  /** How many choices the search had made before it, in any branch. */
  readonly serial: number;
  /** What its branch had when the choice was made. */
  readonly state: unknown;
  readonly spent: number;
  readonly alternatives: Alternatives<unknown>;
  /** The one under it on the stack, and which of that one's alternatives was tried last. */
  readonly older: ChoicePoint | null;
  readonly olderIndex: number;
}

/** The same place, with other alternatives and on top of `older`. */
export function movedTo(
  { search, savepoint, serial, state, spent }: ChoicePoint,
  alternatives: Alternatives<unknown>,
  older: ChoicePoint | null = null,
  olderIndex = 0,
): ChoicePoint {
  return { search, savepoint, serial, state, spent, alternatives, older, olderIndex };
}

interface Waiting extends Ranked {
  readonly point: ChoicePoint;
  readonly index: number;
}

/** A pass of iterative deepening. */
export interface Round {
  readonly bound: number;
  /** Just before the first choice, whose alternatives are `first`. */
  readonly restart: ChoicePoint;
  readonly first: Alternatives<unknown>;
  /** Whether the next pass is on the agenda. */
  readonly isFollowed: boolean;
}

/** What a search passes on to the searches inside it. */
export interface Inherited {
  readonly meter: Meter | null;
  readonly state: unknown;
  /** What libraries remember for as long as the outermost search lasts, under keys of their own. */
  readonly memory: Map<unknown, unknown>;
}

/** A task inherits the binding that leads to a search, but not its prompts. */
const APART = {
  code: "SEGNO_NO_SEARCH",
  message:
    "A choice or a failure was made in a step's function or another task, which runs apart from its search. Return a value from it, and choose or fail outside.",
};

export class Search {
  /** How far the continuation of a choice reaches. */
  readonly root = promptTag<void>("search", APART);
  /** Inside `root`, and around the running branch. */
  readonly branch = promptTag<void>("branch", APART);
  declare readonly newest: Rewindable<ChoicePoint | null>;
  /** Which of its alternatives was tried last. Going on to the next one changes only this. */
  declare readonly index: Rewindable<number>;
  /** How many choices it has made. Only the order of serials matters, so this need not rewind. */
  choices = 0;
  readonly agenda = rewindable<Heap<Waiting> | null>(null);
  readonly arrivals = rewindable(0);
  /** The cost of this branch, or its depth under iterative deepening. It comes back like `state`. */
  declare readonly spent: Rewindable<number>;
  readonly round = rewindable<Round | null>(null);
  /** Whether the search has ended, and runs only to clean up. */
  readonly isOver = rewindable(false);
  /** A library's value for this branch, which must not change in place. Going back to a choice brings it back. */
  declare readonly state: Rewindable<unknown>;
  declare readonly meter: Meter | null;
  declare readonly memory: Inherited["memory"];

  constructor({ state, meter, memory }: Inherited) {
    this.newest = rewindable<ChoicePoint | null>(null);
    this.index = rewindable(0);
    this.spent = rewindable(0);
    this.state = rewindable(state);
    this.meter = meter;
    this.memory = memory;
  }

  /** Takes the newest choice point off the stack. */
  pop(): ChoicePoint {
    const point = this.newest.value!;
    this.newest.value = point.older;
    this.index.value = point.olderIndex;
    return point;
  }

  /** Moves the newest choice point to the agenda. Of those with equal numbers, the first to come is the first to go. */
  postpone(priority = 0, estimate = 0): void {
    const index = this.index.value;
    const point = this.pop();
    this.enter(movedTo(point, point.alternatives), index, priority, estimate);
  }

  /** Has the search take the later value of `choice` to the place of `point`, once the agenda has had its turn. */
  schedule(point: ChoicePoint, choice: NowOrLater<unknown>): void {
    this.enter(movedTo(point, choice), 0, 0, 0);
  }

  enter(point: ChoicePoint, index: number, priority: number, estimate: number): void {
    const waiting = { priority, estimate, arrival: this.arrivals.value++, point, index };
    this.agenda.value = withItem(this.agenda.value, waiting);
  }

  dropScheduled(): void {
    this.agenda.value = withoutLeast(this.agenda.value!);
  }

  /** Moves the first choice point of the agenda to the empty stack, and says whether there was one. */
  promote(): boolean {
    const agenda = this.agenda.value;
    if (agenda === null) return false;
    this.dropScheduled();
    this.newest.value = agenda.least.point;
    this.index.value = agenda.least.index;
    return true;
  }
}
