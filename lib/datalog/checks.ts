// What a triple and a value must be.
import { SegnoError } from "segno";
import { badArgument } from "../shared/checks.js";
import { isObject, partsOf } from "../logic/terms.js";
import { LVar } from "../logic/variables.js";
import type { Fact } from "./knowledge.js";

export function expectTriple(operator: string, role: string, value: unknown): asserts value is Fact {
  if (!Array.isArray(value)) throw badArgument(operator, `${role} to be an array of id, attribute and value`, value);
  if (value.length !== 3) throw badArgument(operator, `the length of ${role} to be 3`, value.length);
}

/** The first logic variable in `term`, at any depth. */
export function variableIn(term: unknown): LVar | undefined {
  if (!isObject(term)) return undefined;
  const parts = new Set([term]);
  for (const part of parts) {
    if (part instanceof LVar) return part;
    for (const inner of partsOf(part)) if (isObject(inner)) parts.add(inner);
  }
  return undefined;
}

export function expectGround(value: unknown, place: string): void {
  const variable = variableIn(value);
  if (variable === undefined) return;
  throw new SegnoError(
    "SEGNO_NOT_GROUND",
    `The variable ${variable} is inside ${place}, which must be plain data. ` +
      "A variable can only be a whole term of a clause: use compute or filter to look inside a value.",
  );
}
