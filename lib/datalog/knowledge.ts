import { registerClass, SegnoError } from "segno";
import { badArgument, isIterable } from "../shared/checks.js";
import { isObject, partsOf } from "../logic/terms.js";
import { LVar } from "../logic/variables.js";
import { Symbols } from "./symbols.js";
import { Table } from "./table.js";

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

  [Symbol.iterator](): Iterator<Fact> {
    return this.facts.values();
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

export function expectTriple(operator: string, role: string, value: unknown): asserts value is Fact {
  if (!Array.isArray(value)) throw badArgument(operator, `${role} to be an array of id, attribute and value`, value);
  if (value.length !== 3) throw badArgument(operator, `the length of ${role} to be 3`, value.length);
}

/** The first logic variable in `term`, at any depth. */
export function variableIn(term: unknown): LVar | undefined {
  if (!isObject(term)) return undefined;
  const parts = new Set([term]);
  for (const part of parts) {
    if (part instanceof LVar) return part;
    for (const inner of partsOf(part)) if (isObject(inner)) parts.add(inner);
  }
  return undefined;
}

export function expectGround(value: unknown, place: string): void {
  const variable = variableIn(value);
  if (variable === undefined) return;
  throw new SegnoError(
    "SEGNO_NOT_GROUND",
    `The variable ${variable} is inside ${place}, which must be plain data. ` +
      "A variable can only be a whole term of a clause: use compute or filter to look inside a value.",
  );
}

/** A knowledge base with a table of its own, and the facts in the order given. */
export function load(operator: string, facts: Facts): KnowledgeBase {
  if (!isIterable(facts) || typeof facts === "string") {
    throw badArgument(operator, "a knowledge base, or an iterable of facts", facts);
  }
  const symbols = new Symbols();
  const table = new Table(3, Array.isArray(facts) ? facts.length : facts instanceof KnowledgeBase ? facts.size : 0);
  const ids = new Int32Array(3);
  for (const fact of facts) {
    expectTriple(operator, "a fact", fact);
    for (let i = 0; i < 3; i++) {
      expectGround(fact[i], "a fact");
      ids[i] = symbols.intern(fact[i]);
    }
    table.add(ids);
  }
  return new KnowledgeBase(symbols, table);
}

export function knowledgeOf(operator: string, facts: Facts): KnowledgeBase {
  return facts instanceof KnowledgeBase ? facts : load(operator, facts);
}

/** The set of these facts. Values are compared by structure, and must not change afterwards. */
export function knowledgeBase(facts: Facts = []): KnowledgeBase {
  return knowledgeOf("knowledgeBase", facts);
}

registerClass(KnowledgeBase, "segno.datalog.KnowledgeBase", { save: ({ facts }) => facts, load: knowledgeBase });
