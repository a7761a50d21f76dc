// Checks of what callers pass.
import { badArgument } from "../shared/checks.js";

/** Databases cut text at a NUL and change half a surrogate pair, so two such names could become one. */
export function expectName(operator: string, role: string, value: unknown, longest = 255): asserts value is string {
  if (typeof value !== "string" || value === "" || value.length > longest || /[\0\p{Surrogate}]/u.test(value))
    throw badArgument(operator, `${role} to be text of 1 to ${longest} characters, well-formed and without NUL`, value);
}
