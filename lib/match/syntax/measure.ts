// What can be told about a pattern without a value.
import { badArgument } from "../../shared/checks.js";
import { isConstant, type Node, type NodeOf } from "./nodes.js";
import { children, subnodes } from "./walk.js";

const isRepeat = (node: Node): node is NodeOf<"repeat"> => node.tag === "repeat";

/** The fewest values that some items of a sequence take up. */
export function leastOf(items: readonly Node[]): number {
  return items.reduce((sum, item) => sum + (isRepeat(item) ? item.min * item.items.length : 1), 0);
}

/** How many parts of a sequence can vary in length. */
export function runsOf({ items, rest }: NodeOf<"array" | "list">): number {
  return items.filter(isRepeat).length + Number(rest !== null);
}

function lengthsOf(operator: string, node: Node): [least: number, most: number] {
  if (node?.tag === "repeat") return [leastOf([node]), Infinity];
  if (node?.tag !== "array" && node?.tag !== "list") {
    throw badArgument(operator, "an array, list or repeat node", node?.tag ?? node);
  }
  const { items, rest } = node;
  const tail = rest === null ? [0, 0] : rest.tag === node.tag ? lengthsOf(operator, rest) : [0, Infinity];
  return [leastOf(items) + tail[0]!, items.some(isRepeat) ? Infinity : items.length + tail[1]!];
}

/** The fewest items that an array, a list or a repeat matches. Other nodes throw. */
export function minLength(node: Node): number {
  return lengthsOf("minLength", node)[0];
}

/** The most items that an array, a list or a repeat matches, which may be `Infinity`. Other nodes throw. */
export function maxLength(node: Node): number {
  return lengthsOf("maxLength", node)[1];
}

/** Whether an array, a list or a repeat matches more than one length. Other nodes throw. */
export function isVariableLength(node: Node): boolean {
  const [least, most] = lengthsOf("isVariableLength", node);
  return least !== most;
}

const COLLECTIONS = ["array", "list", "set", "object", "map"];

/** Whether `node` has only constants and collections: no wildcard, variable, repeat or operator. */
export function isGround(node: Node): boolean {
  return subnodes(node).every((each) => isConstant(each) || COLLECTIONS.includes(each.tag));
}

/** Whether `node` has only literals, arrays and lists, so that it matches just the data that it spells. */
export function isLiteral(node: Node): boolean {
  return subnodes(node).every(({ tag }) => tag === "literal" || tag === "array" || tag === "list");
}

/** Whether `node` may match one value in several ways. An `or` alone does not count; a `with` always does. */
export function isAmbiguous(node: Node): boolean {
  if (children(node).some(isAmbiguous)) return true;
  if (node.tag === "array" || node.tag === "list") return runsOf(node) > 1;
  if (node.tag === "object" || node.tag === "map") return !node.entries.every(({ key }) => isGround(key));
  if (node.tag === "set") return !node.items.every(isGround);
  return node.tag === "scan" || node.tag === "subtree" || node.tag === "with";
}

function isGap(node: Node | undefined): boolean {
  if (node === undefined || !isRepeat(node)) return false;
  return node.min === 0 && node.count === null && node.items.length === 1 && node.items[0]!.tag === "wildcard";
}

/** The items of `scan(items)`, or of a sequence that is exactly `_ ... items . _ ...`. Otherwise it is `undefined`. */
export function scanItems(node: Node): readonly Node[] | undefined {
  if (node.tag === "scan") return node.items;
  if ((node.tag !== "array" && node.tag !== "list") || runsOf(node) !== 2) return undefined;
  const { items } = node;
  return items.length > 1 && isGap(items[0]) && isGap(items.at(-1)) ? items.slice(1, -1) : undefined;
}
