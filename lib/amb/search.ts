"use cps";
// Depth-first search. A choice point is a continuation and the alternatives that it has not tried; failing jumps to the
// newest one. The stack of choice points is a variable of `explore`: outside the search's own prompt, so backtracking
// leaves it alone, and inside any outer one, so a search that is itself resumed twice goes on correctly both times.
import { abort, dynamic, iterate, letCC, promptTag, reset, SegnoError } from "segno";
import type { Alternatives } from "./alternatives.js";

interface ChoicePoint {
  readonly resume: (value: never) => never;
  /** Its first alternative is the one that was tried last. */
  readonly tried: Alternatives<unknown>;
  readonly older: ChoicePoint | null;
}

export interface Search {
  choose<T>(alternatives: Alternatives<T> | null): T;
  backtrack(): never;
}

const SEARCH = promptTag<void>("search");

const current = dynamic<Search | null>(null);

export function currentSearch(operator: string): Search {
  const search = current.get();
  if (search !== null) return search;
  throw new SegnoError(
    "SEGNO_NO_SEARCH",
    `${operator} was called outside any search. Call it inside findFirst, findAll or solutions.`,
  );
}

/** Passes each answer of `body` to `found`, for as long as that returns true. */
function explore<T>(body: () => T, found: (answer: T) => boolean): void {
  let newest: ChoicePoint | null = null;
  const search: Search = {
    choose(tried) {
      if (tried === null) return search.backtrack();
      return letCC((resume) => {
        newest = { resume, tried, older: newest };
        return tried.first;
      }, SEARCH);
    },
    backtrack() {
      // A spent choice point is dropped from here. Jumping to it first would enter its `try` blocks once too often.
      for (; newest !== null; newest = newest.older) {
        const { resume, older } = newest;
        const tried = newest.tried.rest();
        if (tried === null) continue;
        newest = { resume, tried, older };
        return resume(tried.first as never);
      }
      return abort(undefined, SEARCH);
    },
  };
  current.run(search, () => reset(() => (found(body()) ? search.backtrack() : undefined), SEARCH));
}

/** The first answer of `body`, or `undefined` if every branch fails. */
export function findFirst<T>(body: () => T): T | undefined {
  let first: T | undefined;
  explore(body, (answer) => {
    first = answer;
    return false;
  });
  return first;
}

/** All answers of `body`, from left to right. */
export function findAll<T>(body: () => T): T[] {
  type Answers = { readonly answer: T; readonly earlier: Answers } | null;
  let latest = null as Answers;
  explore(body, (answer) => {
    latest = { answer, earlier: latest };
    return true;
  });
  const answers: T[] = [];
  for (let link = latest; link !== null; link = link.earlier) answers.push(link.answer);
  return answers.reverse();
}

/** A lazy iterator over the answers of `body`. */
export function solutions<T>(body: () => T): Generator<T, void, void> {
  return iterate<T>((emit) =>
    explore(body, (answer) => {
      emit(answer);
      return true;
    }),
  );
}
