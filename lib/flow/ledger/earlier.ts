// Reading tables of an earlier version as they are, so that looking at a store does not lock out the engines that run it.
import type { PostgresDatabase, SqliteDatabase } from "../../store/internal.js";
import { COMPONENT } from "./schema.js";

/** For each table, the columns that versions 2, 3 and so on added, with what they hold for an older row. */
const ADDED: Readonly<Record<string, readonly string[]>> = {
  segno_runs: ["0 AS deployment, '[]' AS misfits, NULL AS left_to", "0 AS last_split, '[]' AS undelivered"],
  segno_checkpoints: ["'' AS finished", "CAST(NULL AS bigint) AS size"],
};

/** Installs or upgrades the tables, unless they are only to be read. Gives what makes a query fit them as they then are. */
export async function prepareTables(
  database: SqliteDatabase | PostgresDatabase,
  scripts: readonly string[],
  isReadOnly: boolean,
): Promise<(sql: string) => string> {
  const version = isReadOnly ? await database.version(COMPONENT) : 0;
  if (version === 0 || version >= scripts.length) return (await database.migrate(COMPONENT, scripts), String);
  return (sql) =>
    sql.replace(
      /FROM (segno_runs|segno_checkpoints)\b/g,
      (_, table: string) => `FROM (SELECT *, ${ADDED[table]!.slice(version - 1).join(", ")} FROM ${table}) AS ${table}`,
    );
}
