import { equal } from "../logic/equality.js";
import { covers, type Example, type Label, type Labelled, readExample } from "./hypotheses.js";
import { expectSpace, type VersionSpace } from "./space.js";

/** What a version space says of an example. */
export type Classification = "positive" | "negative" | "ambiguous";

/** Whether exactly one hypothesis is left. */
export function converged(space: VersionSpace): boolean {
  expectSpace("converged", space);
  return space.S.length === 1 && equal(space.S, space.G);
}

/** Whether no hypothesis is left: the examples contradict each other, or no conjunction describes them. */
export function collapsed(space: VersionSpace): boolean {
  expectSpace("collapsed", space);
  return space.S.length === 0;
}

/** Whether each boundary hypothesis agrees with the label. None of them may take a deferred negative. */
function votes(operator: string, space: VersionSpace, given: Example | Labelled, label?: Label): boolean[] {
  expectSpace(operator, space);
  const { example, isPositive } = readExample(operator, space.slots, given, label);
  const isRuledOut = space.deferred.some((negative) => equal(negative, example));
  return [...space.S, ...space.G].map((hypothesis) => (!isRuledOut && covers(hypothesis, example)) === isPositive);
}

/** Positive if every hypothesis that is left takes `example`, negative if none does, and otherwise ambiguous. */
export function classify(space: VersionSpace, example: Example | Labelled): Classification {
  const takes = votes("classify", space, example, true);
  if (!takes.includes(true)) return "negative";
  return takes.includes(false) ? "ambiguous" : "positive";
}

/** Whether the space has hypotheses and all agree with the label, so that the example would teach nothing. */
export function consistent(space: VersionSpace, example: Example | Labelled, label?: Label): boolean {
  const agrees = votes("consistent", space, example, label);
  return agrees.length > 0 && !agrees.includes(false);
}

/** Whether some hypothesis agrees with the label, so that the example would not collapse the space. */
export function applicable(space: VersionSpace, example: Example | Labelled, label?: Label): boolean {
  return votes("applicable", space, example, label).includes(true);
}
