// Copying a term with its variables replaced. One pass finds the parts that change, and a second makes their copies.
// So a part with no variable in it stays the same object, shared parts stay shared, and a cycle becomes a cycle.
import type { Bindings } from "./bindings.js";
import { Cons, isObject, isRecord, partsOf, Slice } from "./terms.js";
import { LVar } from "./variables.js";

/** A list or record within the term. */
interface Node {
  readonly source: object;
  /** Its parts, with variables replaced. For a list that is not `isProper`, the last is the tail. */
  readonly parts: unknown[];
  isProper: boolean;
  readonly parents: Node[];
  copy: object | null;
}

type Follow = (term: unknown) => unknown;

/** Reads the items of a list into `parts`. Unless the list ends in an array, it adds the tail and returns false. */
function readList(list: Cons, follow: Follow, parts: unknown[]): boolean {
  let rest: unknown = list;
  // Brent's test: a spine that is a cycle comes back to the cell that was noted at the last power of two.
  for (let noted: Cons | null = null; rest instanceof Cons; rest = follow(rest.tail)) {
    if (rest === noted) return readCycle(list, follow, parts);
    if ((parts.length & (parts.length - 1)) === 0) noted = rest;
    parts.push(follow(rest.head));
  }
  const isProper = Array.isArray(rest) || rest instanceof Slice;
  if (isProper) for (const item of partsOf(rest as object)) parts.push(follow(item));
  else parts.push(rest);
  return isProper;
}

function readCycle(list: Cons, follow: Follow, parts: unknown[]): false {
  const cells = new Set<Cons>();
  let cell = list;
  for (parts.length = 0; !cells.has(cell); cell = follow(cell.tail) as Cons) {
    cells.add(cell);
    parts.push(follow(cell.head));
  }
  // A list that only leads into the cycle ends where that starts.
  if (cell !== list) parts.length = [...cells].indexOf(cell);
  parts.push(cell);
  return false;
}

/** Fills in the parts of `node`, and says whether they differ from those of its source. */
function read(node: Node, follow: Follow): boolean {
  const { source, parts } = node;
  if (source instanceof Cons) {
    node.isProper = readList(source, follow, parts);
    return true;
  }
  let isChanged = source instanceof Slice;
  for (const part of partsOf(source)) {
    const value = follow(part);
    if (part instanceof LVar && value !== part) isChanged = true;
    parts.push(value);
  }
  return isChanged;
}

function emptyCopy({ source, parts, isProper }: Node): object {
  if (!isProper) return new Cons(undefined, undefined);
  const isList = Array.isArray(source) || source instanceof Cons || source instanceof Slice;
  return isList ? parts : Object.setPrototypeOf({ ...source }, Object.getPrototypeOf(source) as object | null);
}

function fill({ source, parts, isProper, copy }: Node): void {
  if (copy === parts) return;
  if (isProper) return Object.keys(source).forEach((key, i) => ((copy as Record<string, unknown>)[key] = parts[i]));
  let tail = parts.at(-1);
  for (let i = parts.length - 2; i > 0; i--) tail = new Cons(parts[i], tail);
  Object.assign(copy!, { head: parts[0], tail });
}

const isCompound = (term: unknown): term is object =>
  isObject(term) && !(term instanceof LVar) && (Array.isArray(term) || isRecord(term));

function substitute(term: unknown, follow: Follow): unknown {
  const root = follow(term);
  if (!isCompound(root)) return root;
  const newNode = (source: object): Node => ({ source, parts: [], isProper: true, parents: [], copy: null });
  const nodes = new Map([[root, newNode(root)]]);
  const changed: Node[] = [];
  const change = (node: Node): void => {
    if (node.copy !== null) return;
    node.copy = emptyCopy(node);
    changed.push(node);
  };
  for (const node of nodes.values()) {
    if (read(node, follow)) change(node);
    for (const part of node.parts) {
      if (!isCompound(part)) continue;
      let child = nodes.get(part);
      if (child === undefined) nodes.set(part, (child = newNode(part)));
      child.parents.push(node);
    }
  }
  for (const node of changed) node.parents.forEach(change);
  for (const node of changed) {
    const { parts } = node;
    for (let i = 0; i < parts.length; i++) if (isObject(parts[i])) parts[i] = nodes.get(parts[i]!)?.copy ?? parts[i];
    fill(node);
  }
  return nodes.get(root)!.copy ?? root;
}

/** `term` with each bound variable replaced by its value, and proper lists as arrays. */
export function resolveTerm(bindings: Bindings | null, term: unknown): unknown {
  return substitute(term, (part) => (bindings === null ? part : bindings.walk(part)));
}

/** Like `resolveTerm`, but it also replaces each unbound variable. `replacement` is asked once for each. */
export function renameTerm(
  bindings: Bindings | null,
  term: unknown,
  replacement: (variable: LVar, index: number) => LVar,
): unknown {
  const replacements = new Map<LVar, LVar>();
  return substitute(term, (part) => {
    const value = bindings === null ? part : bindings.walk(part);
    if (!(value instanceof LVar)) return value;
    if (!replacements.has(value)) replacements.set(value, replacement(value, replacements.size));
    return replacements.get(value);
  });
}
