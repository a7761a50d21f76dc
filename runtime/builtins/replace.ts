"use cps";
import { substring } from "../support/originals.js";

/** The arguments that the replacer gets for one match: the match, its captures, its offset, the text, and any groups. */
export type Match = unknown[];

/** The second half of `replace` and `replaceAll`. Like them, it calls the replacer once all matches are known. */
export function replaceMatches(matches: Match[], replacer: (...match: Match) => unknown): string {
  let text = "";
  let result = "";
  let copied = 0;
  for (const match of matches) {
    const textAt = match.length - (typeof match[match.length - 1] === "string" ? 1 : 2);
    const offset = match[textAt - 1] as number;
    text = match[textAt] as string;
    const replacement = `${replacer(...match)}`;
    if (offset < copied) continue;
    result += substring(text, copied, offset) + replacement;
    copied = offset + (match[0] as string).length;
  }
  return result + substring(text, copied);
}
