// `segno/flow/sqlite`, the same as `segno/store/sqlite`.
export { type SqliteOptions, sqliteStore } from "../../store/sqlite/index.js";
