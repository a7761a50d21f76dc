// `segno/flow`: durable flows. docs/flow.md is the manual.
export { type Clock, type VirtualClock, virtualClock } from "../shared/clock.js";
export { memoryStore, type Store } from "../store/index.js";
export { type Engine, openEngine, type RunId } from "./engine/engine.js";
export type { EngineOptions } from "./engine/options.js";
export type { CheckReport, ListOptions, RunInfo } from "./engine/reports.js";
export { type Flow, flow, type FlowOptions } from "./flow.js";
export type { HistoryEntry, RunStatus, Wait } from "./ledger/types.js";
export type { FlowMigration } from "./migration.js";
export { all, child, race, sleep, type StartOptions, step, uncancellable, waitFor } from "./operators.js";
export type { RetryPolicy, StepContext, StepOptions, WaitOptions } from "./requests.js";
