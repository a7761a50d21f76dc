// The choice of a driver.
import { SegnoError } from "segno";
import { loadBetterSqlite } from "./better-sqlite3.js";
import type { Adapter, Driver, DriverName } from "./driver.js";
import { loadLibsql } from "./libsql.js";
import { loadNodeSqlite } from "./node.js";

/** In the order of preference. */
const LOADERS: Readonly<Record<DriverName, () => Promise<Adapter>>> = {
  "node:sqlite": loadNodeSqlite,
  "better-sqlite3": loadBetterSqlite,
  libsql: loadLibsql,
};

export const DRIVER_NAMES = Object.keys(LOADERS) as DriverName[];

/** The fix came in 3.51.3, and was carried back to 3.50.7 and 3.44.6. */
export function hasWalResetFix(version: string): boolean {
  const [, minor = 0, patch = 0] = version.split(".").map(Number);
  return minor > 51 || patch >= ({ 51: 3, 50: 7, 44: 6 }[minor] ?? Infinity);
}

/** Opening a database also shows that the driver's native code fits this Node. */
async function load(name: DriverName): Promise<Driver> {
  const { open } = await LOADERS[name]();
  const handle = open(":memory:", false);
  const [row] = handle.prepare("SELECT sqlite_version() AS version").all([]) as [{ version: string }];
  handle.close();
  return { name, open, hasWalResetFix: hasWalResetFix(row.version) };
}

const loaded = new Map<DriverName, Promise<Driver>>();

function noDriver(failures: Map<DriverName, Error>, wanted: DriverName | undefined): SegnoError {
  const reasons = Array.from(failures, ([name, error]) => {
    const isMissing = (error as { code?: string }).code === "ERR_MODULE_NOT_FOUND";
    return `${name}: ${isMissing ? "not installed" : error.message.split("\n")[0]}`;
  });
  const remedy =
    wanted === "node:sqlite"
      ? "Use Node 22.13 or later"
      : `Run "npm install ${wanted === "libsql" ? wanted : "better-sqlite3@12"}"`;
  const message = `sqliteStore found no driver that loads (${reasons.join("; ")}). ${remedy}.`;
  return new SegnoError("SEGNO_MISSING_PEER", message, { cause: new AggregateError(failures.values()) });
}

/** The first with the WAL-reset fix. Failing that the last, so that a program that has libsql stays with it. */
export async function chooseDriver(wanted?: DriverName): Promise<Driver> {
  const failures = new Map<DriverName, Error>();
  let driver: Driver | undefined;
  for (const name of wanted === undefined ? DRIVER_NAMES : [wanted]) {
    if (!loaded.has(name)) loaded.set(name, load(name));
    try {
      driver = await loaded.get(name)!;
      if (driver.hasWalResetFix) break;
    } catch (error) {
      failures.set(name, error as Error);
    }
  }
  if (driver === undefined) throw noDriver(failures, wanted);
  return driver;
}
