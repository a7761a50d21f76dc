"use cps";
// Setting a branch aside on the agenda, and cleaning up after those that are still there when the search ends.
import { letCC, shift } from "segno";
import { type Alternatives, closeAll, itemsOf } from "./alternatives.js";
import { Bookmark } from "./bookmark.js";
import type { ChoicePoint, Search } from "./search.js";

const GO_ON = "go on";

/** What a parked branch wakes to: its turn, or the end of the search and the way back from there. */
type Order = typeof GO_ON | (() => never);

/** Takes the newest choice point off the stack. */
export function detach(search: Search): ChoicePoint {
  const point = search.newest()!;
  search.setNewest(point.older);
  return point;
}

/** Suspends this branch until it is first on the agenda. That leaves nothing, so it runs no `finally`. */
export function park(search: Search, priority: number, estimate: number, held?: Alternatives<unknown>): void {
  if (search.isOver()) return;
  const order = search.choose(new Bookmark<Order>(GO_ON, held), false);
  if (order === GO_ON) return;
  if (order !== null) {
    search.takeScheduled();
    return abandonNext(search, order);
  }
  search.schedule(detach(search), priority, estimate);
  shift(search.backtrack, search.branch);
}

/** Goes from each parked branch to the next. Those jumps run the `finally` blocks that the branches are inside. */
function abandonNext(search: Search, done: () => never): never {
  const point = search.firstScheduled();
  if (point === null) return done();
  return point.resume({ resume: point.resume, tried: itemsOf([done])!, older: null });
}

/** Ends the search: closes the iterators of its choices, and leaves the branches that are parked. */
export function windUp(search: Search, isThrowing: boolean): void {
  search.end();
  const parked: ChoicePoint[] = [];
  const dropped: Alternatives<unknown>[] = [];
  for (;;) {
    const point = search.newest() === null ? search.takeScheduled() : detach(search);
    if (point === null) break;
    if (point.tried instanceof Bookmark && point.tried.later === GO_ON) parked.push(point);
    dropped.push(point.tried);
  }
  // Each stays on the agenda until it is reached, so if one's `finally` throws, the next call of this function finds the others.
  for (const point of parked) search.schedule(point, 0, 0);
  try {
    closeAll(dropped);
  } catch (error) {
    // As in `for…of`, an error from closing gives way to the one that caused it.
    if (!isThrowing) throw error;
  } finally {
    if (parked.length > 0) letCC((done) => abandonNext(search, done), search.root);
  }
}
