import { TermMap } from "../../logic/equality.js";
import { expectNode, type Node } from "./nodes.js";

/** `node` with `change` applied to each child, in the order of the text. The only place that knows where they are. */
export function mapChildren(node: Node, change: (child: Node) => Node): Node {
  const each = (nodes: readonly Node[]): Node[] => nodes.map((child) => change(child));
  const optional = (child: Node | null): Node | null => (child === null ? null : change(child));
  switch (node.tag) {
    case "repeat":
      return { ...node, items: each(node.items), count: optional(node.count) };
    case "array":
    case "list":
    case "set":
      return { ...node, items: each(node.items), rest: optional(node.rest), as: optional(node.as) };
    case "object":
    case "map": {
      const entries = node.entries.map(({ key, value }) => ({ key: change(key), value: change(value) }));
      return { ...node, entries, rest: optional(node.rest), as: optional(node.as) };
    }
    case "scan":
      return { ...node, items: each(node.items) };
    case "and":
    case "or":
    case "pred":
    case "app":
      return { ...node, patterns: each(node.patterns) };
    case "not":
    case "let":
      return { ...node, pattern: change(node.pattern) };
    case "regex":
      return { ...node, pattern: optional(node.pattern) };
    case "subtree":
      return { ...node, context: optional(node.context), pattern: change(node.pattern) };
    case "with": {
      const definitions = node.definitions.map(({ name, pattern }) => ({ name, pattern: change(pattern) }));
      return { ...node, definitions, body: change(node.body) };
    }
    case "literal":
    case "value":
    case "wildcard":
    case "logic":
    case "memory":
    case "latest":
    case "reference":
    case "guard":
      return node;
  }
}

/** `outer` of a copy of `node` that has `inner` of each child in its place. */
export function walk<Result>(inner: (child: Node) => Node, outer: (node: Node) => Result, node: Node): Result {
  expectNode("walk", node);
  return outer(mapChildren(node, inner));
}

/** The nodes directly inside `node`, in the order of the text. */
export function children(node: Node): Node[] {
  expectNode("children", node);
  const found: Node[] = [];
  mapChildren(node, (child) => (found.push(child), child));
  return found;
}

/** Reduces `node` and all nodes inside it, each before its children. */
export function fold<Result>(step: (result: Result, node: Node) => Result, initial: Result, node: Node): Result {
  return children(node).reduce((result, child) => fold(step, result, child), step(initial, node));
}

/** `node` and all nodes inside it, each before its children. */
export function subnodes(node: Node): Node[] {
  return fold((found: Node[], each) => (found.push(each), found), [], node);
}

/** All nodes inside `node`, each before its children. */
export function properSubnodes(node: Node): Node[] {
  return subnodes(node).slice(1);
}

/** Pairs of a node and its replacement. Nodes are compared by structure. */
type Replacements = Iterable<readonly [from: Node, to: Node]>;

function replacer(replacements: Replacements): (node: Node) => Node {
  const table = new TermMap<Node>();
  for (const [from, to] of replacements) table.set(from, to);
  return (node) => table.get(node) ?? node;
}

/** Replaces nodes from the top down, and goes on inside each replacement. */
export function prewalkReplace(replacements: Replacements, node: Node): Node {
  const replace = replacer(replacements);
  const visit = (each: Node): Node => walk(visit, (same) => same, replace(each));
  return visit(node);
}

/** Replaces nodes from the bottom up, each once. */
export function postwalkReplace(replacements: Replacements, node: Node): Node {
  const replace = replacer(replacements);
  const visit = (each: Node): Node => walk(visit, replace, each);
  return visit(node);
}
