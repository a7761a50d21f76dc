import { SegnoError } from "segno";
import { badArgument } from "../shared/checks.js";
import { type Body, compileBody, isInventive } from "./body.js";
import { expectTriple } from "./checks.js";
import { type Clause, expectClauses, type Rule } from "./clauses.js";
import { demanded } from "./demand.js";
import type { KnowledgeBase } from "./knowledge.js";
import { Matcher, type Watch, type World } from "./matcher.js";
import { rowsOf } from "./rows.js";
import { headsOf, overlapsAmong, type Shape } from "./shapes.js";
import { byLevel, stratify } from "./strata.js";
import { Symbols } from "./symbols.js";
import { Table } from "./table.js";

/** Rules that invent no values always end, so their limit only protects memory. */
const MAX_STEPS = { inventive: 1_000_000, finite: 20_000_000 };

function compileRule(symbols: Symbols, given: Rule): Body {
  if (given?.head === undefined) throw badArgument("query", "rules that come from rule(head, ...body)", given);
  expectTriple("rule", "the head", given.head);
  expectClauses("rule", given.body);
  return compileBody(symbols, "the head of a rule", given.head, given.body);
}

/**
 * The fact `head` holds wherever all clauses of `body` do. Rules with the same head add up, and may be recursive in
 * any way but through `not` or an aggregate. With no body, `head` simply holds.
 */
export function rule(head: readonly unknown[], ...body: readonly Clause[]): Rule {
  expectTriple("rule", "the head", head);
  compileRule(new Symbols(), { head, body });
  return { head, body };
}

/** The facts of `kb`, and those that `query` needs from `rules`. */
export function derive(
  kb: KnowledgeBase,
  symbols: Symbols,
  query: Body,
  rules: readonly Rule[],
  maxSteps?: number,
): World {
  const bodies = Array.from(rules, (each) => compileRule(symbols, each));
  const levels = stratify(symbols, bodies);
  const versions = demanded(query, bodies);
  const needed = versions.flat();
  const growing = new Table(3);
  const makersOf = overlapsAmong(needed.flatMap(headsOf));
  const mayGrow = (shape: Shape): boolean => makersOf(shape).length > 0;
  const world = { symbols, fixed: [{ table: kb.table, size: kb.size }], growing, mayGrow };
  const limit = maxSteps ?? (needed.some(isInventive) ? MAX_STEPS.inventive : MAX_STEPS.finite);
  let steps = 0;

  function add(cells: ArrayLike<number>, at: readonly number[] | undefined, alwaysCounts: boolean): void {
    const before = growing.size;
    if (kb.table.find(cells, at) >= kb.size) growing.add(cells, at);
    if ((!alwaysCounts && growing.size === before) || ++steps <= limit) return;
    throw new SegnoError(
      "SEGNO_RULE_LIMIT",
      `The rules were stopped after ${limit} steps, and had more to derive. Bound them with a filter, or raise maxSteps.`,
    );
  }

  function watch(body: Body): Watch {
    const alwaysCounts = isInventive(body);
    return { body, wanted: body.outputs, found: (registers) => add(registers, body.outputs, alwaysCounts) };
  }

  for (const stratum of byLevel(versions, (_, at) => levels[at]!).map((group) => group.flat())) {
    for (const body of stratum.filter(({ aggregates }) => aggregates.size > 0)) {
      for (const fact of rowsOf(world, body)) {
        if ([...body.aggregates.keys()].some((at) => fact[at] === undefined)) continue;
        const ids = fact.map((value) => symbols.intern(value));
        add(ids, undefined, false);
      }
    }
    new Matcher(world, stratum.filter(({ aggregates }) => aggregates.size === 0).map(watch)).catchUp();
  }
  return world;
}
