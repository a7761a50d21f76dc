// From facts to rows of numbers.
import { expectGround, expectTriple } from "./checks.js";
import { grown } from "./keys.js";
import type { Symbols } from "./symbols.js";
import { Table } from "./table.js";

/** Up to this many rows, comparing with each is cheaper than hashing. */
const FEW = 16;

/** Checks a fact, and puts the numbers of its values in `ids`. */
export function numbered(operator: string, symbols: Symbols, fact: unknown, ids = new Int32Array(3)): Int32Array {
  expectTriple(operator, "a fact", fact);
  for (let i = 0; i < 3; i++) {
    expectGround(fact[i], "a fact");
    ids[i] = symbols.intern(fact[i]);
  }
  return ids;
}

function isAmong({ cells, size }: Table, from: number, ids: Int32Array): boolean {
  for (let row = from; row < size; row++)
    if (cells[3 * row + 1] === ids[1] && cells[3 * row + 2] === ids[2]) return true;
  return false;
}

/**
 * The distinct facts, in the order given. They mostly come entity by entity, and the first facts of an entity can only
 * repeat each other. So the table is not hashed unless an entity comes back, or has many facts.
 */
export function tableOf(operator: string, symbols: Symbols, facts: Iterable<unknown>, expected: number): Table {
  const table = new Table(3, expected);
  const ids = new Int32Array(3);
  /** A bit for each symbol that has been an entity. */
  let met: Int32Array = new Int32Array(0);
  let entity = -1;
  let isBack = false;
  let from = 0;
  for (const fact of facts) {
    numbered(operator, symbols, fact, ids);
    if (ids[0] !== entity) {
      entity = ids[0]!;
      const word = entity >> 5;
      const bit = 1 << (entity & 31);
      if (word >= met.length) met = grown(met, word + 1);
      isBack = (met[word]! & bit) !== 0;
      from = table.size;
      met[word]! |= bit;
    }
    if (isBack || table.size - from > FEW) table.add(ids);
    else if (!isAmong(table, from, ids)) table.append(ids);
  }
  return table;
}
