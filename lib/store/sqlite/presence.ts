// Every engine holds a shared lock on an empty file beside the database. The system drops a process's locks when it
// dies, so an engine that can lock the file for itself knows that it is alone.
import { isBusy, storeFailure } from "../errors.js";
import { BUSY_TIMEOUT, loadDriver } from "./database.js";

/** Calls `ifAlone` if no other engine has the database open, while none can open it. Gives the way to withdraw. */
export async function announce(path: string, ifAlone: () => void): Promise<() => void> {
  const Driver = await loadDriver();
  let lock: InstanceType<typeof Driver> | undefined;
  try {
    lock = new Driver(`${path}-engines`);
    try {
      lock.exec("PRAGMA busy_timeout = 0; PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE");
      ifAlone();
      lock.exec("ROLLBACK");
    } catch (error) {
      if (!isBusy(error)) throw error;
    }
    lock.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT}; BEGIN; SELECT count(*) FROM sqlite_schema`);
    return () => void lock!.close();
  } catch (error) {
    lock?.close();
    throw storeFailure(path, error);
  }
}
