import { badArgument, expectKeys } from "../shared/checks.js";
import { type Body, compileBody, type Registers } from "../datalog/body.js";
import { expectTriple } from "../datalog/checks.js";
import { type Clause, expectClauses, type Rule } from "../datalog/clauses.js";
import type { Fact } from "../datalog/knowledge.js";
import type { Symbols } from "../datalog/symbols.js";

/** Wherever all clauses of `antecedent` hold, the triples of `consequent` are added as facts. */
export interface Production {
  /** For your own use, in a selection or an explanation. */
  readonly name?: string | undefined;
  readonly antecedent: readonly Clause[];
  readonly consequent: readonly (readonly unknown[])[];
}

/** A Datalog rule serves as a production with one consequent. */
export type Productions = readonly (Production | Rule)[];

/** One way in which a production fits the facts. */
export interface Match {
  readonly production: Production;
  /** The values of its named variables. */
  readonly bindings: Readonly<Record<string, unknown>>;
  /** The facts that the triples of the antecedent matched, in their order. */
  readonly premises: readonly Fact[];
  /** The facts of the consequent. */
  readonly conclusions: readonly Fact[];
}

export interface Compiled {
  readonly production: Production;
  /** Its place among the productions. */
  readonly rank: number;
  readonly body: Body;
  readonly heads: readonly Registers[];
}

export function compileProduction(
  operator: string,
  symbols: Symbols,
  given: Production | Rule,
  rank: number,
): Compiled {
  const isRule = typeof given === "object" && given !== null && "head" in given;
  const production = isRule ? { antecedent: given.body, consequent: [given.head] } : given;
  expectKeys(operator, production, ["name", "antecedent", "consequent"]);
  const { name, antecedent, consequent } = production;
  expectClauses(operator, antecedent);
  if (!Array.isArray(consequent)) throw badArgument(operator, "the consequent to be an array of triples", consequent);
  for (const triple of consequent) expectTriple(operator, "each part of a consequent", triple);
  const role = `the consequent of ${name === undefined ? `production ${rank}` : JSON.stringify(name)}`;
  const body = compileBody(symbols, role, consequent.flat(), antecedent);
  if (body.aggregates.size > 0) throw badArgument(operator, "a consequent without aggregates", name ?? rank);
  return { production, rank, body, heads: consequent.map((_, i) => body.outputs.slice(3 * i, 3 * i + 3)) };
}
