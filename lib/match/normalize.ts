"use cps";
import { SegnoError } from "segno";
import { badArgument } from "../shared/checks.js";
import { checkOptions } from "../amb/options.js";
import { equal, isSame } from "../logic/equality.js";
import { childrenOf, isBranch, withChildren } from "./data.js";
import { firstBindings } from "./match.js";
import { descend, type Path } from "./path.js";
import { type Rules, rulesOf } from "./rewrite.js";

const BASE_STEPS = 10_000;
const STEPS_PER_VALUE = 10;

/**
 * Rewrites `value` and all values inside it, innermost first, until no rule changes anything. It throws rather than
 * make more than `maxSteps` rewrites. The default is 10,000, and 10 more for each value of the input.
 */
export function normalize<Bounds extends readonly object[] | []>(
  value: unknown,
  rules: Rules<Bounds>,
  options: { readonly maxSteps?: number | undefined } = {},
): unknown {
  if (!Array.isArray(rules)) throw badArgument("normalize", "an array of rules", rules);
  checkOptions("normalize", options, ["maxSteps"]);
  const clauses = rulesOf("normalize", [rules], "first");
  const allowance = options.maxSteps === undefined ? STEPS_PER_VALUE : 0;
  // Shared parts are worked on once, and so are the finished parts that a rule carries over into its result.
  const results = new WeakMap<object, unknown>();
  let maxSteps = options.maxSteps ?? BASE_STEPS;
  let steps = 0;

  /** The first result that differs from `term`, or else `term` itself. */
  function rewritten(term: unknown): unknown {
    for (let i = 0; i < clauses.length; i++) {
      const bindings = firstBindings(term, clauses[i]![0]);
      const action = clauses[i]![1];
      const result = bindings === undefined ? term : action(bindings);
      if (!isSame(result, term) && !equal(result, term)) return result;
    }
    return term;
  }

  function visitOnce(term: unknown, path: Path, isInput: boolean): unknown {
    if (isInput) maxSteps += allowance;
    const result = visit(term, path, isInput);
    if (isBranch(term)) results.set(term, result);
    if (isBranch(result)) results.set(result, result);
    return result;
  }

  function visit(term: unknown, path: Path, isInput: boolean): unknown {
    if (isBranch(term)) {
      if (results.has(term)) return results.get(term);
      const inner = descend(path, null, term, "normalize");
      const before = childrenOf(term);
      const after = before.map((child) => visitOnce(child, inner, isInput));
      if (after.some((child, at) => !isSame(child, before[at]))) term = withChildren(term, after);
    }
    const next = rewritten(term);
    if (isSame(next, term)) return term;
    if (++steps <= maxSteps) return visit(next, null, false);
    const message = `normalize was stopped after ${maxSteps} rewrites, with more to do. Look for rules that undo each other or keep growing a value, or raise maxSteps.`;
    throw new SegnoError("SEGNO_REWRITE_LIMIT", message, { cause: term });
  }

  return visitOnce(value, null, true);
}
