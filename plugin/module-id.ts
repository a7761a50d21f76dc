import path from "node:path";
import { packageOf } from "./node/packages.js";

/**
 * The name that snapshots know a module by: its package's name and its path in that package, without the extension.
 * It is the same in every checkout. A file in no package goes by its own name.
 */
export function moduleIdOf(filename: string | null | undefined): string {
  if (!filename) return "(unnamed)";
  const file = filename.replace(/\.[cm]?[jt]sx?$/, "");
  const owner = packageOf(file);
  if (owner === null) return path.basename(file);
  return [...(owner.name === undefined ? [] : [owner.name]), ...path.relative(owner.folder, file).split(path.sep)].join(
    "/",
  );
}
