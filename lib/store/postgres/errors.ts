import { SegnoError } from "segno";

/** The URL without its password or parameters, for messages. */
export function placeOf(url: string): string {
  if (!URL.canParse(url)) return "in PostgreSQL";
  const { host, pathname } = new URL(url);
  return `at ${host}${pathname}`;
}

/** The SQLSTATE behind a `SEGNO_STORE_FAILED`. */
export const stateOf = (error: unknown): unknown => (error as { cause?: { code?: unknown } } | undefined)?.cause?.code;

export const unsuitable = (place: string, cause: string, remedy: string): SegnoError =>
  new SegnoError("SEGNO_STORE_UNSUITABLE", `The database ${place} cannot be a store: ${cause}. ${remedy}`);

export function schemaUnclear(place: string, stores: readonly string[]): SegnoError {
  const cause =
    stores.length === 0
      ? "has no schema on search_path that this role may use"
      : `has Segno's tables in ${stores.join(" and ")}, which this role's search_path does not reach`;
  return new SegnoError(
    "SEGNO_STORE_SCHEMA",
    `The database ${place} ${cause}. Nothing was changed. Name the schema to use or to make, with ` +
      "postgresStore(url, { schema }) or --schema, and see that the role has USAGE on it.",
  );
}

export function needsMigration(place: string, component: string, schema: string, cause: Error): SegnoError {
  const word = /^\w+$/.test(schema) ? schema : `'${schema.replaceAll("'", "'\\''")}'`;
  return new SegnoError(
    "SEGNO_STORE_NEEDS_MIGRATION",
    `The store ${place} needs its ${component} tables installed or upgraded, and this role may not do that: ` +
      `${cause.message}. Nothing was changed. As the role that owns them, or is to, run: ` +
      `segno flows migrate --store URL --schema ${word}`,
    { cause },
  );
}
