// Decides which parts of a pattern take the direct path, and which need a search.
import { Layout } from "./slots.js";
import { runsOf } from "./syntax/measure.js";
import { isConstant, type Node, type NodeOf } from "./syntax/nodes.js";
import { referenceMap } from "./syntax/references.js";
import { variables } from "./syntax/variables.js";
import { children, subnodes } from "./syntax/walk.js";

/** Whether only the first solution is wanted, or every one. */
export type Mode = "first" | "every";

/** How often each logic variable is met in `node`. Where a part may run many times, that is `Infinity`. */
function countUses(node: Node, weight = 1, uses = new Map<string, number>()): Map<string, number> {
  if (node.tag === "logic") uses.set(node.name, (uses.get(node.name) ?? 0) + weight);
  for (const child of children(node)) countUses(child, node.tag === "repeat" ? Infinity : weight, uses);
  return uses;
}

export class Plan {
  readonly layout: Layout;
  readonly definitions: ReadonlyMap<string, Node>;
  /** Whether the pattern calls a function of the user's. */
  readonly hasCalls: boolean;
  private readonly mode: Mode;
  private readonly readsBindings: boolean;
  private readonly uses: ReadonlyMap<string, number>;
  private readonly direct = new Map<Node, boolean>();

  constructor(whole: NodeOf<"with">, mode: Mode) {
    const nodes = subnodes(whole);
    this.layout = new Layout(variables(whole));
    this.definitions = referenceMap(whole);
    this.mode = mode;
    this.readsBindings = nodes.some(({ tag }) => tag === "guard" || tag === "let");
    this.hasCalls = this.readsBindings || nodes.some(({ tag }) => tag === "pred" || tag === "app");
    this.uses = whole.definitions.reduce(
      (uses, { pattern }) => countUses(pattern, Infinity, uses),
      countUses(whole.body),
    );
  }

  /** Whether `node` can be matched with no choice to come back to. */
  isDirect(node: Node): boolean {
    if (!this.direct.has(node)) {
      this.direct.set(node, this.makesNoChoice(node) && children(node).every((child) => this.isDirect(child)));
    }
    return this.direct.get(node)!;
  }

  private makesNoChoice(node: Node): boolean {
    if (node.tag === "array" || node.tag === "list") return runsOf(node) <= 1;
    if (node.tag === "object" || node.tag === "map") return node.entries.every(({ key }) => isConstant(key));
    if (node.tag === "set") return node.items.every(isConstant);
    if (node.tag === "or") return this.canCommit(node);
    return node.tag !== "scan" && node.tag !== "subtree" && node.tag !== "reference";
  }

  /** Whether the first branch that fits is as good as any, because nothing outside depends on what it binds. */
  canCommit(node: NodeOf<"or">): boolean {
    if (this.mode === "every" || subnodes(node).some(({ tag }) => tag === "reference")) return false;
    if (this.readsBindings) return variables(node).length === 0;
    return [...countUses(node)].every(([name, count]) => count < Infinity && count === this.uses.get(name));
  }
}
