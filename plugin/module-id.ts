import path from "node:path";
import { packageOf } from "./node/packages.js";

/**
 * The name that snapshots and stack traces know a file by: its package's name and its path in that package.
 * It is the same in every checkout. A file in no package goes by its own name.
 */
export function moduleIdOf(filename: string | null | undefined): string {
  if (!filename) return "(unnamed)";
  const owner = packageOf(filename);
  if (owner === null) return path.basename(filename);
  return [
    ...(owner.name === undefined ? [] : [owner.name]),
    ...path.relative(owner.folder, filename).split(path.sep),
  ].join("/");
}
