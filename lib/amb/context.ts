// How an operator finds the search that it is in.
import { dynamic, SegnoError } from "segno";
import type { Strategy } from "./options.js";
import type { Inherited, Search } from "./search.js";

/** A search, and the strategy that its choices follow here. Inside a cut, that is depth-first. */
export interface Context {
  readonly search: Search;
  readonly strategy: Strategy;
  /** The strategy that the search was started with. */
  readonly overall: Strategy;
}

// The engine treats a module's own constant as known, but reloads and checks an export at every use.
const innermost = dynamic<Context | null>(null);

export const context = innermost;

export function currentContext(operator: string): Context {
  return innermost.get() ?? outsideSearch(operator);
}

/** The search that is running, if there is one. */
export function currentSearch(): Search | undefined {
  return innermost.get()?.search;
}

/** What a search that starts here takes from the search around it. */
export function inheritFromOuter(): Inherited {
  const outer = currentSearch();
  if (outer === undefined) return { meter: null, state: null, memory: new Map() };
  return { meter: outer.meter, state: outer.state.value, memory: outer.memory };
}

function outsideSearch(operator: string): never {
  throw new SegnoError(
    "SEGNO_NO_SEARCH",
    `${operator} was called outside any search. Call it inside findFirst, findAll or solutions.`,
  );
}
