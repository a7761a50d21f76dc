"use cps";
// Setting a branch aside on the agenda, and cleaning up after those that are still there when the search ends.
import { letCC, shift } from "segno";
import { type Alternatives, closeAll, itemsOf, NowOrLater } from "./alternatives.js";
import { backtrack, branch, resume } from "./backtracking.js";
import { type ChoicePoint, movedTo, type Search } from "./search.js";

const GO_ON = "go on";

/** What a parked branch wakes to: its turn, or the end of the search and the way back from there. */
type Order = typeof GO_ON | (() => never);

/** Suspends this branch until it is first on the agenda. That leaves nothing, so it runs no `finally`. */
export function park(search: Search, priority: number, estimate: number, held?: Alternatives<unknown>): void {
  if (search.isOver.value) return;
  const order = branch(search, new NowOrLater<Order>(GO_ON, held));
  if (order === GO_ON) return;
  if (order !== null) {
    search.dropScheduled();
    return abandonNext(search, order);
  }
  search.postpone(priority, estimate);
  shift(() => backtrack(search), search.branch);
}

/** Goes from each parked branch to the next. Those jumps run the `finally` blocks that the branches are inside. */
function abandonNext(search: Search, done: () => never): never {
  const agenda = search.agenda.value;
  return agenda === null ? done() : resume(movedTo(agenda.least.point, itemsOf([done])!));
}

/** Ends the search: closes the iterators of its choices, and leaves the branches that are parked. */
export function windUp(search: Search, isThrowing: boolean): void {
  search.isOver.value = true;
  const parked: ChoicePoint[] = [];
  const dropped: Alternatives<unknown>[] = [];
  while (search.newest.value !== null || search.promote()) {
    const point = search.pop();
    const { alternatives } = point;
    if (alternatives instanceof NowOrLater && alternatives.later === GO_ON) parked.push(point);
    dropped.push(alternatives);
  }
  // Each stays on the agenda until it is reached, so if one's `finally` throws, the next call of this function finds the others.
  for (const point of parked) search.schedule(point, new NowOrLater(GO_ON));
  try {
    closeAll(dropped);
  } catch (error) {
    // As in `for…of`, an error from closing gives way to the one that caused it.
    if (!isThrowing) throw error;
  } finally {
    // The `shift` keeps those jumps from leaving the `finally` that this runs in, which a cancellation would not allow.
    if (parked.length > 0) letCC((done) => shift(() => abandonNext(search, done), search.root), search.root);
  }
}
