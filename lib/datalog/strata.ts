// Which rules feed which, and so in what order they must run. Rules are told apart by the constants in all three
// columns, so [x, "is", "safe"] may depend on the absence of [x, "is", "risky"].
import { SegnoError } from "segno";
import type { Body, Goal, Registers } from "./body.js";
import { type Symbols, UNKNOWN } from "./symbols.js";

/** The constants of a triple, with `UNKNOWN` for each variable. */
export type Shape = readonly number[];

export function shapeOf({ initial }: Body, registers: Registers): Shape {
  return registers.map((register) => initial[register]!);
}

export function overlaps(a: Shape, b: Shape): boolean {
  return a.every((id, column) => id === UNKNOWN || b[column] === UNKNOWN || id === b[column]);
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

function unstratified(symbols: Symbols, { shape }: Read): SegnoError {
  const show = (value: unknown) => (typeof value === "object" && value !== null ? "…" : String(value));
  const triple = shape.map((id) => (id === UNKNOWN ? "_" : show(symbols.value(id)))).join(", ");
  return new SegnoError(
    "SEGNO_UNSTRATIFIED",
    `A rule negates or aggregates [${triple}], which depends on that rule's own result. ` +
      "Recursion cannot pass through not or an aggregate: give the result an attribute of its own.",
  );
}

/** The stratum of each rule, from 0: no lower than the rules that feed it, and above those that it reads strictly. */
export function stratify(symbols: Symbols, rules: readonly Body[]): number[] {
  const levels = rules.map(() => 0);
  const reads = rules.flatMap((rule, reader) => readsOf(rule).map((read) => ({ ...read, reader })));
  if (!reads.some(({ isStrict }) => isStrict)) return levels;
  const readers = rules.map(headsOf).map((heads) => reads.filter((read) => heads.some((h) => overlaps(h, read.shape))));

  for (const read of reads.filter(({ isStrict }) => isStrict)) {
    const fed = new Set([read.reader]);
    for (const rule of fed) {
      if (readers[rule]!.includes(read)) throw unstratified(symbols, read);
      for (const { reader } of readers[rule]!) fed.add(reader);
    }
  }

  const pending = new Set(rules.keys());
  for (const rule of pending) {
    pending.delete(rule);
    for (const { reader, isStrict } of readers[rule]!) {
      const least = levels[rule]! + Number(isStrict);
      if (levels[reader]! >= least) continue;
      levels[reader] = least;
      pending.add(reader);
    }
  }
  return levels;
}

/** `items` in groups by level, lowest first. */
export function byLevel<T>(items: readonly T[], levelOf: (item: T, at: number) => number): T[][] {
  const strata: T[][] = [];
  items.forEach((item, at) => (strata[levelOf(item, at)] ??= []).push(item));
  return strata.filter(Array.isArray);
}
