// A pairing heap that never changes, so that a variable which holds one can rewind.

export interface Ranked {
  readonly priority: number;
  /** Decides between equal priorities. */
  readonly estimate: number;
  /** Decides what is still equal. */
  readonly arrival: number;
}

export interface Heap<T extends Ranked> {
  readonly least: T;
  readonly child: Heap<T> | null;
  readonly sibling: Heap<T> | null;
}

function precedes(a: Ranked, b: Ranked): boolean {
  if (a.priority !== b.priority) return a.priority < b.priority;
  return a.estimate !== b.estimate ? a.estimate < b.estimate : a.arrival < b.arrival;
}

function meld<T extends Ranked>(a: Heap<T>, b: Heap<T>, sibling: Heap<T> | null): Heap<T> {
  const top = precedes(a.least, b.least) ? a : b;
  const under = top === a ? b : a;
  return { least: top.least, child: { least: under.least, child: under.child, sibling: top.child }, sibling };
}

export function withItem<T extends Ranked>(heap: Heap<T> | null, item: T): Heap<T> {
  const single = { least: item, child: null, sibling: null };
  return heap === null ? single : meld(heap, single, null);
}

export function withoutLeast<T extends Ranked>(heap: Heap<T>): Heap<T> | null {
  let pairs: Heap<T> | null = null;
  let next = heap.child;
  for (; next !== null && next.sibling !== null; next = next.sibling.sibling) pairs = meld(next, next.sibling, pairs);
  for (; pairs !== null; pairs = pairs.sibling) next = next === null ? pairs : meld(next, pairs, null);
  return next;
}
