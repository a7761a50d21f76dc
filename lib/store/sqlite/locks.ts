// When a process closes any descriptor of a file, POSIX drops all its locks on that file, and SQLite does not notice.
// Linux shows the locks of each descriptor in /proc. Other systems have no way to ask.
import { closeSync, openSync, readdirSync, readFileSync, readlinkSync, readSync } from "node:fs";

/** The last byte of the locks that SQLite keeps while it has a database, or the index of its log, in use. */
export const DATABASE_LOCK = 0x4000_01ff;
export const INDEX_LOCK = 128;

export interface LockWatch {
  isHeld(): boolean;
  close(): void;
}

/** Descriptors come and go while they are listed, and /proc may be missing or forbidden. */
function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** The descriptors that this process has on a file, as far as the system tells. */
export function descriptorsOf(path: string): string[] {
  const all = attempt(() => readdirSync("/proc/self/fd")) ?? [];
  return all.filter((descriptor) => attempt(() => readlinkSync(`/proc/self/fd/${descriptor}`)) === path);
}

const buffer = Buffer.alloc(2048);

/** Undefined if no such lock can be seen now. */
export function watchLock(path: string, lastByte: number): LockWatch | undefined {
  // A line ends with the file's device and inode, and the first and last byte.
  const lockOn = (file: string): RegExp => new RegExp(`^lock:.* (${file}) \\d+ ${lastByte}$`, "m");
  for (const descriptor of descriptorsOf(path)) {
    const info = `/proc/self/fdinfo/${descriptor}`;
    const file = lockOn("\\S+").exec(attempt(() => readFileSync(info, "latin1")) ?? "")?.[1];
    if (file === undefined) continue;
    const [lock, reader] = [lockOn(file), openSync(info, "r")];
    const read = (): string => buffer.toString("latin1", 0, readSync(reader, buffer, 0, buffer.length, 0));
    return { isHeld: () => lock.test(attempt(read) ?? ""), close: () => closeSync(reader) };
  }
  return undefined;
}
