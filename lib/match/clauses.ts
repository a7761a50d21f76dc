import { SegnoError } from "segno";
import { badArgument } from "../shared/checks.js";
import { matcherOf } from "./matcher.js";
import type { Mode } from "./plan.js";
import type { Bindings, Pattern } from "./syntax/embedded.js";
import { unparse } from "./syntax/unparse.js";

export type Action = (bindings: Bindings) => unknown;

export type Clauses = readonly (readonly [Pattern, Action])[];

const identity: Action = (bindings) => {
  "use cps";
  return bindings;
};

/** Checks the arguments after the value, which are one pattern or some clauses. So no clause runs before all are sound. */
export function clausesOf(operator: string, given: readonly unknown[], mode: Mode): Clauses {
  const clauses = given.length <= 1 && !Array.isArray(given[0]) ? [[given[0], identity]] : given;
  for (let i = 0; i < clauses.length; i++) {
    const clause = clauses[i];
    if (!Array.isArray(clause) || clause.length !== 2 || typeof clause[1] !== "function") {
      throw badArgument(operator, "one pattern, or clauses of the form [pattern, (bindings) => …]", clause);
    }
    const { ambiguity } = matcherOf(operator, clause[0], mode);
    if (ambiguity !== undefined && operator === "match") throw ambiguous(clause[0], ambiguity);
  }
  return clauses as Clauses;
}

function ambiguous({ tree }: Pattern, cause: string): SegnoError {
  return new SegnoError(
    "SEGNO_AMBIGUOUS_PATTERN",
    `${unparse(tree)} may fit in several ways, because of ${cause}. Use find for the first way, or search for all.`,
  );
}

export function noMatch(value: unknown): SegnoError {
  const message = "No pattern fits the value, which is this error's cause. End with the pattern _, or use find.";
  return new SegnoError("SEGNO_NO_MATCH", message, { cause: value });
}
