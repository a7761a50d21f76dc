// What can be told about the facts that a rule reads and makes, without running it.
import type { Body, Goal, Registers } from "./body.js";
import { ATTRIBUTE } from "./keys.js";
import { UNKNOWN } from "./symbols.js";

/** The constants of a triple, with `UNKNOWN` for each variable. */
export type Shape = readonly number[];

export function shapeOf({ initial }: Body, registers: Registers): Shape {
  return registers.map((register) => initial[register]!);
}

function overlaps(a: Shape, b: Shape): boolean {
  return a.every((id, column) => id === UNKNOWN || b[column] === UNKNOWN || id === b[column]);
}

/** Makes a function that gives the positions of the `shapes` that a fact could share with another shape. */
export function overlapsAmong(shapes: readonly Shape[]): (shape: Shape) => number[] {
  const byAttribute = new Map(shapes.map((shape): [number, number[]] => [shape[ATTRIBUTE]!, []]));
  shapes.forEach((shape, at) => byAttribute.get(shape[ATTRIBUTE]!)!.push(at));
  return (shape) => {
    const attribute = shape[ATTRIBUTE]!;
    const attributes = attribute === UNKNOWN ? [...byAttribute.keys()] : [attribute, UNKNOWN];
    return attributes.flatMap((each) => byAttribute.get(each) ?? []).filter((at) => overlaps(shapes[at]!, shape));
  };
}

/** The shapes of the facts that a rule makes. */
export function headsOf(rule: Body): Shape[] {
  const shape = shapeOf(rule, rule.outputs).map((id, at) => (rule.aggregates.has(at) ? UNKNOWN : id));
  return Array.from({ length: shape.length / 3 }, (_, head) => shape.slice(3 * head, 3 * head + 3));
}

/** A triple that a body looks up. A strict one is negated or aggregated, so its facts must all be there first. */
export interface Read {
  readonly shape: Shape;
  readonly isStrict: boolean;
}

export function readsOf(body: Body, goals: readonly Goal[] = body.goals, isStrict = body.aggregates.size > 0): Read[] {
  return goals.flatMap((goal) => {
    if (goal.kind === "not") return readsOf(body, goal.goals, true);
    return goal.kind === "triple" ? [{ shape: shapeOf(body, goal.binds), isStrict }] : [];
  });
}
