/** A misuse or failure that Segno detected. `code` is stable; the message names the cause and the remedy. */
export class SegnoError extends Error {
  readonly code: string;

  constructor(code: string, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.name = new.target === SegnoError ? "SegnoError" : new.target.name;
    this.code = code;
  }
}

/** A short description of a value for an error message. It runs none of the value's code. */
export function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "function") return `the function ${nameOf(value)}`;
  if (typeof value !== "object" || value === null) return String(value);
  return Array.isArray(value) ? "an array" : "an object";
}

export function nameOf(fn: object): string {
  const name: unknown = Object.getOwnPropertyDescriptor(fn, "name")?.value;
  return typeof name === "string" && name !== "" ? name : "(anonymous)";
}

export function badArgument(operator: string, expected: string, value: unknown): TypeError {
  const error = new TypeError(`${operator} expects ${expected}, but got ${show(value)}.`);
  return Object.assign(error, { code: "SEGNO_BAD_ARGUMENT" });
}

export function expectFunction(operator: string, value: unknown): void {
  if (typeof value !== "function") throw badArgument(operator, "a function", value);
}
