// `segno/flow/postgres`, the same as `segno/store/postgres`.
export { type PostgresOptions, postgresStore } from "../../store/postgres/index.js";
