// The pages that Back and Forward lead to. Steps are numbered as the browser's own history is: by position.
import type { Page } from "./page.js";

export interface History {
  /** The step that the conversation is at. */
  readonly step: number;
  /** The earliest step that is kept. */
  readonly first: number;
  /** From `first` on. The present step's entry is unused, and one that is only in the store is undefined. */
  readonly pages: readonly (Page | undefined)[];
}

/** How many steps Back can undo. */
export const DEFAULT_HISTORY = 50;

export const historyAt = (step: number): History => ({ step, first: step, pages: [undefined] });

export const lastOf = ({ first, pages }: History): number => first + pages.length - 1;

export const canGoBack = ({ step, first }: History): boolean => step > first;

export const canReach = (history: History, step: number): boolean => step >= history.first && step <= lastOf(history);

/** Leaves `page` behind and takes a new step. Those that lay ahead were another branch, and are dropped. `limit` is above 0. */
export function stepOn({ step, first, pages }: History, page: Page, limit: number): History {
  const start = Math.max(first, step + 1 - limit);
  // Unlike `push`, this leaves no spare room in a list that is kept.
  const kept = pages.slice(start - first, step - first).toSpliced(step - start, 0, page, undefined);
  return { step: step + 1, first: start, pages: kept };
}

/** Leaves `page` where it is, to come back to, and moves to another step that is kept. */
export function moveTo({ step, first, pages }: History, page: Page, target: number): History {
  return { step: target, first, pages: pages.with(step - first, page).with(target - first, undefined) };
}
