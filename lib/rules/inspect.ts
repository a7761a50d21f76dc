import { badArgument } from "../shared/checks.js";
import { type Facts, KnowledgeBase, load } from "../datalog/knowledge.js";
import { numbered } from "../datalog/load.js";
import { Engine } from "./engine.js";
import { Memory, reasonFor } from "./memory.js";
import type { Match, Productions } from "./productions.js";

/** The matches that could fire next, in production order. Each would add a fact. */
export function matches(kb: Facts, productions: Productions): Match[] {
  const engine = new Engine("matches", kb, productions, {});
  const found: Match[] = [];
  while (found.length === 0 && engine.openStratum()) {
    for (let next = engine.take(); next !== undefined; next = engine.take()) found.push(engine.log.describe(next));
  }
  return found;
}

/** The facts of `kb`, and the conclusions of `match`. */
export function fire(kb: Facts, match: Match): KnowledgeBase {
  if (!Array.isArray(match?.conclusions)) throw badArgument("fire", "one of the results of matches", match);
  const memory = new Memory(load("fire", kb), kb, { describe: () => match });
  for (const fact of match.conclusions) memory.add(0, numbered("fire", memory.symbols, fact));
  return memory.snapshot();
}

/**
 * The match that first made `fact`: its production, bindings and premises. It is `undefined` for a fact that was
 * given, or that `state` does not have. Premises are always older than the fact, so asking about them in turn ends.
 */
export function explain(state: KnowledgeBase, fact: readonly unknown[]): Match | undefined {
  if (!(state instanceof KnowledgeBase))
    throw badArgument("explain", "a knowledge base from run, step or states", state);
  return reasonFor(state, state.rowOf("explain", fact));
}
