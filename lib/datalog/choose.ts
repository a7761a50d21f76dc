"use cps";
import { SegnoError } from "segno";
import { amb } from "../amb/choices.js";
import { currentContext } from "../amb/context.js";
import { resolve, unify } from "../logic/core.js";
import { LVar } from "../logic/variables.js";
import { variableIn } from "./checks.js";
import type { Facts } from "./knowledge.js";
import { evaluate, type Query, type Row } from "./query.js";

/** A value that is partly known is unified with each row afterwards, which needs its variable to be in the row. */
function valueOf(variable: LVar, find: readonly unknown[]): unknown {
  "use native";
  const value = resolve(variable);
  if (value instanceof LVar || variableIn(value) === undefined) return value;
  if (find.includes(variable)) return variable;
  throw new SegnoError(
    "SEGNO_NOT_GROUND",
    `The branch has bound ${variable} to a value that still has ${variableIn(value)} inside. Add ${variable} to find.`,
  );
}

/**
 * A query as a choice in a search: it gives each row in turn, and unifies the variables of `find` with it.
 * Variables that the branch has already bound count as parameters.
 */
export function chooseRow<const Find extends readonly unknown[]>(kb: Facts, question: Query<Find>): Row<Find> {
  currentContext("chooseRow");
  const row = amb(evaluate("chooseRow", kb, question, (variable) => valueOf(variable, question.find)));
  for (let i = 0; i < row.length; i++) {
    const term = question.find[i];
    if (term instanceof LVar) unify(term, row[i]);
  }
  return row as Row<Find>;
}
