// Notes what an assignment or a declaration gives to each of its variables.
import * as t from "@babel/types";
import { boundIdentifiers, keyOf, staticKey } from "../../ast/walk.js";
import type { Compilation } from "../../compilation.js";
import { branchesOf } from "./calls.js";
import { rootOf } from "./changes.js";
import type { Shapes } from "./model.js";
import { type Sources, through } from "./origins.js";

/** `sources` are the calls whose results `value` comes from. */
export function noteAssignment(
  cx: Compilation,
  shapes: Shapes,
  target: t.Node,
  value: t.Node | null | undefined,
  sources: Sources,
): void {
  const resultsOf = (branch: t.Node | undefined): Sources | undefined =>
    branch && [...shapes.of(cx.functionOf.get(branch)!).results];
  const declared = t.isObjectExpression(value) ? cx.references.get(target) : undefined;
  if (declared?.mode === "init")
    shapes.origins.noteKeys(
      declared.variable,
      (value as t.ObjectExpression).properties.flatMap((one) => ("key" in one && staticKey(one)) || []),
    );
  const bind = (pattern: t.Node | null, given: Sources): void => {
    for (const name of boundIdentifiers(pattern)) {
      const variable = cx.references.get(name)?.variable;
      if (variable?.isManaged) shapes.origins.give(variable, given);
    }
  };
  const destructure = (pattern: t.Node | null, given: Sources): void => {
    if (t.isObjectPattern(pattern)) {
      for (const one of pattern.properties)
        destructure(
          t.isObjectProperty(one) ? one.value : one,
          through((t.isObjectProperty(one) && staticKey(one)) || "", given),
        );
    } else if (t.isArrayPattern(pattern)) {
      pattern.elements.forEach((one, i) => destructure(one, through(String(i), given)));
    } else {
      bind(pattern, given);
    }
  };
  const branches = value && t.isArrayPattern(target) && cx.isSuspension(value) ? branchesOf(cx, value) : [];
  if (branches.length === 0) destructure(target, sources);
  // As in `[a, b] = all(…)`, each name takes the result of one branch.
  else (target as t.ArrayPattern).elements.forEach((one, i) => destructure(one, resultsOf(branches[i]) ?? sources));
  const holder = t.isMemberExpression(target) ? rootOf(cx, target) : undefined;
  if (holder?.isManaged) shapes.origins.give(holder, through(keyOf(target) ?? "", sources));
}
