"use cps";
// The two moves that every strategy is made of: a depth-first choice, and going back to one.
import { abort, rollBack, type Savepoint, savepoint } from "segno";
import type { Alternatives } from "./alternatives.js";
import { currentContext } from "./context.js";
import { step } from "./meter.js";
import { type ChoicePoint, movedTo, type Search } from "./search.js";

/** How an error names the operator that captures. */
const CHOICE = "A choice (amb, between or either)";

/** An alternative counts as tried only once it is reached. A `finally` on the way may fail, and must not skip it. */
function arrive(point: ChoicePoint, index: number): unknown {
  "use native";
  const { search, alternatives } = point;
  const { count } = alternatives;
  const isLast = index + 1 >= count && !alternatives.isOpenEnded;
  const newest = isLast ? point.older : point;
  if (search.newest.value !== newest) search.newest.value = newest;
  search.index.value = isLast ? point.olderIndex : index;
  if (search.state.value !== point.state) search.state.value = point.state;
  if (search.spent.value !== point.spent) search.spent.value = point.spent;
  // An array can lose items while its branch waits for its turn, or in a `finally` on the way here.
  return index < count ? alternatives.at(index) : backtrack(search);
}

/** `arrive`, where only the index changes. That is nearly always, and this is short enough for the engine to inline. */
const advance = (search: Search, point: ChoicePoint, index: number): unknown => {
  "use native";
  const { alternatives } = point;
  if (index + 1 >= alternatives.count || search.newest.value !== point) return arrive(point, index);
  if (search.state.value !== point.state || search.spent.value !== point.spent) return arrive(point, index);
  search.index.value = index;
  return alternatives.at(index);
};

function begin(point: ChoicePoint, here: Savepoint<unknown>): unknown {
  "use native";
  const { search, alternatives } = point;
  point.savepoint = here;
  if (alternatives.count < 2) return arrive(point, 0);
  search.newest.value = point;
  search.index.value = 0;
  return alternatives.at(0);
}

/** A choice whose alternatives do not count as steps. */
export function branch<T>(search: Search, alternatives: Alternatives<T>): T {
  const point = {
    search,
    savepoint: null,
    serial: search.choices++,
    state: search.state.value,
    spent: search.spent.value,
    alternatives,
    older: search.newest.value,
    olderIndex: search.index.value,
  };
  return savepoint(begin, point, search.root, CHOICE) as T;
}

/** A choice that the search's limits apply to. */
export function branchInSteps<T>(search: Search, alternatives: Alternatives<T>): T {
  if (search.meter === null) return branch(search, alternatives);
  const value = branch(search, alternatives);
  return search.isOver.value || step(search.meter) ? value : abort(undefined, search.branch);
}

/** Goes on with the first of the point's alternatives. */
export function resume(point: ChoicePoint): never {
  return rollBack(point.savepoint!, arrive, point, 0);
}

export function backtrack(search: Search): never {
  const point = search.newest.value;
  const index = search.index.value + 1;
  if (point === null || index >= point.alternatives.count) return backtrackFurther(search, point);
  return rollBack(point.savepoint!, advance, search, point, index);
}

function backtrackFurther(search: Search, point: ChoicePoint | null): never {
  if (point === null) {
    return !search.isOver.value && search.promote() ? backtrack(search) : abort(undefined, search.branch);
  }
  const { rest } = point.alternatives;
  if (rest) return resume(movedTo(point, rest, point.older, point.olderIndex));
  // A spent choice point is dropped from here. Going back to it first would enter its `try` blocks once too often.
  search.pop();
  return backtrack(search);
}

/** Gives up this branch. The `finally` blocks that this leaves run, and no `catch` sees it. */
export function fail(): never {
  return backtrack(currentContext("fail").search);
}

/** Fails the branch unless `condition` holds. */
export function ensure(condition: unknown): asserts condition {
  if (!condition) return backtrack(currentContext("ensure").search);
}

/** Gives `value` if `condition` holds, and fails the branch otherwise. */
export function accept<T>(condition: unknown, value: T): T {
  return condition ? value : backtrack(currentContext("accept").search);
}
