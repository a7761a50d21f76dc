"use cps";
import { toKey } from "../support/objects.js";
import { slice } from "../support/originals.js";
import { append } from "./buffers.js";
import { Helper } from "./iterators.js";

type Keyed = [key: unknown, item: unknown];

/** `Object.groupBy` and `Map.groupBy`. The groups are made last, so that each run has its own. */
export function groupBy(
  items: Iterable<unknown>,
  keyOf: (item: unknown, index: number) => unknown,
  isMap: boolean,
): object {
  let buffer: Keyed[] = [];
  let count = 0;
  const add = (item: unknown): void => {
    const key = keyOf(item, count);
    buffer = append<Keyed>(buffer, count++, [isMap ? key : toKey(key), item]);
  };
  if (Helper.is(items)) items.forEach(add);
  else for (const item of items) add(item);
  return gather(slice(buffer, 0, count), isMap);
}

function gather(keyed: Keyed[], isMap: boolean): object {
  "use native";
  const groups = new Map<unknown, unknown[]>();
  for (const [key, item] of keyed) (groups.get(key) ?? groups.set(key, []).get(key)!).push(item);
  return isMap ? groups : (Object.setPrototypeOf(Object.fromEntries(groups), null) as object);
}
