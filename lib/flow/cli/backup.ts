import { SegnoError } from "segno";
import type { Store } from "../../store/index.js";
import { connect, type SqliteDatabase } from "../../store/internal.js";
import { backUp } from "../../store/sqlite/backup.js";
import type { Command } from "./commands.js";

/** A command that gets no engine, since opening one upgrades the store. */
export interface StoreCommand extends Omit<Command, "run"> {
  runOnStore(store: Store, operands: string[]): ReturnType<Command["run"]>;
}

export const backup: StoreCommand = {
  usage: "FILE",
  summary: "Copy a SQLite store, which may be in use, to a new file.",
  operands: [1, 1],
  flags: [],
  async runOnStore(store, [file]) {
    if (store.kind !== "sqlite")
      throw new SegnoError(
        "SEGNO_BACKUP_UNSUPPORTED",
        "This command copies SQLite stores. For PostgreSQL, use pg_dump.",
      );
    const database = (await connect(store)) as SqliteDatabase;
    try {
      const bytes = backUp(database, file!);
      return { data: { file, bytes }, text: `Wrote ${file}, ${bytes} bytes.` };
    } finally {
      await database.close();
    }
  },
};
