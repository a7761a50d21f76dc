"use cps";
// Committing to a branch. Which branch comes first must not depend on the strategy, so these run their bodies
// depth-first. The choices that a cut drops are then exactly those on the stack whose serials are from a mark on.
import { SegnoError } from "segno";
import { type Alternatives, closeAll, NowOrLater } from "./alternatives.js";
import { expectFunction } from "../shared/checks.js";
import { park } from "./parking.js";
import { backtrack, branch } from "./backtracking.js";
import { context, currentContext } from "./context.js";
import type { Search } from "./search.js";

function cutTo(search: Search, mark: number): void {
  const dropped: Alternatives<unknown>[] = [];
  while ((search.newest.value?.serial ?? -1) >= mark) dropped.push(search.pop().alternatives);
  closeAll(dropped);
}

function depthFirst<T>(operator: string, body: (search: Search, mark: number) => T): T {
  const { search, strategy, overall } = currentContext(operator);
  const spent = search.spent.value;
  const value = context.run({ search, strategy: "depth", overall }, () => body(search, search.choices));
  if (strategy === "best" && search.spent.value !== spent) park(search, search.spent.value, 0);
  return value;
}

/**
 * Runs `body` depth-first, and gives it Prolog's cut: `cut()` drops the alternatives of every choice made since
 * `withCut` was called. Earlier and later choices are left alone.
 */
export function withCut<T>(body: (cut: () => void) => T): T {
  expectFunction("withCut", body);
  return depthFirst("withCut", (search, mark) => {
    let isRunning = true;
    const value = body(() => {
      if (isRunning) return cutTo(search, mark);
      throw new SegnoError("SEGNO_LATE_CUT", "cut was called after its withCut had returned. Call it inside the body.");
    });
    isRunning = false;
    return value;
  });
}

/** Gives the first answer of `body`, depth-first, and never goes back into it. It fails if there is none. */
export function once<T>(body: () => T): T {
  expectFunction("once", body);
  return depthFirst("once", (search, mark) => {
    const value = body();
    cutTo(search, mark);
    return value;
  });
}

/** Fails the branch if `body` has an answer. Otherwise it gives true, with what `body` assigned or bound undone. */
export function not(body: () => unknown): true {
  expectFunction("not", body);
  return depthFirst("not", (search, mark) => {
    if (branch(search, new NowOrLater(true))) return true;
    body();
    cutTo(search, mark);
    return backtrack(search);
  });
}
