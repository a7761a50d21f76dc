export type { Selection } from "./agenda.js";
export { RuleLimitError } from "./engine.js";
export { explain, fire, matches } from "./inspect.js";
export type { Match, Production } from "./productions.js";
export { run, type RunOptions, states, step, type StepOptions } from "./run.js";
