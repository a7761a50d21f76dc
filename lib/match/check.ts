// Follows a pattern in the order of matching, to learn which logic variables are bound where.
import { SegnoError } from "segno";
import { runsOf } from "./syntax/measure.js";
import { isConstant, isVariable, type Node, type Variable } from "./syntax/nodes.js";
import { references } from "./syntax/references.js";
import { unparse } from "./syntax/unparse.js";
import { spell, variables, withoutDoubleNot } from "./syntax/variables.js";
import { children, subnodes } from "./syntax/walk.js";

export function badPattern(problem: string, node: Node): SegnoError {
  return new SegnoError("SEGNO_BAD_PATTERN", `${problem} In the pattern ${unparse(node)}`);
}

export function expectDistinctNames(tree: Node): void {
  const seen = new Map<string, Variable>();
  for (const variable of variables(tree)) {
    const other = seen.get(variable.name);
    if (other) throw badPattern(`${spell(other)} and ${spell(variable)} would be one binding. Rename one.`, tree);
    seen.set(variable.name, variable);
  }
}

const isBound = (node: Node, bound: ReadonlySet<string>): boolean => node.tag === "logic" && bound.has(node.name);

/** Whether all values that fit `node` are equal, so that it does not matter which key or member it takes. */
function isExact(node: Node, bound: ReadonlySet<string>): boolean {
  return subnodes(node).every(
    (part) => isConstant(part) || isBound(part, bound) || part.tag === "array" || part.tag === "list",
  );
}

/** A collection binds `:as` before it looks at its parts. */
function partsOf(node: Node): Node[] {
  const parts = children(node);
  return "as" in node && node.as !== null ? [node.as, ...parts.slice(0, -1)] : parts;
}

/** Throws if `body` cannot be matched. Returns what makes it ambiguous, if anything does. */
export function check(tree: Node, body: Node, definitions: ReadonlyMap<string, Node>): string | undefined {
  let ambiguity: string | undefined;
  /** What each reference binds, for each set of variables that are bound before it. */
  const entered = new Map<string, { readonly bound: Set<string>; readonly isRecursive: boolean }>();
  const open = new Set<string>();
  /** Counts the recursive references. What such a one binds is not known yet, so its branch is not held against it. */
  let recursions = 0;

  function follow(name: string, bound: Set<string>): void {
    if (open.has(name)) return void recursions++;
    const key = [name, ...bound].join(" ");
    if (!entered.has(key)) {
      const before = recursions;
      open.add(name);
      visit(definitions.get(name)!, bound);
      open.delete(name);
      entered.set(key, { bound: new Set(bound), isRecursive: recursions > before });
    }
    const known = entered.get(key)!;
    if (known.isRecursive) recursions++;
    for (const variable of known.bound) bound.add(variable);
  }

  /** The variables that `nodes` would add to `bound`. */
  function addedBy(nodes: readonly Node[], bound: ReadonlySet<string>): string[] {
    const inner = new Set(bound);
    for (const node of nodes) visit(node, inner);
    return [...inner].slice(bound.size);
  }

  function visitOr(branches: readonly Node[], bound: Set<string>): void {
    const results = branches.map((branch) => {
      const before = recursions;
      return { added: addedBy([branch], bound), isRecursive: recursions > before };
    });
    for (const name of new Set(results.flatMap(({ added }) => added))) {
      if (results.some(({ added, isRecursive }) => !isRecursive && !added.includes(name))) {
        throw badPattern(
          `Only some branches of an or bind ?${name}. Bind it in all, as with let(?${name} null).`,
          tree,
        );
      }
      bound.add(name);
    }
  }

  /** Whether `node`, or a named pattern that it leads to, has a variable that is not bound yet. */
  function binds(node: Node, bound: ReadonlySet<string>): boolean {
    const reached = new Set([node]);
    for (const each of reached) for (const { name } of references(each)) reached.add(definitions.get(name)!);
    return [...reached].flatMap(variables).some((variable) => !isBound(variable, bound));
  }

  function ambiguityOf(node: Node, bound: ReadonlySet<string>): string | undefined {
    if ((node.tag === "array" || node.tag === "list") && runsOf(node) > 1) return "two runs of varying length";
    if (node.tag === "set" && !node.items.every((item) => isExact(item, bound))) {
      if (node.items.some((item) => binds(item, bound))) return "a variable in a Set";
      if (node.rest !== null && binds(node.rest, bound)) return "the rest of a Set, after a member that is not known";
    }
    if (node.tag === "scan" || node.tag === "subtree") return node.tag === "scan" ? "scan" : "$";
    return undefined;
  }

  function visit(given: Node, bound: Set<string>): void {
    const node = withoutDoubleNot(given);
    ambiguity ??= ambiguityOf(node, bound);
    if (isVariable(node)) {
      if (node.tag === "logic") bound.add(node.name);
    } else if (node.tag === "reference") {
      follow(node.name, bound);
    } else if (node.tag === "or") {
      visitOr(node.patterns, bound);
    } else if (node.tag === "not") {
      // However many ways the inside fits, the `not` fits in at most one.
      const before = ambiguity;
      addedBy([node.pattern], bound);
      ambiguity = before;
    } else if (node.tag === "repeat" && node.min === 0) {
      const [name] = addedBy(node.items, bound);
      if (name !== undefined) {
        const remedy = `Write !${name} to collect the items, end the items before the repeat with ".", or repeat with ..1.`;
        throw badPattern(`?${name} is under a repeat that may run no times, and is not bound before. ${remedy}`, tree);
      }
      if (node.count !== null) visit(node.count, bound);
    } else {
      const keys = new Set(node.tag === "object" || node.tag === "map" ? node.entries.map(({ key }) => key) : []);
      for (const part of partsOf(node)) {
        if (keys.has(part) && !isExact(part, bound)) ambiguity ??= "a key that is not known";
        visit(part, bound);
      }
    }
  }

  for (const { name } of [body, ...definitions.values()].flatMap(references)) {
    if (!definitions.has(name)) throw badPattern(`%${name} is not defined. Define it in a with around it.`, tree);
  }
  visit(body, new Set());
  return ambiguity;
}
