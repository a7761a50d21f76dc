// What `for…of` and spread call where their source may be an iterator helper whose callbacks can suspend.
import { link } from "../machine/calls.js";
import { advance, Cursor } from "../support/loops.js";
import { Helper } from "./iterators.js";

/** A helper rewinds by itself, and may give each branch another item, so no cursor remembers the one after it. */
function step({ source }: Cursor): Cursor {
  "use cps";
  const { value, done } = (source.iterator as Helper).next();
  return new Cursor(source, value, done);
}

export function advanceLazily(depth: number, cursor: Cursor): unknown {
  return Helper.is(cursor.source.iterator) ? link(step, depth)(cursor) : advance(cursor);
}

export function spreadable(depth: number, items: unknown): unknown {
  return Helper.is(items) ? link(Helper.from, depth)(Array, items) : items;
}
