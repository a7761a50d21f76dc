// `segno/flow/postgres`
import { badArgument, expectKeys } from "../../shared/checks.js";
import { expectCount } from "../checks.js";
import { Store } from "../database.js";
import { openPostgres } from "./database.js";
import { postgresLedger } from "./ledger.js";

/** The options of `postgresStore`. */
export interface PostgresOptions {
  /** The most connections to keep for queries. The default is 10. */
  readonly poolSize?: number;
}

/** A store that many machines share. It makes its own tables, and needs the packages `pg` and `graphile-worker`. */
export function postgresStore(url: string, options: PostgresOptions = {}): Store {
  if (typeof url !== "string" || url === "") throw badArgument("postgresStore", "a postgres:// URL", url);
  expectKeys("postgresStore", options, ["poolSize"]);
  const { poolSize = 10 } = options;
  expectCount("postgresStore", "poolSize", poolSize);
  return new Store("postgres", () => openPostgres(url, poolSize), postgresLedger);
}
