// How an operator finds the search that it is in.
import { dynamic, SegnoError } from "segno";
import type { Strategy } from "./options.js";
import type { Search } from "./search.js";

/** A search, and the strategy that its choices follow here. Inside a cut, that is depth-first. */
export interface Context {
  readonly search: Search;
  readonly strategy: Strategy;
  /** The strategy that the search was started with. */
  readonly overall: Strategy;
}

export const context = dynamic<Context | null>(null);

/** `context.get()` for the hottest operators. Reading a property is no call, so compiled code spends nothing on it. */
export const here = new (class {
  get context(): Context | null {
    return context.get();
  }
})();

export function currentContext(operator: string): Context {
  return context.get() ?? outsideSearch(operator);
}

export function outsideSearch(operator: string): never {
  throw new SegnoError(
    "SEGNO_NO_SEARCH",
    `${operator} was called outside any search. Call it inside findFirst, findAll or solutions.`,
  );
}
