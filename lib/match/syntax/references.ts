// Named patterns. The definitions of a `with` are in scope in each other and in its body, and shadow outer ones.
import { expectNode, type Node, type NodeOf } from "./nodes.js";
import { distinct } from "./variables.js";
import { mapChildren, subnodes } from "./walk.js";

/** The references that `node` uses or defines, each once. */
export function references(node: Node): NodeOf<"reference">[] {
  const inside = (each: Node): NodeOf<"reference">[] => {
    if (each.tag === "with") return each.definitions.map(({ name }) => ({ tag: "reference", name }));
    return each.tag === "reference" ? [each] : [];
  };
  return distinct(subnodes(node).flatMap(inside));
}

/** The patterns that a `with` node defines, by bare name. For any other node it is empty. */
export function referenceMap(node: Node): Map<string, Node> {
  expectNode("referenceMap", node);
  return new Map(node.tag === "with" ? node.definitions.map(({ name, pattern }) => [name, pattern]) : []);
}

function rename(root: Node, taken: Set<string>, originals = new Map<string, string>()): Node {
  let count = 0;
  function fresh(name: string): string {
    while (taken.has(`${name}_${++count}`));
    originals.set(`${name}_${count}`, name);
    return `${name}_${count}`;
  }
  function visit(node: Node, outer: ReadonlyMap<string, string>): Node {
    if (node.tag === "reference") return { ...node, name: outer.get(node.name) ?? node.name };
    if (node.tag !== "with") return mapChildren(node, (child) => visit(child, outer));
    const scope = new Map([...outer, ...node.definitions.map(({ name }) => [name, fresh(name)] as const)]);
    const definitions = node.definitions.map(({ name, pattern }) => ({
      name: scope.get(name)!,
      pattern: visit(pattern, scope),
    }));
    return { tag: "with", definitions, body: visit(node.body, scope) };
  }
  return visit(root, new Map());
}

const namesIn = (...nodes: Node[]): Set<string> => new Set(nodes.flatMap(references).map(({ name }) => name));

/** Gives each definition a name that nothing else in `node` has. References that are not defined stay. */
export function renameReferences(node: Node): Node {
  return rename(node, namesIn(node));
}

function hoist(root: Node): NodeOf<"with"> {
  const definitions: { name: string; pattern: Node }[] = [];
  function strip(node: Node): Node {
    if (node.tag !== "with") return mapChildren(node, strip);
    for (const { name, pattern } of node.definitions) definitions.push({ name, pattern: strip(pattern) });
    return strip(node.body);
  }
  return { tag: "with", body: strip(root), definitions };
}

/** An equivalent pattern that has exactly one `with`, at the top. The definitions are renamed. */
export function consolidateWith(node: Node): NodeOf<"with"> {
  return hoist(renameReferences(node));
}

/**
 * Puts each reference's pattern in its place, and drops every `with`. `outer` defines more references, by bare name.
 * One that is not defined stays, and so does a recursive one inside its own pattern.
 */
export function substituteReferences(node: Node, outer: ReadonlyMap<string, Node> = new Map()): Node {
  const definitions = Array.from(outer, ([name, pattern]) => ({ name, pattern }));
  const whole: Node = { tag: "with", definitions, body: node };
  const originals = new Map<string, string>();
  const flat = hoist(rename(whole, namesIn(whole), originals));
  const patterns = referenceMap(flat);
  function inline(each: Node, open: readonly string[]): Node {
    if (each.tag !== "reference") return mapChildren(each, (child) => inline(child, open));
    const pattern = patterns.get(each.name);
    if (pattern !== undefined && !open.includes(each.name)) return inline(pattern, [...open, each.name]);
    return { ...each, name: originals.get(each.name) ?? each.name };
  }
  return inline(flat.body, []);
}
