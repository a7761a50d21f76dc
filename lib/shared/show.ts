// Values as they appear in errors and reports.

/** The key of a method by which a library's own class says how it is shown. */
export const SHOWN = Symbol("shown");

const MOST_ITEMS = 8;
const MOST_CHARACTERS = 200;

const clip = (text: string): string => (text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)}…` : text);

function showProperty(owner: object, key: PropertyKey, depth: number): string {
  const property = Object.getOwnPropertyDescriptor(owner, key);
  return property?.get === undefined ? show(property?.value, depth - 1) : "[getter]";
}

/** How many parts an object has, and the first few of them. */
function contentsOf(value: object, depth: number): { count: number; items: string[] } {
  function first<Part>(count: number, parts: Iterable<Part>, showPart: (part: Part) => string) {
    const items: string[] = [];
    if (depth > 0) for (const part of parts) if (items.push(showPart(part)) === MOST_ITEMS) break;
    return { count, items };
  }
  const inner = (part: unknown): string => show(part, depth - 1);
  if (value instanceof Map) return first(value.size, value, ([key, item]) => `${inner(key)} => ${inner(item)}`);
  if (value instanceof Set) return first(value.size, value, inner);
  if (Array.isArray(value)) return first(value.length, value.keys(), (index) => showProperty(value, index, depth));
  const keys = Object.keys(value);
  return first(keys.length, keys, (key) => `${clip(key)}: ${showProperty(value, key, depth)}`);
}

function showObject(value: object, depth: number): string {
  if (SHOWN in value) return (value[SHOWN] as () => string)();
  if (value instanceof Date) return `Date(${value.toJSON() ?? "invalid"})`;
  if (value instanceof RegExp) return clip(String(value));
  if (value instanceof Error) return `${value.name}: ${value.message.slice(0, 5 * MOST_CHARACTERS)}`;
  const className: unknown = Object.getPrototypeOf(value)?.constructor?.name;
  const prefix = className === undefined || className === "Object" ? "" : `${className} `;
  if (ArrayBuffer.isView(value)) return `${prefix}(${value.byteLength} bytes)`;
  const { count, items } = contentsOf(value, depth);
  if (items.length < count) items.push("…");
  if (Array.isArray(value)) return `[${items.join(", ")}]`;
  return items.length === 0 ? `${prefix}{}` : `${prefix}{ ${items.join(", ")} }`;
}

/** One line of bounded length that shows a value in a message. It never throws. */
export function show(value: unknown, depth = 3): string {
  try {
    if (typeof value === "string") return JSON.stringify(clip(value));
    if (typeof value === "function") return `[function ${value.name || "(anonymous)"}]`;
    if (typeof value === "bigint") return `${value}n`;
    return typeof value === "object" && value !== null ? showObject(value, depth) : String(value);
  } catch {
    return "[unreadable]";
  }
}
