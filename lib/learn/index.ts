export { type Analysis, bestFit, explain, type Explanation } from "./explain.js";
export { ANY, covers, type Example, type Hypothesis, type Label, type Labelled, NONE } from "./hypotheses.js";
export { applicable, type Classification, classify, collapsed, consistent, converged } from "./questions.js";
export { refine, type VersionSpace, versionSpace } from "./space.js";
