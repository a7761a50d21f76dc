// Checks that a pattern can be read the other way round, as a template that builds data.
import { SegnoError } from "segno";
import { badPattern, expectDistinctNames } from "./check.js";
import { expectPattern } from "./pattern.js";
import type { Node, NodeOf, Variable } from "./syntax/nodes.js";
import { unparse } from "./syntax/unparse.js";
import { distinct, memoryVariables, spell, variables } from "./syntax/variables.js";
import { children, mapChildren, subnodes } from "./syntax/walk.js";

const ONLY_FOR_MATCHING = [
  "wildcard",
  "reference",
  "scan",
  "and",
  "or",
  "not",
  "pred",
  "guard",
  "let",
  "regex",
  "with",
];

export interface Template {
  readonly tree: Node;
  readonly variables: readonly Variable[];
  /** For each `...`, the memory variables that end it. */
  readonly drivers: ReadonlyMap<Node, readonly NodeOf<"memory">[]>;
}

/** A variable under an inner `..!n` may rightly be spent while the counts are not, as for [[1], []]. */
function driversOf(repeat: Node): NodeOf<"memory">[] {
  const outside = (node: Node): NodeOf<"memory">[] => {
    if (node.tag === "memory") return [node];
    return node.tag === "repeat" && node.count?.tag === "memory" ? [node.count] : children(node).flatMap(outside);
  };
  return distinct(outside(repeat));
}

function withoutAliases(node: Node): Node {
  return mapChildren("as" in node ? { ...node, as: null } : node, withoutAliases);
}

function prepare(source: Node): Template {
  const tree = withoutAliases(source);
  expectDistinctNames(tree);
  const drivers = new Map<Node, NodeOf<"memory">[]>();
  for (const node of subnodes(tree)) {
    if (ONLY_FOR_MATCHING.includes(node.tag) || (node.tag === "subtree" && node.context === null)) {
      throw badPattern(`${unparse(node)} can match, but does not say what to build.`, source);
    }
    if (node.tag !== "repeat" || node.min > 0 || node.count !== null) continue;
    if (memoryVariables(node).length === 0) {
      throw badPattern(`${unparse(node)} would never end. Repeat a memory variable, or give a count.`, source);
    }
    drivers.set(node, driversOf(node));
  }
  return { tree, variables: variables(tree), drivers };
}

export function templateOf(operator: string, pattern: unknown): Template {
  expectPattern(operator, pattern);
  return (pattern.prepared.template ??= prepare(pattern.tree)) as Template;
}

export function unbound(variable: Variable, { tree }: Template, remedy: string): SegnoError {
  return new SegnoError("SEGNO_UNBOUND_VARIABLE", `${unparse(tree)} needs ${spell(variable)}. ${remedy}`);
}
