import { badArgument } from "../shared/checks.js";
import { type Facts, KnowledgeBase } from "../datalog/knowledge.js";
import { Engine } from "./engine.js";
import { Memory, reasonFor } from "./memory.js";
import type { Match, Productions } from "./productions.js";

/** The matches that could fire next, in production order. Each would add a fact. */
export function matches(kb: Facts, productions: Productions): Match[] {
  const engine = new Engine("matches", kb, productions, {});
  const found: Match[] = [];
  while (found.length === 0 && engine.openStratum()) {
    for (let next = engine.take(); next !== undefined; next = engine.take()) found.push(next.describe());
  }
  return found;
}

/** The facts of `kb`, and the conclusions of `match`. */
export function fire(kb: Facts, match: Match): KnowledgeBase {
  if (!Array.isArray(match?.conclusions)) throw badArgument("fire", "one of the results of matches", match);
  const memory = new Memory("fire", kb);
  for (const fact of match.conclusions) {
    const ids = fact.map((value: unknown) => memory.symbols.intern(value));
    memory.add({ describe: () => match }, ids);
  }
  return memory.snapshot();
}

/**
 * The match that first made `fact`: its production, bindings and premises. It is `undefined` for a fact that was
 * given, or that `state` does not have. Premises are always older than the fact, so asking about them in turn ends.
 */
export function explain(state: KnowledgeBase, fact: readonly unknown[]): Match | undefined {
  if (!(state instanceof KnowledgeBase))
    throw badArgument("explain", "a knowledge base from run, step or states", state);
  return reasonFor(state, state.rowOf("explain", fact))?.describe();
}
