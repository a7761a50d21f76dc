// The alternatives of a choice, as lists that never change once read. A search that is itself resumed twice can
// therefore walk the same alternatives twice, even those of a one-pass iterator.

export interface Alternatives<T> {
  readonly first: T;
  rest(): Alternatives<T> | null;
}

class Range implements Alternatives<number> {
  readonly first: number;
  readonly #last: number;

  constructor(first: number, last: number) {
    this.first = first;
    this.#last = last;
  }

  rest(): Alternatives<number> | null {
    return range(this.first + 1, this.#last);
  }
}

export function range(low: number, high: number): Alternatives<number> | null {
  return low <= high ? new Range(low, high) : null;
}

export function pull<T>(iterator: Iterator<T>): Alternatives<T> | null {
  const result = iterator.next();
  if (result.done) return null;
  let rest: Alternatives<T> | null | undefined;
  return { first: result.value, rest: () => (rest === undefined ? (rest = pull(iterator)) : rest) };
}
