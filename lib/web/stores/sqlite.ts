import type { SqliteDatabase } from "../../store/internal.js";
import { firstVersion, type Statement, type Tables } from "./tables.js";

/** SQLite is for one server, so it needs no locks. The check of versions in `commit` still keeps a second from harm. */
export async function sqliteTables(database: SqliteDatabase): Promise<Tables> {
  await database.migrate("web", [firstVersion("blob")]);
  const run = <Row>([sql, ...values]: Statement): Row[] => database.all<Row>(sql.replaceAll("$", "?"), ...values);
  const nothing = async (): Promise<void> => {};
  return {
    query: async (...statement) => run(statement),
    commit: async ([first, ...rest]) =>
      database.transaction(() => run(first!).length > 0 && (rest.forEach((statement) => run(statement)), true)),
    lock: nothing,
    unlock: nothing,
    tidy: nothing,
    close: nothing,
  };
}
