import { Index } from "./indexes.js";
import { ATTRIBUTE, type Cells, grown, Keys, type Rows } from "./keys.js";

/** A set of integer tuples in a flat array. It only grows, so "the table as it was" is a number of rows. */
export class Table implements Rows {
  readonly width: number;
  cells: Int32Array;
  size = 0;
  private readonly columns: readonly number[];
  /** The keys of the first `hashed` rows. */
  private keys: Keys | undefined;
  private hashed = 0;
  private readonly indexes = new Map<string, Index>();

  /** `expected` is a guess at the number of rows. */
  constructor(width: number, expected = 4) {
    this.width = width;
    this.cells = new Int32Array(width * expected);
    this.columns = [...Array(width).keys()];
  }

  /** The number of a row, or `END`. */
  find(tuple: Cells, at = this.columns): number {
    return this.allKeys().find(tuple, at);
  }

  /** The number of a row, which is added if it is new. */
  add(tuple: Cells, at = this.columns): number {
    const keys = this.allKeys();
    this.append(tuple, at);
    const row = keys.claim(this.hashed);
    this.size = row === this.hashed ? ++this.hashed : this.hashed;
    return row;
  }

  /** Adds a row that is known to be new. It is not hashed until a `find` or an `add` needs that. */
  append(tuple: Cells, at = this.columns): void {
    const start = this.size++ * this.width;
    if (start + this.width > this.cells.length) this.cells = grown(this.cells, start + this.width);
    for (let i = 0; i < at.length; i++) this.cells[start + i] = tuple[at[i]!]!;
  }

  private allKeys(): Keys {
    const keys = (this.keys ??= new Keys(this, this.columns, this.cells.length / (this.width || 1)));
    while (this.hashed < this.size) keys.claim(this.hashed++);
    return keys;
  }

  /** The index of a table of facts by some of its columns, in their order. */
  index(columns: readonly number[]): Index {
    const name = columns.join();
    let index = this.indexes.get(name);
    if (index === undefined) {
      const isSplit = columns.length > 1 && columns.includes(ATTRIBUTE);
      this.indexes.set(name, (index = new Index(this, columns, isSplit ? this.index([ATTRIBUTE]) : null)));
    }
    return index;
  }
}
