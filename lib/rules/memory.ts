import { type Cells, grown } from "../datalog/keys.js";
import { type Facts, KnowledgeBase } from "../datalog/knowledge.js";
import type { Symbols } from "../datalog/symbols.js";
import type { Table } from "../datalog/table.js";
import type { Activation, Activations } from "./activations.js";
import type { Match } from "./productions.js";

/** Why one run added its rows. The rows before those were given, or come from the `earlier` run. */
interface Reasons {
  readonly log: Pick<Activations, "describe">;
  readonly firstRow: number;
  /** For each row from `firstRow` on. */
  activations: Int32Array;
  readonly earlier: Reasons | undefined;
}

const REASONS = new WeakMap<Table, Reasons>();

/** The last run that added `row` or a row before it. */
function runUpTo(kb: KnowledgeBase, row: number): Reasons | undefined {
  let run = REASONS.get(kb.table);
  while (run !== undefined && run.firstRow > row) run = run.earlier;
  return run;
}

export function reasonFor(kb: KnowledgeBase, row: number): Match | undefined {
  const run = row < kb.size ? runUpTo(kb, row) : undefined;
  return run?.log.describe(run.activations[row - run.firstRow]!);
}

/** The working memory of a run: facts that grow, and remember why. */
export class Memory {
  readonly symbols: Symbols;
  readonly table: Table;
  private readonly reasons: Reasons;

  /** It takes over `copy`, which was loaded from `facts`. */
  constructor(copy: KnowledgeBase, facts: Facts, log: Reasons["log"]) {
    ({ symbols: this.symbols, table: this.table } = copy);
    const earlier = facts instanceof KnowledgeBase ? runUpTo(facts, facts.size - 1) : undefined;
    this.reasons = { log, firstRow: copy.size, activations: new Int32Array(0), earlier };
    REASONS.set(this.table, this.reasons);
  }

  add(reason: Activation, cells: Cells, at?: readonly number[]): void {
    const { table, reasons } = this;
    const row = table.size;
    if (table.add(cells, at) !== row) return;
    const offset = row - reasons.firstRow;
    if (offset === reasons.activations.length) reasons.activations = grown(reasons.activations, offset + 1);
    reasons.activations[offset] = reason;
  }

  /** The facts so far. It copies nothing. */
  snapshot(): KnowledgeBase {
    return new KnowledgeBase(this.symbols, this.table);
  }
}
