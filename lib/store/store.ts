// A store, and the sharing of its database:
//
//   const database = await connect(store);
//   if (database.kind !== "memory") await database.migrate("web", [firstVersion, secondVersion]);
//   …
//   await database.close();
//
// All who connect to one store share one connection or pool. It closes with the last of them, and can open again.
import { badArgument } from "../shared/checks.js";
import type { Database } from "./database.js";

/** Where runs and conversations are kept. Making one opens nothing: whoever is given it opens it, and closes it. */
export class Store {
  readonly kind: "memory" | "sqlite" | "postgres";
  /** @internal */
  readonly open: () => Promise<Database>;

  /** @internal */
  constructor(kind: Store["kind"], open: () => Promise<Database>) {
    this.kind = kind;
    this.open = open;
  }
}

interface Shared {
  readonly database: Promise<Database>;
  users: number;
}

const opened = new WeakMap<Store, Shared>();

/** Opens the store's database, or joins those who have it open. Close the result when done. */
export async function connect(store: Store): Promise<Database> {
  if (!(store instanceof Store))
    throw badArgument("store", "the result of memoryStore(), sqliteStore(path) or postgresStore(url)", store);
  const shared = opened.get(store) ?? { database: store.open(), users: 0 };
  opened.set(store, shared);
  shared.users++;
  const leave = (): boolean => --shared.users === 0 && opened.delete(store);
  try {
    const database = await shared.database;
    let closed: Promise<void> | undefined;
    const close = (): Promise<void> => (closed ??= leave() ? database.close() : Promise.resolve());
    return database.kind === "postgres" ? database.share(close) : { ...database, close };
  } catch (error) {
    leave();
    throw error;
  }
}
