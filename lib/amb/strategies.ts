"use cps";
// What a choice does under the two fair strategies. Both give answers in order of depth, which is the number of
// choices made, plus the number of alternatives passed over in those that may never end.
import { type Alternatives, NowOrLater, Numbered } from "./alternatives.js";
import { backtrack, branch, branchInSteps } from "./backtracking.js";
import { park } from "./parking.js";
import type { Round, Search } from "./search.js";

/** Waits for the shallower branches, then runs each alternative as far as its next choice. */
export function chooseByBreadth<T>(search: Search, alternatives: Alternatives<T>): T {
  park(search, 0, 0, alternatives);
  if (!alternatives.isOpenEnded) return branchInSteps(search, alternatives);
  const value = branchInSteps(search, alternatives);
  search.postpone();
  return value;
}

/** Goes depth-first as far as the round's bound. */
export function chooseByDeepening<T>(search: Search, alternatives: Alternatives<T>): T {
  const depth = search.spent.value;
  if (depth === 0) beginRound(search, alternatives);
  const { bound } = search.round.value!;
  if (depth === bound) {
    alternatives.close?.();
    return cutOff(search);
  }
  if (!alternatives.isOpenEnded) {
    const value = branchInSteps(search, alternatives);
    search.spent.value = depth + 1;
    return value;
  }
  const { value, index } = branchInSteps(search, new Numbered(alternatives, 0));
  if (depth + index === bound) {
    search.pop();
    if (depth > 0) alternatives.close?.();
    return cutOff(search);
  }
  search.spent.value = depth + index + 1;
  return value;
}

/** Every round starts here, at the first choice. What comes before it runs once, and so does its iterator. */
function beginRound(search: Search, first: Alternatives<unknown>): void {
  const later = branch(search, new NowOrLater<Round | null>(null));
  search.round.value = later ?? { bound: 1, restart: search.pop(), first, isFollowed: false };
}

/** Fails a branch that would go too deep, and makes sure that a deeper round follows. */
function cutOff(search: Search): never {
  const round = search.round.value!;
  if (!round.isFollowed) {
    search.schedule(round.restart, new NowOrLater({ ...round, bound: round.bound + 1 }, round.first));
    search.round.value = { ...round, isFollowed: true };
  }
  return backtrack(search);
}

/** Whether the branch that has just ended was within reach of an earlier round. */
export function isRepeat(search: Search): boolean {
  const depth = search.spent.value;
  return depth > 0 && depth < search.round.value!.bound;
}
