// Candidate elimination over conjunctions. The specific boundary of such a space never has more than one member.
import { badArgument } from "../shared/checks.js";
import {
  ANY,
  covers,
  coversSlot,
  type Example,
  type Hypothesis,
  type Label,
  type Labelled,
  NONE,
  readExample,
} from "./hypotheses.js";

/** All hypotheses that agree with the examples so far: those between two boundaries. It never changes. */
export interface VersionSpace {
  readonly slots: number;
  /** The most specific hypotheses. */
  readonly S: readonly Hypothesis[];
  /** The most general hypotheses. */
  readonly G: readonly Hypothesis[];
  /** Negative examples that wait for the first positive one, which shows how `G` can avoid them. */
  readonly deferred: readonly Example[];
}

/** The space before any example. `template` is the number of slots, or an array that is as long as an example. */
export function versionSpace(template: number | readonly unknown[]): VersionSpace {
  const slots = Array.isArray(template) ? template.length : template;
  if (typeof slots !== "number" || !Number.isInteger(slots) || slots < 0) {
    throw badArgument("versionSpace", "a number of slots, or an array of that length", template);
  }
  const all = (constraint: symbol): Hypothesis => Array.from({ length: slots }, () => constraint);
  return { slots, S: [all(NONE)], G: [all(ANY)], deferred: [] };
}

export function expectSpace(operator: string, space: VersionSpace): void {
  if (![space?.S, space?.G, space?.deferred].every(Array.isArray)) {
    throw badArgument(operator, "a space from versionSpace or refine", space);
  }
}

function between(specific: Hypothesis, G: readonly Hypothesis[]): VersionSpace {
  return { slots: specific.length, S: G.length === 0 ? [] : [specific], G, deferred: [] };
}

function include({ S, G }: VersionSpace, example: Example): VersionSpace {
  const specific = S[0]!.map((slot, i) => (slot === NONE ? example[i] : coversSlot(slot, example[i]) ? slot : ANY));
  const general = G.filter((hypothesis) => covers(hypothesis, specific));
  return between(specific, general);
}

function exclude(space: VersionSpace, example: Example): VersionSpace {
  const [specific] = space.S;
  if (specific === undefined) return space;
  if (specific.includes(NONE)) return { ...space, deferred: [...space.deferred, example] };
  const differences = [...specific.keys()].filter((i) => !coversSlot(specific[i], example[i]));
  // No narrowed copy can lie under another: their originals would then lie under each other, or not cover the example.
  const kept = new Set(space.G.filter((hypothesis) => !covers(hypothesis, example)));
  const isNeeded = (narrowed: Hypothesis): boolean => ![...kept].some((other) => covers(other, narrowed));
  const general = space.G.flatMap((hypothesis) =>
    kept.has(hypothesis) ? [hypothesis] : differences.map((i) => hypothesis.with(i, specific[i])).filter(isNeeded),
  );
  return between(specific, general);
}

/** The space that is left after one more example. `label` beats a label on the example, and the default is negative. */
export function refine(space: VersionSpace, example: Example | Labelled, label?: Label): VersionSpace {
  expectSpace("refine", space);
  const read = readExample("refine", space.slots, example, label);
  if (!read.isPositive) return exclude(space, read.example);
  return space.S.length === 0 ? space : space.deferred.reduce(exclude, include(space, read.example));
}
