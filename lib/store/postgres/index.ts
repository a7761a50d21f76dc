// `segno/store/postgres`
import { badArgument, expectCount, expectKeys } from "../../shared/checks.js";
import { Store } from "../store.js";
import { openPostgres } from "./database.js";

/** The options of `postgresStore`. */
export interface PostgresOptions {
  /** The most connections to keep for queries. The default is 10. */
  readonly poolSize?: number;
  /** The schema of its tables, which is made if it is missing. The default is found through `search_path`. */
  readonly schema?: string;
}

/** The server would cut a longer name short, and gives the others a meaning of its own. */
function expectSchema(schema: unknown): void {
  if (typeof schema === "string" && Buffer.byteLength(schema) <= 63 && !/^$|^pg_|^\$user$|[\0\p{Cs}]/u.test(schema))
    return;
  throw badArgument("postgresStore", "schema to be a name of 1 to 63 bytes, and not $user or pg_…", schema);
}

/** A store that many machines share. It makes its own tables, and needs the package `pg`. */
export function postgresStore(url: string, options: PostgresOptions = {}): Store {
  if (typeof url !== "string" || url === "") throw badArgument("postgresStore", "a postgres:// URL", url);
  expectKeys("postgresStore", options, ["poolSize", "schema"]);
  const { poolSize = 10, schema } = options;
  expectCount("postgresStore", "poolSize", poolSize);
  if (schema !== undefined) expectSchema(schema);
  return new Store("postgres", () => openPostgres(url, poolSize, schema));
}
