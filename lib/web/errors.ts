import { SegnoError } from "segno";
import { badArgument } from "../shared/checks.js";

export { expectCount } from "../shared/checks.js";

/** docs/web.md says what each means. */
type Code =
  | "BAD_PATH"
  | "BAD_VIEW"
  | "CLOSED"
  | "CONFLICT"
  | "FROZEN"
  | "LIMIT"
  | "NO_CALLER"
  | "NOT_OFFERED"
  | "OUTSIDE"
  | "TIMEOUT"
  | "UNKNOWN";

export function webError(code: Code, message: string): SegnoError {
  return new SegnoError(`SEGNO_WEB_${code}`, message);
}

/** The error for a name that is not among those that there are. */
export function unknown(what: string, name: string, known: Iterable<string>): SegnoError {
  const names = [...known];
  const shown = names.length > 20 ? [...names.slice(0, 20), "…"] : names;
  return webError("UNKNOWN", `${what} "${name}". ${shown.length > 0 ? `Use one of: ${shown.join(", ")}.` : "Add it."}`);
}

export function expectText(operator: string, role: string, value: unknown): string {
  if (typeof value !== "string") throw badArgument(operator, `${role} to be a string`, value);
  return value;
}

export function expectDelay(operator: string, ms: unknown): number {
  if (typeof ms === "number" && Number.isFinite(ms) && ms >= 0) return ms;
  throw badArgument(operator, "a finite number of milliseconds, from 0 up", ms);
}
