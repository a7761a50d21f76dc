// Which rules feed which, and so in what order they must run. Rules are told apart by the constants in all three
// columns, so [x, "is", "safe"] may depend on the absence of [x, "is", "risky"].
import { SegnoError } from "segno";
import type { Body } from "./body.js";
import { headsOf, overlapsAmong, type Read, readsOf } from "./shapes.js";
import { type Symbols, UNKNOWN } from "./symbols.js";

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
  const strict = reads.filter(({ isStrict }) => isStrict);
  if (strict.length === 0) return levels;
  const readsLike = overlapsAmong(reads.map(({ shape }) => shape));
  const readers = rules.map((rule) =>
    headsOf(rule)
      .flatMap(readsLike)
      .map((at) => reads[at]!),
  );

  function feedsItself(read: (typeof reads)[number]): boolean {
    const fed = new Set([read.reader]);
    for (const rule of fed) {
      if (readers[rule]!.includes(read)) return true;
      for (const { reader } of readers[rule]!) fed.add(reader);
    }
    return false;
  }

  const pending = new Set(rules.keys());
  for (const rule of pending) {
    pending.delete(rule);
    for (const { reader, isStrict } of readers[rule]!) {
      const least = levels[rule]! + Number(isStrict);
      if (levels[reader]! >= least) continue;
      // To get so high, a path must take some strict read twice.
      if (least > strict.length) throw unstratified(symbols, strict.find(feedsItself)!);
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
