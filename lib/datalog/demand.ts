// Finds the rules that a query needs, and pushes its constants into them. Asked for ["a", "reaches", y], the rule
// [x, "reaches", y] runs only for x = "a", and asks in turn for what its body needs then.
import type { Body } from "./body.js";
import { headsOf, overlapsAmong, readsOf, type Shape } from "./shapes.js";
import { UNKNOWN } from "./symbols.js";

/** `rule` for the heads of this shape alone, or null if it makes none. */
function narrowed(rule: Body, shape: Shape): Body | null {
  const initial = rule.initial.slice();
  for (const [column, register] of rule.outputs.entries()) {
    if (shape[column] === UNKNOWN || rule.aggregates.has(column)) continue;
    if (initial[register] !== UNKNOWN && initial[register] !== shape[column]) return null;
    initial[register] = shape[column]!;
  }
  return { ...rule, initial };
}

function includes(wide: Body, narrow: Body): boolean {
  return wide.initial.every((id, register) => id === UNKNOWN || id === narrow.initial[register]);
}

/** For each of `rules`, the versions of it that `query` needs. */
export function demanded(query: Body, rules: readonly Body[]): Body[][] {
  const makersOf = overlapsAmong(rules.flatMap(headsOf));
  const versions: Body[][] = rules.map(() => []);
  const pending = readsOf(query);
  for (const { shape } of pending) {
    for (const at of makersOf(shape)) {
      const version = narrowed(rules[at]!, shape);
      if (version === null || versions[at]!.some((other) => includes(other, version))) continue;
      versions[at] = [...versions[at]!.filter((other) => !includes(version, other)), version];
      pending.push(...readsOf(version));
    }
  }
  return versions;
}
