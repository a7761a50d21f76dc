// `segno/flow/sqlite`, the same as `segno/store/sqlite`.
export { sqliteStore } from "../../store/sqlite/index.js";
