// What terms are made of. A term is a variable, a list, a record, or an atom, which is anything else.

/** A list cell. It unifies with an array that has at least one item. */
export class Cons<Head = unknown, Tail = unknown> {
  declare readonly head: Head;
  declare readonly tail: Tail;

  /** @internal */
  constructor(head: Head, tail: Tail) {
    this.head = head;
    this.tail = tail;
  }
}

/** Some items of an array, without a copy. It is never empty, and `resolve` never shows it. */
export class Slice {
  declare readonly items: readonly unknown[];
  declare readonly from: number;
  declare readonly to: number;

  constructor(items: readonly unknown[], from: number, to: number) {
    this.items = items;
    this.from = from;
    this.to = to;
  }

  get head(): unknown {
    return this.items[this.from];
  }

  get tail(): Slice | [] {
    return sliceOf(this.items, this.from + 1, this.to);
  }
}

export function sliceOf(items: readonly unknown[], from: number, to: number): Slice | [] {
  return from < to ? new Slice(items, from, to) : [];
}

/** A list that has a first item. */
export type Pair = Cons | Slice | readonly unknown[];

export function isObject(term: unknown): term is object {
  return typeof term === "object" && term !== null;
}

const isArray: (term: unknown) => term is readonly unknown[] = Array.isArray;

export function isPair(term: unknown): term is Pair {
  return isArray(term) ? term.length > 0 : term instanceof Cons || term instanceof Slice;
}

export function headOf(pair: Pair): unknown {
  return isArray(pair) ? pair[0] : pair.head;
}

export function tailOf(pair: Pair): unknown {
  return isArray(pair) ? sliceOf(pair, 1, pair.length) : pair.tail;
}

export type Fields = Record<string, unknown>;

/** Whether `term` is a plain object or an instance of a class, as opposed to a built-in with contents of its own. */
export function isRecord(term: object): term is Fields {
  return Object.getPrototypeOf(term) === Object.prototype || Object.prototype.toString.call(term) === "[object Object]";
}

/** The keys of two records of the same class, if they have the same ones. */
export function sharedKeys(a: object, b: object): string[] | null {
  const kind: unknown = Object.getPrototypeOf(a) ?? Object.prototype;
  if (kind !== (Object.getPrototypeOf(b) ?? Object.prototype) || !isRecord(a) || !isRecord(b)) return null;
  const keys = Object.keys(a);
  const others = Object.keys(b);
  if (keys.length !== others.length) return null;
  for (let i = 0; i < keys.length; i++) {
    if (keys[i] !== others[i] && !Object.prototype.propertyIsEnumerable.call(b, keys[i]!)) return null;
  }
  return keys;
}

/** The terms directly inside `term`, which is not a variable. */
export function partsOf(term: object): readonly unknown[] {
  if (Array.isArray(term)) return term;
  if (term instanceof Cons) return [term.head, term.tail];
  if (term instanceof Slice) return term.items.slice(term.from, term.to);
  return isRecord(term) ? Object.values(term) : [];
}

/** A walk over terms starts to note where it has been after this many parts. So a cycle ends, and small terms are free. */
export const UNWATCHED_PARTS = 2000;

/** The pairs of terms that a comparison has reached. Meeting one again tells it nothing new. */
export class Meetings {
  readonly first = new Map<object, object>();
  readonly further = new Map<object, Set<object>>();

  /** Notes the pair, and says whether it is new. */
  add(a: object, b: object): boolean {
    const first = this.first.get(a);
    if (first === undefined) {
      this.first.set(a, b);
      return true;
    }
    const further = this.further.get(a) ?? new Set();
    if (first === b || further.has(b)) return false;
    this.further.set(a, further.add(b));
    return true;
  }
}
