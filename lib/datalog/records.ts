// From records to facts, and back.
import { badArgument, expectFunction, isIterable } from "../shared/checks.js";
import { isObject, isRecord } from "../logic/terms.js";
import { LVar } from "../logic/variables.js";
import { _, type Rule } from "./clauses.js";
import { type Fact, type Facts, type KnowledgeBase, knowledgeOf, load } from "./knowledge.js";

const ID = "kb/id";

function sequenceFacts(sequence: symbol, items: readonly unknown[]): Fact[] {
  const cells = Array.from(items, () => Symbol("cell"));
  const facts: Fact[] = [[sequence, "sequence/indexed?", true]];
  if (cells.length > 0) facts.push([sequence, "sequence/items", cells[0]]);
  cells.forEach((cell, i) => {
    facts.push([cell, "cell/head", items[i]], [cell, "cell/i", i]);
    if (i + 1 < cells.length) facts.push([cell, "cell/tail", cells[i + 1]]);
  });
  return facts;
}

/**
 * The facts of one entity: one for each key, or for each member of a Set. An array becomes a chain of cells.
 * Its id is what `idOf` gives, or else its `"kb/id"`, or else a new symbol.
 */
export function fromRecord<Fields extends object>(record: Fields, idOf?: (record: Fields) => unknown): Fact[] {
  if (!isObject(record) || !isRecord(record)) throw badArgument("fromRecord", "a record", record);
  if (idOf !== undefined) expectFunction("fromRecord", idOf, "a function that gives the id");
  const id = idOf === undefined ? (record[ID] ?? Symbol("entity")) : idOf(record);
  if (id === undefined || id === null) throw badArgument("fromRecord", "its function to give an id", id);
  return Object.entries(record).flatMap(([attribute, value]): Fact[] => {
    if (attribute === ID) return [];
    if (value instanceof Set) return Array.from(value, (member) => [id, attribute, member]);
    if (!Array.isArray(value)) return [[id, attribute, value]];
    const sequence = Symbol("sequence");
    return [[id, attribute, sequence], ...sequenceFacts(sequence, value)];
  });
}

/** A knowledge base of the facts that `fromRecord` gives for each record. Records with equal ids merge. */
export function fromTable<Fields extends object>(
  records: Iterable<Fields>,
  idOf?: (record: Fields) => unknown,
): KnowledgeBase {
  if (!isIterable(records)) throw badArgument("fromTable", "an iterable of records", records);
  const facts = [...records].flatMap((record) => fromRecord(record, idOf));
  return load("fromTable", facts);
}

/**
 * The stored attributes of `id`, with the id under `"kb/id"`, or `undefined` if it has none.
 * An attribute that has several values gives a Set of them.
 */
export function entity(kb: Facts, id: unknown): Record<PropertyKey, unknown> | undefined {
  const base = knowledgeOf("entity", kb);
  const index = base.table.index([0]);
  const attributes = new Map<PropertyKey, unknown[]>();
  for (let row = index.first([base.symbols.find(id)], [0]); row < base.size; row = index.after(row)) {
    const [, attribute, value] = base.factAt(row);
    if (Object(attribute) === attribute) throw badArgument("entity", "attributes that can be keys", attribute);
    const key = typeof attribute === "symbol" ? attribute : String(attribute);
    if (attributes.get(key)?.push(value) === undefined) attributes.set(key, [value]);
  }
  if (attributes.size === 0) return undefined;
  const entries = Array.from(attributes, ([key, values]) => [key, values.length === 1 ? values[0] : new Set(values)]);
  return { ...Object.fromEntries(entries), [ID]: id };
}

const [cell, later, next] = ["cell", "later", "next"].map((name) => new LVar(name, null));

/** Rules for `[cell, "cell/linked", other]`, where `other` is that cell of an array or a later one. */
export const sequenceRules: readonly Rule[] = [
  { head: [cell, "cell/linked", cell], body: [[cell, "cell/head", _]] },
  {
    head: [cell, "cell/linked", next],
    body: [
      [cell, "cell/linked", later],
      [later, "cell/tail", next],
    ],
  },
];
