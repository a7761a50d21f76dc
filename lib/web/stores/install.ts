import type { Store } from "../../store/index.js";
import { connect } from "../../store/internal.js";
import { migratePostgres } from "./postgres.js";
import { sqliteTables } from "./sqlite.js";

/** Makes or upgrades the tables of conversations, as an app does when it opens. */
export async function installWeb(store: Store): Promise<void> {
  const database = await connect(store);
  try {
    if (database.kind === "postgres") await migratePostgres(database);
    else if (database.kind === "sqlite") await sqliteTables(database);
  } finally {
    await database.close();
  }
}
