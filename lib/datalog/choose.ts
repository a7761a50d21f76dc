"use cps";
import { amb } from "../amb/choices.js";
import { currentContext } from "../amb/search.js";
import { resolve, unify } from "../logic/core.js";
import { LVar } from "../logic/variables.js";
import { variableIn } from "./checks.js";
import type { Facts } from "./knowledge.js";
import { evaluate, type Query, type Row } from "./query.js";

function valueIfGround(variable: LVar): unknown {
  const value = resolve(variable);
  return variableIn(value) === undefined ? value : variable;
}

/**
 * A query as a choice in a search: it gives each row in turn, and unifies the variables of `find` with it.
 * Variables that the branch has already bound count as parameters.
 */
export function chooseRow<const Find extends readonly unknown[]>(kb: Facts, question: Query<Find>): Row<Find> {
  currentContext("chooseRow");
  const row = amb(evaluate("chooseRow", kb, question, valueIfGround));
  for (let i = 0; i < row.length; i++) {
    const term = question.find[i];
    if (term instanceof LVar) unify(term, row[i]);
  }
  return row as Row<Find>;
}
