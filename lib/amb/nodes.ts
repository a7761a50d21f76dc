const isPrimitive = (value: unknown): boolean =>
  value === null || (typeof value !== "object" && typeof value !== "function" && typeof value !== "symbol");

const isRow = (value: unknown): boolean => Array.isArray(value) && value.every(isPrimitive);

const spell = (value: unknown): string => {
  if (Array.isArray(value)) return `[${value.map(spell).join()}]`;
  return typeof value === "string" ? JSON.stringify(value) : typeof value === "bigint" ? `${value}n` : String(value);
};

/** A text that stands for the contents of `node`, if it is the kind of value that is made afresh for each visit. */
function contentsOf(node: unknown): string | undefined {
  if (typeof node !== "object" || node === null) return undefined;
  if (Array.isArray(node)) {
    return node.length > 0 && node.every((item) => isPrimitive(item) || isRow(item)) ? spell(node) : undefined;
  }
  if (Object.getPrototypeOf(node) !== Object.prototype) return undefined;
  const entries = Object.entries(node).sort(([a], [b]) => (a < b ? -1 : 1));
  return entries.length > 0 && entries.every(([, value]) => isPrimitive(value)) ? `{${spell(entries)}}` : undefined;
}

/** A `Map` in which coordinates such as `[1, 2]`, `[[1], [2]]` and `{ x: 1, y: 2 }` are keys by their contents. */
export class NodeMap<V> {
  readonly byIdentity = new Map<unknown, V>();
  readonly byContents = new Map<string, V>();

  /** The value for `node`. If it has none, it gets `initial`. */
  intern(node: unknown, initial: V): V {
    const contents = contentsOf(node);
    const map: Map<unknown, V> = contents === undefined ? this.byIdentity : this.byContents;
    const known = map.get(contents ?? node);
    if (known === undefined) map.set(contents ?? node, initial);
    return known ?? initial;
  }
}
