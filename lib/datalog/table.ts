// Sets of integer tuples in flat arrays. A table only grows, so "the table as it was" is a number of rows.
//
// A key is never built: it is read in place, as the `cells` at the positions `at`.

/** Comes after every row, so one comparison ends a walk at the end of a chain or at a limit. */
export const END = 0x3fffffff;

const GOLDEN = 0x9e3779b1 | 0;

type Cells = ArrayLike<number>;

export function grown(array: Int32Array, length: number): Int32Array {
  const larger = new Int32Array(Math.max(length, 2 * array.length));
  larger.set(array);
  return larger;
}

/**
 * Where the search for a key starts. Symbols are numbered as they come, and joins meet them in much the same order. So
 * near numbers get near slots, which keeps a large table in the cache. Only column 1, the attribute, is scattered.
 */
function homeOf(cells: Cells, at: readonly number[], offset: number, columns: readonly number[]): number {
  let code = 0;
  for (let i = 0; i < at.length; i++)
    code = (code + Math.imul(cells[offset + at[i]!]!, columns[i] === 1 ? GOLDEN : 1)) | 0;
  return code;
}

/** How far the search moves on from a slot that is taken. This is well mixed, so keys with one home part at once. */
function strideOf(cells: Cells, at: readonly number[], offset: number): number {
  let code = 0;
  for (let i = 0; i < at.length; i++) {
    code = Math.imul(code ^ cells[offset + at[i]!]!, GOLDEN);
    code ^= code >>> 15;
  }
  return code | 1;
}

/** An open hash table that holds one row for each distinct key. */
class Keys {
  readonly table: Table;
  readonly columns: readonly number[];
  /** A row plus one, or 0. */
  private slots: Int32Array;
  private count = 0;

  constructor(table: Table, columns: readonly number[], expected = 4) {
    this.table = table;
    this.columns = columns;
    this.slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * expected + 2)));
  }

  private slotOf(key: Cells, at: readonly number[], offset: number): number {
    const { slots, columns } = this;
    const { cells, width } = this.table;
    const mask = slots.length - 1;
    for (let slot = homeOf(key, at, offset, columns) & mask, stride = 0; ; slot = (slot + stride) & mask) {
      if (slots[slot] === 0) return slot;
      const start = (slots[slot]! - 1) * width;
      let i = 0;
      while (i < at.length && cells[start + columns[i]!] === key[offset + at[i]!]) i++;
      if (i === at.length) return slot;
      stride ||= strideOf(key, at, offset);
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
      while (slots[slot] !== 0) slot = (slot + strideOf(cells, columns, offset)) & mask;
      slots[slot] = entry;
    }
    this.slots = slots;
  }
}

/** Chains the rows that agree in some columns, oldest first. It takes in new rows when it is next asked. */
export class Index {
  private readonly keys: Keys;
  private indexed = 0;
  /** The row that follows each row in its chain. */
  next: Int32Array = new Int32Array(0);
  /** These two are kept for the first row of a chain. */
  private last: Int32Array = new Int32Array(0);
  private lengths: Int32Array = new Int32Array(0);

  constructor(table: Table, columns: readonly number[]) {
    this.keys = new Keys(table, columns);
  }

  first(key: Cells, at: readonly number[]): number {
    if (this.indexed < this.keys.table.size) this.catchUp();
    return this.keys.find(key, at);
  }

  count(key: Cells, at: readonly number[]): number {
    const first = this.first(key, at);
    return first === END ? 0 : this.lengths[first]!;
  }

  private catchUp(): void {
    const { size } = this.keys.table;
    if (size > this.next.length) {
      this.next = grown(this.next, size);
      this.last = grown(this.last, size);
      this.lengths = grown(this.lengths, size);
    }
    const { next, last, lengths } = this;
    for (let row = this.indexed; row < size; row++) {
      const first = this.keys.claim(row);
      if (first !== row) next[last[first]!] = row;
      next[row] = END;
      last[first] = row;
      lengths[first]!++;
    }
    this.indexed = size;
  }
}

export class Table {
  readonly width: number;
  cells: Int32Array;
  size = 0;
  private readonly rows: Keys;
  private readonly indexes = new Map<string, Index>();

  /** `expected` is a guess at the number of rows. */
  constructor(width: number, expected = 4) {
    this.width = width;
    this.cells = new Int32Array(width * expected);
    this.rows = new Keys(this, [...Array(width).keys()], expected);
  }

  /** The number of a row, or `END`. */
  find(tuple: Cells, at = this.rows.columns): number {
    return this.rows.find(tuple, at);
  }

  /** The number of a row, which is added if it is new. */
  add(tuple: Cells, at = this.rows.columns): number {
    const start = this.size * this.width;
    if (start + this.width > this.cells.length) this.cells = grown(this.cells, start + this.width);
    for (let i = 0; i < at.length; i++) this.cells[start + i] = tuple[at[i]!]!;
    const row = this.rows.claim(this.size);
    if (row === this.size) this.size++;
    return row;
  }

  index(columns: readonly number[]): Index {
    const name = columns.join();
    let index = this.indexes.get(name);
    if (index === undefined) this.indexes.set(name, (index = new Index(this, columns)));
    return index;
  }

  /** The numbers of the rows, in the order of their cells: a radix sort, whose digits grow with the table. */
  sorted(): Int32Array {
    const { cells, width, size } = this;
    let order = new Int32Array(size);
    for (let row = 0; row < size; row++) order[row] = row;
    if (size < 2) return order;
    let spare = new Int32Array(size);
    const bits = Math.min(Math.max(32 - Math.clz32(size), 4), 18);
    const mask = (1 << bits) - 1;
    const starts = new Int32Array(mask + 2);
    for (let column = width - 1; column >= 0; column--) {
      let used = 0;
      for (let row = 0; row < size; row++) used |= cells[row * width + column]!;
      for (let shift = 0; shift < 32 && used >> shift !== 0; shift += bits) {
        const digits = Math.min(used >> shift, mask) + 1;
        starts.fill(0, 0, digits + 1);
        for (let row = 0; row < size; row++) starts[((cells[row * width + column]! >> shift) & mask) + 1]!++;
        for (let digit = 1; digit < digits; digit++) starts[digit]! += starts[digit - 1]!;
        for (let i = 0; i < size; i++) {
          spare[starts[(cells[order[i]! * width + column]! >> shift) & mask]!++] = order[i]!;
        }
        [order, spare] = [spare, order];
      }
    }
    return order;
  }
}
