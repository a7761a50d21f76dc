import type { PostgresDatabase, Queries } from "../database.js";
import { scriptsAfter } from "../versions.js";
import { needsMigration, stateOf } from "./errors.js";
import { quoted, SCHEMAS, type Schemas, schemaAmong } from "./schema.js";

const NO_PRIVILEGE = "42501";

export interface Target {
  readonly place: string;
  readonly schema: string;
  /** Whether the user named the schema. */
  readonly isNamed: boolean;
}

/** The schemas that hold a store, and the version of a component's tables in one. */
export async function versionIn(
  { query }: Queries,
  schema: string,
  component: string,
): Promise<{ stores: readonly string[]; version: number }> {
  const { stores } = (await query<Schemas>(SCHEMAS))[0]!;
  const sql = `SELECT version FROM ${quoted(schema)}.segno_versions WHERE component = $1`;
  const [row] = stores.includes(schema) ? await query<{ version: number }>(sql, component) : [];
  return { stores, version: row?.version ?? 0 };
}

/** Runs the scripts that are missing in one transaction. Tables that are up to date take no lock and no ownership. */
export async function migrate(
  database: Pick<PostgresDatabase, "query" | "transaction">,
  { place, schema, isNamed }: Target,
  component: string,
  scripts: readonly string[],
): Promise<void> {
  const versions = `${quoted(schema)}.segno_versions`;

  async function survey(queries: Queries): Promise<{ stores: readonly string[]; pending: readonly string[] }> {
    const { stores, version } = await versionIn(queries, schema, component);
    return { stores, pending: scriptsAfter(version, component, scripts) };
  }

  if ((await survey(database)).pending.length === 0) return;
  try {
    await database.transaction(async ({ query, script }) => {
      // Processes that start together take turns: even CREATE TABLE IF NOT EXISTS can collide.
      await query("SELECT pg_advisory_xact_lock(hashtext('segno_versions'))");
      const { stores, pending } = await survey({ query });
      if (pending.length === 0) return;
      if (!stores.includes(schema)) {
        // A process with another search_path may have come first.
        if (!isNamed) schemaAmong(place, { path: [schema], stores });
        // IF NOT EXISTS would need the right to make schemas even so.
        if ((await query("SELECT FROM pg_namespace WHERE nspname = $1", schema)).length === 0)
          await script(`CREATE SCHEMA ${quoted(schema)}`);
        await script(`CREATE TABLE ${versions} (component text PRIMARY KEY, version integer NOT NULL)`);
      }
      for (const text of pending) await script(text);
      const record = `INSERT INTO ${versions} VALUES ($1, $2) ON CONFLICT (component) DO UPDATE SET version = $2`;
      await query(record, component, scripts.length);
    });
  } catch (error) {
    if (stateOf(error) !== NO_PRIVILEGE) throw error;
    throw needsMigration(place, component, schema, (error as Error).cause as Error);
  }
}
