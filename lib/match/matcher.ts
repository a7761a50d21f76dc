import { check, expectDistinctNames } from "./check.js";
import { testFor } from "./direct.js";
import { expectPattern } from "./pattern.js";
import { plainMatch } from "./plain.js";
import { type Mode, Plan } from "./plan.js";
import type { Layout, Test } from "./slots.js";
import { type Solver, solverFor } from "./solve.js";
import type { Bindings, Pattern } from "./syntax/embedded.js";
import { consolidateWith } from "./syntax/references.js";

/** A pattern that is checked and ready to run. */
export interface Matcher {
  readonly layout: Layout;
  /** Null if the pattern needs a search. */
  readonly test: Test | null;
  /** Null unless the pattern is plain. */
  readonly plain: ((value: unknown) => Bindings | undefined) | null;
  readonly solve: Solver;
  /** What keeps `match` from taking it. */
  readonly ambiguity: string | undefined;
}

function prepare({ tree }: Pattern, mode: Mode): Matcher {
  expectDistinctNames(tree);
  const whole = consolidateWith(tree);
  const plan = new Plan(whole, mode);
  const ambiguity = check(tree, whole.body, plan.definitions);
  const test = plan.isDirect(whole.body) ? testFor(whole.body, plan.layout) : null;
  const plain = test === null ? null : plainMatch(whole.body, plan.layout);
  return { layout: plan.layout, test, plain, solve: solverFor(whole.body, plan), ambiguity };
}

export function matcherOf(operator: string, pattern: unknown, mode: Mode): Matcher {
  expectPattern(operator, pattern);
  const { prepared } = pattern;
  return (
    mode === "first" ? (prepared.first ??= prepare(pattern, mode)) : (prepared.every ??= prepare(pattern, mode))
  ) as Matcher;
}
