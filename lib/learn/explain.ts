import { coversSlot, type Example, type Hypothesis, type Labelled, readExample } from "./hypotheses.js";
import { type Classification, classify } from "./questions.js";
import { expectSpace, type VersionSpace } from "./space.js";

/** How one hypothesis fares on an example. */
export interface Analysis {
  readonly hypothesis: Hypothesis;
  readonly covers: boolean;
  /** The share of the slots that take the example's value, from 0 to 1. */
  readonly similarity: number;
  /** The other slots, each with what the hypothesis has there. */
  readonly mismatches: readonly { readonly position: number; readonly constraint: unknown }[];
}

/** Why a version space classifies an example as it does. */
export interface Explanation {
  readonly classification: Classification;
  readonly example: Example;
  readonly S: readonly Analysis[];
  readonly G: readonly Analysis[];
}

function analyse(hypothesis: Hypothesis, example: Example): Analysis {
  const mismatches = hypothesis.flatMap((constraint, position) =>
    coversSlot(constraint, example[position]) ? [] : [{ position, constraint }],
  );
  const similarity = example.length === 0 ? 0 : (example.length - mismatches.length) / example.length;
  return { hypothesis, covers: mismatches.length === 0, similarity, mismatches };
}

/** The classification of `example`, and how each hypothesis on the two boundaries fares on it. */
export function explain(space: VersionSpace, example: Example | Labelled): Explanation {
  expectSpace("explain", space);
  const values = readExample("explain", space.slots, example, true).example;
  const analyseAll = (boundary: readonly Hypothesis[]) => boundary.map((hypothesis) => analyse(hypothesis, values));
  return { classification: classify(space, values), example: values, S: analyseAll(space.S), G: analyseAll(space.G) };
}

/**
 * The boundary hypothesis that is most similar to `example`, or `undefined` if the space has collapsed.
 * A tie goes to `G`, and then to the earliest.
 */
export function bestFit(
  space: VersionSpace,
  example: Example | Labelled,
): (Analysis & { readonly boundary: "S" | "G" }) | undefined {
  const explanation = explain(space, example);
  const fits = (["G", "S"] as const).flatMap((boundary) => explanation[boundary].map((fit) => ({ ...fit, boundary })));
  return fits.sort((a, b) => b.similarity - a.similarity)[0];
}
