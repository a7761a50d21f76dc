import { ATTRIBUTE, type Cells, END, grown, Keys, type Rows } from "./keys.js";

/** The keys of all rows, or of those with one attribute. */
interface Part {
  readonly keys: Keys;
  /** The last row that it took in, or -1. */
  latest: number;
  /** The size of the table at that time. */
  size: number;
}

/**
 * Chains the rows that agree in some columns, oldest first. It takes in new rows when it is next asked.
 * If the attribute is one of several columns, each attribute has keys of its own. A join then pays only for the
 * attributes that it names, and its look-ups stay within far less memory.
 */
export class Index {
  private readonly table: Rows;
  private readonly columns: readonly number[];
  private readonly byAttribute: Index | null;
  /** Where the attribute is in a key. */
  private readonly position: number;
  private readonly parts = new Map<number, Part>();
  private readonly whole: Part | undefined;
  /** The row that follows each row in its chain, or 0. While no two rows share a key, it is empty. */
  private next: Int32Array = new Int32Array(0);
  /** For a chain of several rows: at the first, its last row; at the last, its length. */
  private ends: Int32Array = new Int32Array(0);

  /** `byAttribute` is the table's index of that column, if this one is to be split. */
  constructor(table: Rows, columns: readonly number[], byAttribute: Index | null) {
    this.table = table;
    this.columns = columns;
    this.byAttribute = byAttribute;
    this.position = columns.indexOf(ATTRIBUTE);
    this.whole = byAttribute === null ? this.newPart() : undefined;
  }

  /** The first row that has this key, or `END`. */
  first(key: Cells, at: readonly number[]): number {
    const part = this.whole ?? this.parts.get(key[at[this.position]!]!) ?? this.open(key[at[this.position]!]!);
    if (part === undefined) return END;
    if (part.size < this.table.size) this.catchUp(part);
    return part.keys.find(key, at);
  }

  /** The next row that has the key of `row`, or `END`. */
  after(row: number): number {
    return row < this.next.length ? this.next[row] || END : END;
  }

  count(key: Cells, at: readonly number[]): number {
    const first = this.first(key, at);
    return first === END ? 0 : this.after(first) === END ? 1 : this.ends[this.ends[first]!]!;
  }

  private newPart(expected?: number): Part {
    return { keys: new Keys(this.table, this.columns, expected), latest: -1, size: 0 };
  }

  /** The part for an attribute, if any row has it. */
  private open(attribute: number): Part | undefined {
    const byAttribute = this.byAttribute!;
    const row = byAttribute.first([attribute], [0]);
    if (row === END) return undefined;
    const part = this.newPart(byAttribute.count([attribute], [0]));
    this.parts.set(attribute, part);
    this.take(part, row);
    return part;
  }

  private catchUp(part: Part): void {
    const { byAttribute } = this;
    const { size } = this.table;
    if (byAttribute === null) {
      for (let row = part.size; row < size; row++) this.take(part, row);
    } else {
      byAttribute.catchUp(byAttribute.whole!);
      for (let row = byAttribute.after(part.latest); row !== END; row = byAttribute.after(row)) this.take(part, row);
    }
    part.size = size;
  }

  private take(part: Part, row: number): void {
    const first = part.keys.claim(row);
    part.latest = row;
    if (first === row) return;
    if (row >= this.next.length) {
      this.next = grown(this.next, this.table.size);
      this.ends = grown(this.ends, this.table.size);
    }
    const { next, ends } = this;
    const last = ends[first] || first;
    ends[row] = last === first ? 2 : ends[last]! + 1;
    ends[first] = next[last] = row;
  }
}
