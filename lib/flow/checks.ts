// Checks of what callers pass.

function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  if (value instanceof Promise) return "a promise";
  return Array.isArray(value) ? "an array" : "an object";
}

export function badArgument(operator: string, expected: string, value: unknown): TypeError {
  const error = new TypeError(`${operator} expects ${expected}, but got ${show(value)}.`);
  return Object.assign(error, { code: "SEGNO_BAD_ARGUMENT" });
}

export function expectOptions(operator: string, value: unknown, known: readonly string[]): void {
  if (typeof value !== "object" || value === null) throw badArgument(operator, "an object of options", value);
  const unknown = Object.keys(value).find((name) => !known.includes(name));
  if (unknown !== undefined) throw badArgument(operator, `one of the options ${known.join(", ")}`, unknown);
}

export function expectCount(operator: string, role: string, value: unknown, least = 1): void {
  if (!Number.isSafeInteger(value) || (value as number) < least)
    throw badArgument(operator, `${role} to be a whole number, from ${least} up`, value);
}

export function expectFunction(operator: string, role: string, value: unknown): void {
  if (typeof value !== "function") throw badArgument(operator, `${role} to be a function`, value);
}

/** `Infinity` passes. */
export function expectDuration(operator: string, role: string, value: unknown): void {
  if (typeof value !== "number" || !(value >= 0))
    throw badArgument(operator, `${role} to be a number of milliseconds, from 0 up`, value);
}

/** Databases cut text at a NUL and change half a surrogate pair, so two such names could become one. */
export function expectName(operator: string, role: string, value: unknown, longest = 255): asserts value is string {
  if (typeof value !== "string" || value === "" || value.length > longest || /[\0\p{Surrogate}]/u.test(value))
    throw badArgument(operator, `${role} to be text of 1 to ${longest} characters, well-formed and without NUL`, value);
}
