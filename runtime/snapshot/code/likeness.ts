// Whether a function of the loaded code is one that was saved. Position alone never decides between two.
import { digest, hashText } from "../../format.js";
import type { Definition } from "./definitions.js";

/** A hash of a function's text, and short ones of its calls. */
export interface Print {
  readonly hash: string;
  readonly calls: readonly string[];
}

const DIGITS = 4;

export const digits = (hash: number, length: number): string =>
  (hash % 36 ** length).toString(36).padStart(length, "0");

export const digitsOf = (hash: number): string => digits(hash, DIGITS);

export const nameFor = (text: string): string => digitsOf(digest(hashText(text)));

export const splitDigits = (text: string): string[] => text.match(new RegExp(`.{${DIGITS}}`, "g")) ?? [];

export const printOf = ({ shape }: Definition): Print => ({
  hash: digitsOf(shape![1]),
  calls: shape![4].map(digitsOf),
});

export const textOfPrints = (prints: Print[]): string =>
  prints.map(({ hash, calls }) => hash + calls.join("")).join(" ");

export function printsIn(text: string): Print[] {
  return (text === "" ? [] : text.split(" ")).map(splitDigits).map(([hash = "", ...calls]) => ({ hash, calls }));
}

const shared = (one: Print, other: Print): number => one.calls.filter((call) => other.calls.includes(call)).length;

/** Whether one has only gained calls, or only lost some. */
export function isExtension(one: Print, other: Print): boolean {
  const fewest = Math.min(one.calls.length, other.calls.length);
  return shared(one, other) === fewest && (fewest > 0 || one.calls.length === other.calls.length);
}

export const overlaps = (one: Print, other: Print): boolean => shared(one, other) > 0 || isExtension(one, other);

/**
 * The index in `after` of `before[index]`. One with the same text is the same. Failing that, it is the edited one that
 * `mayBe` allows and that shares the most calls with it, if no other saved function has as good a claim to that, and no better one.
 */
export function identify(
  before: Print[],
  index: number,
  after: Print[],
  mayBe: (candidate: number, isOnlyEdit: boolean) => boolean,
): number | undefined {
  const wanted = before[index]!;
  const indices = (prints: Print[], test: (print: Print) => boolean): number[] =>
    prints.flatMap((print, i) => (test(print) ? [i] : []));
  const isSame = ({ hash }: Print): boolean => hash === wanted.hash;
  const same = indices(after, isSame);
  if (same.length > 0) return same[indices(before, isSame).indexOf(index)] ?? same[0];

  const edited = (these: Print[], others: Print[]): number[] =>
    indices(these, ({ hash }) => !others.some((other) => other.hash === hash));
  const [gone, come] = [edited(before, after), edited(after, before)];
  const scoreOf = (candidate: number, saved = index): number => shared(before[saved]!, after[candidate]!);
  const [best, second] = come
    .filter((candidate) => mayBe(candidate, gone.length === 1 && come.length === 1))
    .sort((a, b) => scoreOf(b) - scoreOf(a));
  if (best === undefined || (second !== undefined && scoreOf(second) === scoreOf(best))) return undefined;
  const claims = (rival: number): boolean =>
    scoreOf(best, rival) >= scoreOf(best) && !come.some((other) => scoreOf(other, rival) > scoreOf(best, rival));
  return gone.some((rival) => rival !== index && claims(rival)) ? undefined : best;
}
