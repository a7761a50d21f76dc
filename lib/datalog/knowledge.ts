import { registerClass } from "segno";
import { badArgument, isIterable } from "../shared/checks.js";
import { expectTriple } from "./checks.js";
import { tableOf } from "./load.js";
import { Symbols } from "./symbols.js";
import type { Table } from "./table.js";

/** An entity's id, an attribute and a value. Each may be any data; an id as a value is a link. */
export type Fact = readonly [id: unknown, attribute: unknown, value: unknown];

/** A knowledge base, or facts to make one from. */
export type Facts = Iterable<readonly unknown[]>;

/** A set of facts that never changes. It builds each index when a query first needs it, and keeps it. */
export class KnowledgeBase implements Iterable<Fact> {
  /** @internal */
  readonly symbols: Symbols;
  /** @internal It may grow on, under a run of rules. Only the first `size` rows are this knowledge base's. */
  readonly table: Table;
  /** The number of facts. */
  readonly size: number;

  /** @internal */
  constructor(symbols: Symbols, table: Table) {
    this.symbols = symbols;
    this.table = table;
    this.size = table.size;
  }

  /** A new array of the facts, in the order that they came. */
  get facts(): Fact[] {
    return Array.from({ length: this.size }, (_, row) => this.factAt(row));
  }

  *[Symbol.iterator](): Iterator<Fact> {
    for (let row = 0; row < this.size; row++) yield this.factAt(row);
  }

  /** Whether it holds a fact that is equal to this one. */
  has(fact: readonly unknown[]): boolean {
    return this.rowOf("has", fact) < this.size;
  }

  /** @internal */
  rowOf(operator: string, fact: readonly unknown[]): number {
    expectTriple(operator, "a fact", fact);
    return this.table.find(fact.map((value) => this.symbols.find(value)));
  }

  /** @internal */
  factAt(row: number): Fact {
    const { symbols } = this;
    const { cells } = this.table;
    return [symbols.value(cells[3 * row]!), symbols.value(cells[3 * row + 1]!), symbols.value(cells[3 * row + 2]!)];
  }
}

Object.defineProperty(KnowledgeBase.prototype, Symbol.for("nodejs.util.inspect.custom"), {
  value(this: KnowledgeBase) {
    return { facts: this.facts };
  },
});

/** A knowledge base with a table of its own, and the facts in the order given. */
export function load(operator: string, facts: Facts): KnowledgeBase {
  if (!isIterable(facts) || typeof facts === "string") {
    throw badArgument(operator, "a knowledge base, or an iterable of facts", facts);
  }
  const symbols = new Symbols();
  const expected = Array.isArray(facts) ? facts.length : facts instanceof KnowledgeBase ? facts.size : 0;
  return new KnowledgeBase(symbols, tableOf(operator, symbols, facts, expected));
}

export function knowledgeOf(operator: string, facts: Facts): KnowledgeBase {
  return facts instanceof KnowledgeBase ? facts : load(operator, facts);
}

/** The set of these facts. Values are compared by structure, and must not change afterwards. */
export function knowledgeBase(facts: Facts = []): KnowledgeBase {
  return knowledgeOf("knowledgeBase", facts);
}

registerClass(KnowledgeBase, "segno.datalog.KnowledgeBase", { save: ({ facts }) => facts, load: knowledgeBase });
