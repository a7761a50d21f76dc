import { Pid } from "./pid.js";

const MOST_ITEMS = 8;
const MOST_CHARACTERS = 200;

const clip = (text: string): string => (text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)}…` : text);

function showProperty(owner: object, key: PropertyKey, depth: number): string {
  const property = Object.getOwnPropertyDescriptor(owner, key);
  return property?.get === undefined ? show(property?.value, depth - 1) : "[getter]";
}

function showObject(value: object, depth: number): string {
  if (value instanceof Pid) return value.toString();
  if (value instanceof Error) return `${value.name}: ${value.message.slice(0, 5 * MOST_CHARACTERS)}`;
  const className: unknown = Object.getPrototypeOf(value)?.constructor?.name;
  const prefix = className === undefined || className === "Object" ? "" : `${className} `;
  if (ArrayBuffer.isView(value)) return `${prefix}(${value.byteLength} bytes)`;
  const keys = Array.isArray(value) ? Array.from(value.slice(0, MOST_ITEMS + 1).keys()) : Object.keys(value);
  const shown = depth === 0 ? [] : keys.slice(0, MOST_ITEMS);
  const items = shown.map((key) => (typeof key === "string" ? `${clip(key)}: ` : "") + showProperty(value, key, depth));
  if (shown.length < keys.length) items.push("…");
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
