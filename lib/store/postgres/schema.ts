// Which schema holds a store's tables.
import { schemaUnclear } from "./errors.js";

export const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** The catalogue shows every schema, even one that the role may not use. */
export const SCHEMAS = `SELECT to_json(current_schemas(false)) AS path, to_json(ARRAY(
  SELECT nspname FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
  WHERE relname = 'segno_versions' AND relpersistence <> 't' ORDER BY 1
)) AS stores`;

export interface Schemas {
  /** Those of `search_path` that exist, and that the role may use. */
  readonly path: readonly string[];
  /** Those that hold a store. */
  readonly stores: readonly string[];
}

/** The schema of a store that names none. It is a new one only if the database has no store at all. */
export function schemaAmong(place: string, { path, stores }: Schemas): string {
  const schema = stores.length === 0 ? path[0] : path.find((name) => stores.includes(name));
  if (schema === undefined) throw schemaUnclear(place, stores.map(quoted));
  return schema;
}
