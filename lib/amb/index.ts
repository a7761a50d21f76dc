export { astar, type PathProblem } from "./astar.js";
export { solutionsAsync } from "./async.js";
export { accept, amb, between, cost, ensure, fail } from "./choices.js";
export { not, once, withCut } from "./cut.js";
export { StepLimitError } from "./errors.js";
export { findAll, findFirst, solutions } from "./find.js";
export { allDifferent } from "./network.js";
export type { Progress, SearchLimits, SearchOptions, Strategy } from "./options.js";
export { type Assignment, type Constraint, type ConstraintProblem, satisfy, satisfyAll } from "./satisfy.js";
