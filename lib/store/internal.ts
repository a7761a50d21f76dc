// For the libraries that keep tables in a store. It loads no driver.
export type { Database, MemoryDatabase, PostgresDatabase, Queries, SqliteDatabase, SqliteValue } from "./database.js";
export { isBusy, isUnconfirmed } from "./errors.js";
export { poll } from "./postgres/poll.js";
export { connect } from "./store.js";
