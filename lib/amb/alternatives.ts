// The alternatives of a choice, as lists that never change once read. A search that is itself resumed twice can
// therefore walk the same alternatives twice, even those of a one-pass iterator.
import { SegnoError } from "segno";
import { storable } from "../shared/classes.js";

export interface Alternatives<T> {
  readonly first: T;

  /** Whether `rest` is known to be empty, so that no choice point has to stay behind. */
  readonly isLast: boolean;

  /** Reading this may advance an iterator, the first time. */
  readonly rest: Alternatives<T> | null;

  /** Whether they may never end. A fair strategy then takes each one a level deeper than the one before. */
  readonly isOpenEnded?: boolean;

  /** Says that the rest will not be needed. */
  close?(): void;
}

class Range implements Alternatives<number> {
  declare readonly first: number;
  declare readonly high: number;

  constructor(first: number, high: number) {
    this.first = first;
    this.high = high;
  }

  get isLast(): boolean {
    return this.first + 1 > this.high;
  }

  get rest(): Alternatives<number> | null {
    return range(this.first + 1, this.high);
  }

  get isOpenEnded(): boolean {
    return this.high === Infinity;
  }
}

export function range(low: number, high: number): Alternatives<number> | null {
  return low <= high ? new Range(low, high) : null;
}

class Items<T> implements Alternatives<T> {
  declare readonly first: T;
  declare readonly items: readonly T[];
  declare readonly index: number;

  constructor(items: readonly T[], index: number) {
    this.first = items[index]!;
    this.items = items;
    this.index = index;
  }

  get isLast(): boolean {
    return this.index + 1 >= this.items.length;
  }

  get rest(): Alternatives<T> | null {
    return itemsOf(this.items, this.index + 1);
  }
}

export function itemsOf<T>(items: readonly T[], from = 0): Alternatives<T> | null {
  return from < items.length ? new Items(items, from) : null;
}

interface Source<T> {
  readonly iterator: Iterator<T>;
  state: "open" | "finished" | "closed";
}

class Pulled<T> implements Alternatives<T> {
  declare readonly first: T;
  declare readonly source: Source<T>;
  declare following: Alternatives<T> | null | undefined;

  constructor(first: T, source: Source<T>) {
    this.first = first;
    this.source = source;
    this.following = undefined;
  }

  get isLast(): boolean {
    return false;
  }

  get rest(): Alternatives<T> | null {
    if (this.following === undefined) this.following = pull(this.source);
    return this.following;
  }

  get isOpenEnded(): boolean {
    return true;
  }

  close(): void {
    const { source } = this;
    if (source.state !== "open" || typeof source.iterator.return !== "function") return;
    source.state = "closed";
    source.iterator.return();
  }
}

/** An iterator is advanced where a branch fails. This carries its exception back to the choice, and throws it there. */
class Broken implements Alternatives<never> {
  declare readonly error: unknown;

  constructor(error: unknown) {
    this.error = error;
  }

  get first(): never {
    throw this.error;
  }

  get isLast(): boolean {
    return true;
  }

  get rest(): null {
    return null;
  }
}

function pull<T>(source: Source<T>): Alternatives<T> | null {
  if (source.state === "closed") {
    const message =
      "A continuation went back to a choice whose iterator has since been closed, and needs another item. " +
      "Copy the items into an array first, as in amb([...items]).";
    return new Broken(new SegnoError("SEGNO_ITERATOR_CLOSED", message));
  }
  source.state = "finished";
  try {
    const result = source.iterator.next();
    if (Object(result) !== result) throw new TypeError(`Iterator result ${String(result)} is not an object`);
    if (result.done) return null;
    source.state = "open";
    return new Pulled(result.value, source);
  } catch (error) {
    return new Broken(error);
  }
}

/** Collections are finite, and are read whole. Any other iterable is read one item at a time. */
export function alternativesOf<T>(choices: Iterable<T>): Alternatives<T> | null {
  if (Array.isArray(choices)) return itemsOf(choices);
  const isCollection =
    typeof choices === "string" || choices instanceof Set || choices instanceof Map || ArrayBuffer.isView(choices);
  return isCollection ? itemsOf([...choices]) : pull({ iterator: choices[Symbol.iterator](), state: "open" });
}

/** Other alternatives, each with its position. */
export class Numbered<T> implements Alternatives<{ value: T; index: number }> {
  declare readonly inner: Alternatives<T>;
  declare readonly index: number;

  constructor(inner: Alternatives<T>, index: number) {
    this.inner = inner;
    this.index = index;
  }

  get first(): { value: T; index: number } {
    return { value: this.inner.first, index: this.index };
  }

  get isLast(): boolean {
    return this.inner.isLast;
  }

  get rest(): Numbered<T> | null {
    const rest = this.inner.rest;
    return rest === null ? null : new Numbered(rest, this.index + 1);
  }

  close(): void {
    this.inner.close?.();
  }
}

/** Closes all of them, even if some throw, and then throws the first exception. */
export function closeAll(dropped: readonly Alternatives<unknown>[]): void {
  const errors: unknown[] = [];
  for (const alternatives of dropped) {
    try {
      alternatives.close?.();
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw errors[0];
}

storable("amb", { Broken, Items, Numbered, Pulled, Range });
