import { type Facts, KnowledgeBase, load } from "../datalog/knowledge.js";
import type { Symbols } from "../datalog/symbols.js";
import type { Table } from "../datalog/table.js";
import type { Reason } from "./productions.js";

/** For the table of each run, the reason for each of its rows. A fact that was given has none. */
const REASONS = new WeakMap<Table, (Reason | undefined)[]>();

export function reasonFor(kb: KnowledgeBase, row: number): Reason | undefined {
  return row < kb.size ? REASONS.get(kb.table)?.[row] : undefined;
}

/** The working memory of a run: a copy of some facts that grows, and remembers why. */
export class Memory {
  readonly symbols: Symbols;
  readonly table: Table;
  private readonly reasons: (Reason | undefined)[];

  constructor(operator: string, facts: Facts) {
    ({ symbols: this.symbols, table: this.table } = load(operator, facts));
    const inherited = (_: unknown, row: number) => (facts instanceof KnowledgeBase ? reasonFor(facts, row) : undefined);
    this.reasons = Array.from({ length: this.table.size }, inherited);
    REASONS.set(this.table, this.reasons);
  }

  add(reason: Reason, cells: readonly number[], at?: readonly number[]): void {
    if (this.table.add(cells, at) === this.reasons.length) this.reasons.push(reason);
  }

  /** The facts so far. It copies nothing. */
  snapshot(): KnowledgeBase {
    return new KnowledgeBase(this.symbols, this.table);
  }
}
