// libsql keeps a connection open until its last statement is collected. So the file is attached to an empty database in
// memory, from which it can be detached at once. SQLite finds tables there by their bare names.
import { pathToFileURL } from "node:url";
import { type Adapter, BUSY_TIMEOUT } from "./driver.js";

/** The places where SQL would otherwise mean the empty database. */
const inFile = (sql: string): string =>
  sql
    .replace(/\b(PRAGMA|CREATE (UNIQUE )?(TABLE|INDEX|VIEW|TRIGGER)( IF NOT EXISTS)?)\s+/g, "$1 store.")
    .replace(/\bsqlite_schema\b/g, "store.$&")
    .replace(/^VACUUM\b/, "$& store");

export async function loadLibsql(): Promise<Adapter> {
  // With a `catch`, esbuild bundles a program that lacks the package.
  const { default: Database } = await import("libsql").catch((error) => Promise.reject(error));
  return {
    open(path, isReadOnly) {
      const database = new Database(":memory:");
      const isFile = path !== ":memory:";
      const translated = isFile ? inFile : String;
      if (isFile) {
        const name = isReadOnly ? `${pathToFileURL(path).href}?mode=ro` : path;
        // With room for no table, one that `inFile` missed is an error, and is not kept in memory in silence.
        database.exec(`PRAGMA main.max_page_count = 1; PRAGMA busy_timeout = ${BUSY_TIMEOUT}`);
        database.exec(`ATTACH '${name.replaceAll("'", "''")}' AS store`);
      }
      return {
        exec: (sql) => void database.exec(translated(sql)),
        prepare(sql) {
          const statement = database.prepare(translated(sql));
          const givesRows = statement.columns().length > 0;
          return {
            all: (values) => statement.all(values),
            // Its own `run` stops at the first row, and leaves the statement in progress.
            run: (values) => (givesRows ? statement.all(values).length : statement.run(values).changes),
          };
        },
        close() {
          if (database.inTransaction) database.exec("ROLLBACK");
          if (isFile) database.exec("DETACH store");
          database.close();
        },
      };
    },
  };
}
