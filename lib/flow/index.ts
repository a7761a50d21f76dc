// `segno/flow`: durable flows. docs/flow.md is the manual.
export type { Store } from "./database.js";
export { memoryStore } from "./memory/index.js";
