"use cps";
// What a choice does under the two fair strategies. Both give answers in order of depth, which is the number of
// choices made, plus the number of alternatives passed over in those that may never end.
import { type Alternatives, Numbered } from "./alternatives.js";
import { Bookmark } from "./bookmark.js";
import { detach, park } from "./parking.js";
import type { Round, Search } from "./search.js";

/** Waits for the shallower branches, then runs each alternative as far as its next choice. */
export function chooseByBreadth<T>(search: Search, alternatives: Alternatives<T>): T {
  park(search, 0, 0, alternatives);
  if (!alternatives.isOpenEnded) return search.choose(alternatives, true);
  const value = search.choose(alternatives, true);
  search.schedule(detach(search), 0, 0);
  return value;
}

/** Goes depth-first as far as the round's bound. */
export function chooseByDeepening<T>(search: Search, alternatives: Alternatives<T>): T {
  const depth = search.spent();
  if (depth === 0) beginRound(search, alternatives);
  const { bound } = search.round()!;
  if (depth === bound) {
    alternatives.close?.();
    return cutOff(search);
  }
  if (!alternatives.isOpenEnded) {
    const value = search.choose(alternatives, true);
    search.setSpent(depth + 1);
    return value;
  }
  const { value, index } = search.choose(new Numbered(alternatives, 0), true);
  if (depth + index === bound) {
    const { tried } = detach(search);
    if (depth > 0) tried.close?.();
    return cutOff(search);
  }
  search.setSpent(depth + index + 1);
  return value;
}

/** Every round starts here, at the first choice. What comes before it runs once, and so does its iterator. */
function beginRound(search: Search, first: Alternatives<unknown>): void {
  const later = search.choose(new Bookmark<Round | null>(null), false);
  search.setRound(later ?? { bound: 1, restart: detach(search).resume, first, isFollowed: false });
}

/** Fails a branch that would go too deep, and makes sure that a deeper round follows. */
function cutOff(search: Search): never {
  const round = search.round()!;
  if (!round.isFollowed) {
    const tried = new Bookmark({ ...round, bound: round.bound + 1 }, round.first);
    search.schedule({ resume: round.restart, tried, older: null }, 0, 0);
    search.setRound({ ...round, isFollowed: true });
  }
  return search.backtrack();
}

/** Whether the branch that has just ended was within reach of an earlier round. */
export function isRepeat(search: Search): boolean {
  const depth = search.spent();
  return depth > 0 && depth < search.round()!.bound;
}
