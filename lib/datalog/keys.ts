// Hashing of integer tuples that lie in flat arrays. A key is never built: it is read in place, as the `cells` at the
// positions `at`.

/** Comes after every row, so one comparison ends a walk at the end of a chain or at a limit. */
export const END = 0x3fffffff;

/** The column of a fact that holds its attribute. */
export const ATTRIBUTE = 1;

const GOLDEN = 0x9e3779b1 | 0;

export type Cells = ArrayLike<number>;

/** `size` tuples of `width` cells each. */
export interface Rows {
  readonly width: number;
  readonly cells: Int32Array;
  readonly size: number;
}

export function grown(array: Int32Array, length: number): Int32Array {
  const larger = new Int32Array(Math.max(length, 2 * array.length));
  larger.set(array);
  return larger;
}

/** Whole facts often share a home, as it is a sum. So their homes lie this far apart, with free slots between. */
const SPACING = 5;

/**
 * Where the search for a key starts. Symbols are numbered as they come, and joins meet them in much the same order. So
 * near numbers get near slots, which keeps a large table in the cache. Only the attribute is scattered.
 */
function homeOf(cells: Cells, at: readonly number[], offset: number, columns: readonly number[]): number {
  const spacing = at.length > 2 ? SPACING : 1;
  let code = 0;
  for (let i = 0; i < at.length; i++)
    code = (code + Math.imul(cells[offset + at[i]!]!, columns[i] === ATTRIBUTE ? GOLDEN : spacing)) | 0;
  return code;
}

/** How many of the slots after its home a key tries first. Those, and their rows, tend to be in the cache already. */
const NEAR_TRIES = 3;

/** How far the search moves on after that. This is well mixed, so keys with one home part at once. */
function strideOf(cells: Cells, at: readonly number[], offset: number): number {
  let code = 0;
  for (let i = 0; i < at.length; i++) {
    code = Math.imul(code ^ cells[offset + at[i]!]!, GOLDEN);
    code ^= code >>> 15;
  }
  return code | 1;
}

/** An open hash table that holds one row for each distinct key. */
export class Keys {
  private readonly table: Rows;
  readonly columns: readonly number[];
  /** A row plus one, or 0. */
  private slots: Int32Array;
  private count = 0;

  constructor(table: Rows, columns: readonly number[], expected = 4) {
    this.table = table;
    this.columns = columns;
    this.slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * expected + 2)));
  }

  private slotOf(key: Cells, at: readonly number[], offset: number): number {
    const { slots, columns } = this;
    const { cells, width } = this.table;
    const mask = slots.length - 1;
    for (let slot = homeOf(key, at, offset, columns) & mask, stride = 1, tries = 0; ; slot = (slot + stride) & mask) {
      if (slots[slot] === 0) return slot;
      const start = (slots[slot]! - 1) * width;
      let i = 0;
      while (i < at.length && cells[start + columns[i]!] === key[offset + at[i]!]) i++;
      if (i === at.length) return slot;
      if (tries++ === NEAR_TRIES) stride = strideOf(key, at, offset);
    }
  }

  find(key: Cells, at: readonly number[]): number {
    const entry = this.slots[this.slotOf(key, at, 0)]!;
    return entry === 0 ? END : entry - 1;
  }

  /** The row that has the key of `row`. If there was none, it is `row` from now on. */
  claim(row: number): number {
    const slot = this.slotOf(this.table.cells, this.columns, row * this.table.width);
    if (this.slots[slot] !== 0) return this.slots[slot]! - 1;
    this.slots[slot] = row + 1;
    if (2 * ++this.count > this.slots.length) this.grow();
    return row;
  }

  private grow(): void {
    const { cells, width } = this.table;
    const { columns } = this;
    const slots = new Int32Array(4 * this.slots.length);
    const mask = slots.length - 1;
    for (let i = 0; i < this.slots.length; i++) {
      const entry = this.slots[i]!;
      if (entry === 0) continue;
      const offset = (entry - 1) * width;
      let slot = homeOf(cells, columns, offset, columns) & mask;
      for (let stride = 1, tries = 0; slots[slot] !== 0; slot = (slot + stride) & mask) {
        if (tries++ === NEAR_TRIES) stride = strideOf(cells, columns, offset);
      }
      slots[slot] = entry;
    }
    this.slots = slots;
  }
}
