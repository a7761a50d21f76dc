// The alternatives of a choice. Walking them changes nothing, so a search that is itself resumed twice can walk the
// same ones twice, even those of a one-pass iterator. An array is read as it is at the time, as `for…of` reads it.
import { SegnoError } from "segno";

export interface Alternatives<T> {
  /** How many are at hand. It is at least 1. */
  readonly count: number;

  at(index: number): T;

  /** Whether they may never end. A fair strategy then takes each one a level deeper than the one before. */
  readonly isOpenEnded: boolean;

  /** What follows the open-ended ones at hand. Reading this may advance an iterator, the first time. */
  readonly rest?: Alternatives<T> | null;

  /** Says that the rest will not be needed. */
  close?(): void;
}

export class Range implements Alternatives<number> {
  declare readonly low: number;
  declare readonly count: number;

  constructor(low: number, count: number) {
    this.low = low;
    this.count = count;
  }

  at(index: number): number {
    return this.low + index;
  }

  get isOpenEnded(): boolean {
    return this.count === Infinity;
  }
}

export function range(low: number, high: number): Alternatives<number> | null {
  return low <= high ? new Range(low, Math.floor(high) - low + 1) : null;
}

export class Items<T> implements Alternatives<T> {
  declare readonly items: readonly T[];

  constructor(items: readonly T[]) {
    this.items = items;
  }

  get count(): number {
    return this.items.length;
  }

  at(index: number): T {
    return this.items[index]!;
  }

  get isOpenEnded(): boolean {
    return false;
  }
}

export function itemsOf<T>(items: readonly T[]): Alternatives<T> | null {
  return items.length > 0 ? new Items(items) : null;
}

interface Source<T> {
  readonly iterator: Iterator<T>;
  state: "open" | "finished" | "closed";
}

export class Pulled<T> implements Alternatives<T> {
  declare readonly item: T;
  declare readonly source: Source<T>;
  declare following: Alternatives<T> | null | undefined;

  constructor(item: T, source: Source<T>) {
    this.item = item;
    this.source = source;
    this.following = undefined;
  }

  get count(): number {
    return 1;
  }

  at(): T {
    return this.item;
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
export class Broken implements Alternatives<never> {
  declare readonly error: unknown;

  constructor(error: unknown) {
    this.error = error;
  }

  get count(): number {
    return 1;
  }

  at(): never {
    throw this.error;
  }

  get isOpenEnded(): boolean {
    return false;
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
  declare readonly start: number;

  constructor(inner: Alternatives<T>, start: number) {
    this.inner = inner;
    this.start = start;
  }

  get count(): number {
    return this.inner.count;
  }

  at(index: number): { value: T; index: number } {
    return { value: this.inner.at(index), index: this.start + index };
  }

  get isOpenEnded(): boolean {
    return this.inner.isOpenEnded;
  }

  get rest(): Numbered<T> | null {
    const { rest, count } = this.inner;
    return rest ? new Numbered(rest, this.start + count) : null;
  }

  close(): void {
    this.inner.close?.();
  }
}

/**
 * The alternatives of a choice that is made only for its choice point: null at once, and `later` when the search comes
 * back. Giving the first at once is what pins the variables. `held` is closed if the search never does come back.
 */
export class NowOrLater<T> implements Alternatives<T | null> {
  declare readonly later: T;
  declare readonly held: Alternatives<unknown> | null;

  constructor(later: T, held: Alternatives<unknown> | null = null) {
    this.later = later;
    this.held = held;
  }

  get count(): number {
    return 2;
  }

  at(index: number): T | null {
    return index === 0 ? null : this.later;
  }

  get isOpenEnded(): boolean {
    return false;
  }

  close(): void {
    this.held?.close?.();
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
