import { isVariable, type Node, type NodeOf, SIGILS, type Variable } from "./nodes.js";
import { children, subnodes } from "./walk.js";

export function spell({ tag, name }: NodeOf<keyof typeof SIGILS>): string {
  return SIGILS[tag] + name;
}

export function distinct<Named extends NodeOf<keyof typeof SIGILS>>(nodes: readonly Named[]): Named[] {
  return [...new Map(nodes.map((node) => [spell(node), node])).values()];
}

/** The variables of every kind in `node`, each once, in the order of the text. */
export function variables(node: Node): Variable[] {
  return distinct(subnodes(node).filter(isVariable));
}

/** The `?x` variables in `node`, each once. */
export function logicVariables(node: Node): NodeOf<"logic">[] {
  return variables(node).filter((variable) => variable.tag === "logic");
}

/** The `!xs` variables in `node`, each once. */
export function memoryVariables(node: Node): NodeOf<"memory">[] {
  return variables(node).filter((variable) => variable.tag === "memory");
}

/** `node` without the pairs of `not` around it, which cancel. */
export function withoutDoubleNot(node: Node): Node {
  return node.tag === "not" && node.pattern.tag === "not" ? withoutDoubleNot(node.pattern.pattern) : node;
}

/** The variables that a match of `node` binds: all but those under a `not`, unless that is negated again. */
export function matchBindings(node: Node): Variable[] {
  const bound = (each: Node): Variable[] => {
    const inner = withoutDoubleNot(each);
    return isVariable(inner) ? [inner] : inner.tag === "not" ? [] : children(inner).flatMap(bound);
  };
  return distinct(bound(node));
}
