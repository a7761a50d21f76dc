// `segno/store/postgres`
import { badArgument, expectCount, expectKeys } from "../../shared/checks.js";
import { Store } from "../store.js";
import { openPostgres } from "./database.js";

/** The options of `postgresStore`. */
export interface PostgresOptions {
  /** The most connections to keep for queries. The default is 10. */
  readonly poolSize?: number;
}

/** A store that many machines share. It makes its own tables, and needs the package `pg`. */
export function postgresStore(url: string, options: PostgresOptions = {}): Store {
  if (typeof url !== "string" || url === "") throw badArgument("postgresStore", "a postgres:// URL", url);
  expectKeys("postgresStore", options, ["poolSize"]);
  const { poolSize = 10 } = options;
  expectCount("postgresStore", "poolSize", poolSize);
  return new Store("postgres", () => openPostgres(url, poolSize));
}
