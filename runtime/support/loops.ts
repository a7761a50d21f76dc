// The hidden state of `for…of`, `for…in` and array patterns, in a form that a frame can hold and that rewinds.
// An array needs only an index. Any other iterable is read into a list as it goes, and the frame holds a link of it.
import { show, SegnoError } from "../errors.js";
import { invoke } from "../machine/calls.js";
import { Jump } from "../machine/jump.js";
import { leaving, protect, unprotect } from "../machine/scopes.js";
import { isArray } from "./originals.js";

const arrayValues = Array.prototype.values;
const arrayIterator = Object.getPrototypeOf([].values()) as Iterator<unknown>;
const arrayNext = arrayIterator.next;

const [mapNext, setNext] = [new Map().keys().next, new Set().keys().next];

const stringNext = ""[Symbol.iterator]().next;

const hasNothingToClose = (next: unknown): boolean =>
  next === arrayNext || next === mapNext || next === setNext || next === stringNext;

export interface Source {
  /** What is iterated. For a loop over `x.entries()` and the like it is `x`, and `view` names the method. */
  iterable: unknown;
  view: string | null;
  iterator: Iterator<unknown>;
  next: unknown;
  /** Whether a jump out of the loop has to stop and close it. */
  readonly closes: boolean;
  /** A source is `finished` also while `next` runs, because an iterator that throws is not closed. */
  state: "open" | "finished" | "closed";
}

export class Cursor {
  declare readonly source: Source;
  declare value: unknown;
  declare done: boolean;
  declare following: Cursor | null;

  constructor(source: Source, value: unknown, done: boolean) {
    this.source = source;
    this.value = value;
    this.done = done;
    this.following = null;
  }
}

export function checkResult(result: unknown): IteratorResult<unknown> {
  if ((typeof result !== "object" || result === null) && typeof result !== "function")
    throw new TypeError(`Iterator result ${show(result)} is not an object`);
  return result as IteratorResult<unknown>;
}

export function sourceOf(iterable: unknown, method: unknown, text: string): Source {
  if (typeof method !== "function") throw new TypeError(`${text} is not iterable`);
  const iterator = invoke(method, iterable) as Iterator<unknown>;
  if (Object(iterator) !== iterator) throw new TypeError("Result of the Symbol.iterator method is not an object");
  const { next } = iterator;
  return {
    iterable,
    view: null,
    iterator,
    next,
    closes: !hasNothingToClose(next) || "return" in iterator,
    state: "open",
  };
}

function start(iterable: unknown, method: unknown, text: string): Cursor {
  const source = sourceOf(iterable, method, text);
  if (source.closes) protect();
  return new Cursor(source, undefined, false);
}

/** A cursor before the first item. It must be given to `close` or `abandon`. */
export function open(iterable: unknown, text: string): Cursor {
  return start(iterable, (iterable as Iterable<unknown> | undefined)?.[Symbol.iterator], text);
}

/** Like `open`, but gives null for an array that an index can walk. */
export function openUnlessArray(iterable: unknown, text: string): Cursor | null {
  const method = (iterable as Iterable<unknown> | undefined)?.[Symbol.iterator];
  return isWalkedByIndex(iterable, method) ? null : start(iterable, method, text);
}

const isWalkedByIndex = (iterable: unknown, method: unknown): boolean =>
  method === arrayValues && isArray(iterable) && arrayIterator.next === arrayNext;

/** Whether spreading a rest parameter would only copy it. */
export const isPlainArray = (items: unknown[]): boolean => isWalkedByIndex(items, items[Symbol.iterator]);

/** Notes where the iterator of a loop over `collection[view]()` came from, so that a snapshot can make it again. */
export function noteView(cursor: Cursor | null, collection: unknown, view: string): Cursor | null {
  if (cursor === null) return null;
  cursor.source.iterable = collection;
  cursor.source.view = view;
  return cursor;
}

/** Marks the source as busy before its `next` is called. */
export function beginStep(source: Source): void {
  if (source.state !== "open") {
    throw new SegnoError(
      "SEGNO_ITERATOR_CLOSED",
      "A continuation went back into a loop whose iterator has since been closed or has failed, and needs another " +
        "item. Copy the items into an array first, as in [...items], and loop over that.",
    );
  }
  source.state = "finished";
}

/** The engine calls a known built-in far more quickly than a value. */
function resultOf({ iterator, next }: Source): IteratorResult<unknown> {
  if (next === mapNext) return mapNext.call(iterator);
  return next === setNext ? setNext.call(iterator) : checkResult(invoke(next, iterator));
}

/** The cursor after this one. A hole in a pattern does not read the value, so it passes `skip`. */
export function advance(cursor: Cursor, skip?: 1): Cursor {
  if (cursor.done) return cursor;
  if (cursor.following !== null) return cursor.following;
  const { source } = cursor;
  beginStep(source);
  const result = resultOf(source);
  const done = Boolean(result.done);
  cursor.following = new Cursor(source, done || skip ? undefined : result.value, done);
  if (!done) source.state = "open";
  return cursor.following;
}

/** The items after `cursor`, for a rest element. */
export function drain(cursor: Cursor): unknown[] {
  const items: unknown[] = [];
  while (!(cursor = advance(cursor)).done) items[items.length] = cursor.value;
  return items;
}

/** Ends a loop that was left normally, or by `break`, `continue` or `return`. */
export function close(cursor: Cursor | null): void {
  if (cursor === null || !cursor.source.closes) return;
  unprotect();
  closeSource(cursor.source);
}

export function closeSource(source: Source): void {
  if (source.state !== "open") return;
  const method = source.iterator.return;
  if (method === undefined || method === null) return;
  source.state = "closed";
  checkResult(invoke(method, source.iterator));
}

/** Ends a loop that `error` is leaving, and returns it. An error from closing gives way to it, but not to a jump. */
export function abandon(cursor: Cursor | null, error: unknown): unknown {
  leaving(error);
  try {
    close(cursor);
  } catch (closing) {
    if (Jump.is(error) || Jump.is(closing)) throw closing;
  }
  return error;
}

/** The keys that a `for…in` would visit, if none were deleted on the way. */
export function keysIn(object: unknown): string[] {
  const keys: string[] = [];
  for (const key in object as object) keys[keys.length] = key;
  return keys;
}

export function stillHas(object: unknown, key: string): boolean {
  return key in Object(object);
}
