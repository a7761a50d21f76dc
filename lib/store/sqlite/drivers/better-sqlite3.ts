import { createRequire } from "node:module";
import { type Adapter, BUSY_TIMEOUT } from "./driver.js";

/** On Node 20, versions after 12 do not throw: they crash the process. */
function refuseIfFatal(): void {
  if (parseInt(process.versions.node) >= 22) return;
  let version: string;
  try {
    ({ version } = createRequire(import.meta.url)("better-sqlite3/package.json") as { version: string });
  } catch {
    // It is missing, which the import tells, or it is part of a bundle.
    return;
  }
  if (parseInt(version) > 12) throw new Error(`version ${version} needs Node 22`);
}

export async function loadBetterSqlite(): Promise<Adapter> {
  refuseIfFatal();
  // With a `catch`, esbuild bundles a program that lacks the package.
  const { default: Database } = await import("better-sqlite3").catch((error) => Promise.reject(error));
  return {
    open(path, readonly) {
      const database = new Database(path, { readonly, timeout: BUSY_TIMEOUT });
      return {
        exec: (sql) => void database.exec(sql),
        prepare(sql) {
          const statement = database.prepare(sql);
          return {
            all: (values) => (statement.reader ? statement.all(values) : (statement.run(values), [])),
            run: (values) => statement.run(values).changes,
          };
        },
        close: () => void database.close(),
      };
    },
  };
}
