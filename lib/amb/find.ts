"use cps";
import { iterate } from "segno";
import { expectFunction } from "../shared/checks.js";
import { inheritFromOuter } from "./context.js";
import { explore } from "./explore.js";
import { checkOptions, type SearchOptions } from "./options.js";

/** The first answer of `body`, or `undefined` if every branch fails. */
export function findFirst<T>(body: () => T, options: SearchOptions = {}): T | undefined {
  expectFunction("findFirst", body);
  checkOptions("findFirst", options);
  let first: T | undefined;
  const found = (answer: T): boolean => {
    first = answer;
    return false;
  };
  explore({ body, options, inherited: inheritFromOuter(), found });
  return first;
}

/** All answers of `body`, in the order of the strategy. */
export function findAll<T>(body: () => T, options: SearchOptions = {}): T[] {
  expectFunction("findAll", body);
  checkOptions("findAll", options);
  // A list in a variable rewinds if the search is resumed twice, where an array would not.
  type Answers = { readonly answer: T; readonly earlier: Answers } | null;
  let latest = null as Answers;
  const found = (answer: T): boolean => {
    latest = { answer, earlier: latest };
    return true;
  };
  explore({ body, options, inherited: inheritFromOuter(), found });
  const answers: T[] = [];
  for (let link = latest; link !== null; link = link.earlier) answers.push(link.answer);
  return answers.reverse();
}

/** A lazy iterator over the answers of `body`. Closing it early ends the search, and runs its `finally` blocks. */
export function solutions<T>(body: () => T, options: SearchOptions = {}): Generator<T, void, void> {
  expectFunction("solutions", body);
  checkOptions("solutions", options);
  const inherited = inheritFromOuter();
  return iterate<T>((emit) => {
    const found = (answer: T): boolean => {
      emit(answer);
      return true;
    };
    explore({ body, options, inherited, found });
  });
}
