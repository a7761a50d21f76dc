// The nodes that only work something out from the value, and hand that to their patterns.
import { passes } from "../shared/checks.js";
import { collectionItems, listItems, MISSING, toList } from "./data.js";
import type { Layout, Slots } from "./slots.js";
import { type Node, type NodeOf, WILDCARD } from "./syntax/nodes.js";

export interface View {
  /** What the patterns must all fit, or `MISSING` if the node does not fit. */
  readonly see: (value: unknown, slots: Slots) => unknown;
  readonly patterns: readonly Node[];
}

export type ViewNode = NodeOf<"and" | "pred" | "app" | "guard" | "let" | "regex">;

function wholeString({ source, flags }: RegExp): View["see"] {
  const whole = new RegExp(`(?:${source})(?![^])`, `${flags.replace(/[gy]/g, "")}y`);
  return (value) => {
    whole.lastIndex = 0;
    const groups = typeof value === "string" ? whole.exec(value) : null;
    return groups === null ? MISSING : Array.from(groups, (group) => group ?? null);
  };
}

function ifPassed(operator: string, result: unknown, value: unknown): unknown {
  return passes(operator, result, "a function that answers at once, or uses wait") ? value : MISSING;
}

export function viewOf(node: ViewNode, layout: Layout): View {
  "use cps";
  if (node.tag === "and") return { see: (value) => value, patterns: node.patterns };
  if (node.tag === "regex") return { see: wholeString(node.regex), patterns: node.pattern ? [node.pattern] : [] };
  const source = node.tag === "let" ? node.value : node.fn;
  const fn = (typeof source === "function" ? source : () => source) as (value: unknown) => unknown;
  if (node.tag === "pred") return { see: (value) => ifPassed("pred", fn(value), value), patterns: node.patterns };
  if (node.tag === "app") return { see: (value) => fn(value), patterns: node.patterns };
  if (node.tag === "let") return { see: (_, slots) => fn(layout.bindings(slots)), patterns: [node.pattern] };
  return { see: (value, slots) => ifPassed("guard", fn(layout.bindings(slots)), value), patterns: [] };
}

/** An array, a list or a scan, as items to match against an array. */
export interface Sequence {
  readonly items: readonly Node[];
  readonly rest: Node | null;
  readonly as: Node | null;
  readonly itemsOf: (value: unknown) => readonly unknown[] | null;
  readonly restOf: (values: readonly unknown[], from: number) => unknown;
}

const GAP: Node = { tag: "repeat", items: [WILDCARD], min: 0, count: null };

const arrayItems = (value: unknown) => (Array.isArray(value) ? value : null);
const arrayRest = (values: readonly unknown[], from: number) => values.slice(from);
const listRest = (values: readonly unknown[], from: number) => toList(values.slice(from));

export function sequenceOf(node: NodeOf<"array" | "list" | "scan">): Sequence {
  if (node.tag === "array") return { ...node, itemsOf: arrayItems, restOf: arrayRest };
  if (node.tag === "list") return { ...node, itemsOf: listItems, restOf: listRest };
  return { items: [GAP, ...node.items, GAP], rest: null, as: null, itemsOf: collectionItems, restOf: arrayRest };
}

/** Whether a repeat takes any values, so that it need not look at them. */
export function takesAnything({ items }: NodeOf<"repeat">): boolean {
  return items.every(({ tag }) => tag === "wildcard");
}
