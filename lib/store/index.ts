// `segno/store`: where flows and conversations are kept. docs/stores.md is the manual.
export { memoryStore } from "./memory.js";
export type { Store } from "./store.js";
