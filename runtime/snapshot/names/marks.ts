// Tells the entries of a list apart by what they hold, because an edit of the list changes their positions.
import { originOf, sourceOf } from "../../machine/origin.js";
import { rowOf } from "../../machine/units.js";
import { hashOf } from "../records.js";
import { isProxy, ownMembers, readMember } from "./members.js";

export const ID_KEYS = ["id", "key", "name", "code", "slug", "sku"];
const [DEPTH, MOST_ITEMS] = [3, 32];

function contentOf(value: unknown, hasCode: boolean, depth = DEPTH): string {
  if (typeof value === "function") {
    const origin = hasCode ? originOf(value) : undefined;
    const row = origin && rowOf((origin[1] || origin[2]) as object);
    return hasCode ? `f${row?.[2] ?? sourceOf(value)}` : "f";
  }
  if (Object(value) !== value) return typeof value === "string" ? JSON.stringify(value) : String(value);
  if (depth === 0 || isProxy(value)) return "…";
  if (value instanceof RegExp) return RegExp.prototype.toString.call(value);
  if (value instanceof Date) return String(Date.prototype.getTime.call(value));
  const members = Array.isArray(value) ? Object.entries(value.slice(0, MOST_ITEMS)) : ownMembers(value);
  const parts = members.map(([key, member]) => `${key}:${contentOf(member, hasCode, depth - 1)}`);
  return `{${parts.sort().join()}}`;
}

/** Two hashes, since texts that differ in two neighbouring characters often share one. */
const digest = (text: string): string => hashOf(text).toString(36) + hashOf([...text].join("\0\0")).toString(36);

/** A hash of the plain data in a constant. What an instance holds may be state, and does not count. */
export function dataMarkOf(value: unknown, depth = DEPTH + 2): string {
  if (Object(value) !== value) return contentOf(value, false);
  if (depth === 0 || isProxy(value)) return "…";
  const isList = Array.isArray(value) || value instanceof Map || value instanceof Set;
  const isPlain = Object.getPrototypeOf(value) === Object.prototype;
  const parts: unknown[] = isList ? [...(value as unknown[])] : isPlain ? ownMembers(value).flat() : [];
  return hashOf(parts.map((part) => dataMarkOf(part, depth - 1)).join()).toString(36);
}

/** The ways to know an entry, from that which survives the most edits. */
const WAYS: ((entry: unknown) => string | undefined)[] = [
  ...ID_KEYS.map((key) => (entry: unknown) => {
    // A minifier chooses the names of functions.
    const id = typeof entry === "function" || isProxy(entry) ? undefined : readMember(entry, key);
    return typeof id === "string" || typeof id === "number" ? `${key}=${JSON.stringify(id)}` : undefined;
  }),
  (entry) => (typeof entry === "function" ? undefined : `data ${digest(contentOf(entry, false))}`),
  (entry) => `code ${digest(contentOf(entry, true))}`,
];

/** Each entry under the marks that it alone has, its best one first. Twins go by position, in a list that is unchanged. */
export function marksOf(entries: readonly unknown[]): [mark: string, entry: unknown][] {
  const distinct = [...new Set(entries)];
  const unmarked = new Set(distinct);
  const marked: [string, unknown][] = [];
  let marks: (string | undefined)[] = [];
  for (const way of WAYS) {
    marks = distinct.map(way);
    const counts = new Map<unknown, number>();
    for (const mark of marks) counts.set(mark, (counts.get(mark) ?? 0) + 1);
    for (const [i, mark] of marks.entries()) {
      if (mark === undefined || counts.get(mark) !== 1) continue;
      marked.push([mark, distinct[i]]);
      unmarked.delete(distinct[i]);
    }
    // The later ways read all of each entry, while the program is starting.
    if (unmarked.size === 0) return marked;
  }
  const whole = digest(marks.join());
  return [...marked, ...distinct.map((entry, i): [string, unknown] => [`${i} of ${whole}`, entry])];
}
