// The name that snapshots and stack traces know a file by. It is the same in every checkout, and in every build.
import path from "node:path";
import { withoutExtension } from "../runtime/format.js";
import { configuredSourceOf, isInside, mappedSourceOf, outputsOf } from "./node/builds.js";
import { type Package, packageOf } from "./node/packages.js";

export interface ModuleId {
  /** The package's name and the path of the source in it. */
  readonly id: string;
  /** The ids of the source's outputs, without extensions. A snapshot may know the module by one of these. */
  readonly aliases: readonly string[];
  /** The source map that leads from the file to that source. */
  readonly map?: object | undefined;
}

/** A file in no package goes by its own name. */
function idOf(file: string): string {
  const owner = packageOf(file);
  if (owner === null) return path.basename(file);
  const steps = path.relative(owner.folder, file).split(path.sep);
  return [...(owner.name === undefined ? [] : [owner.name]), ...steps].join("/");
}

/** An output folder may have a package.json that only sets `type`. */
function projectOf(file: string): Package | null {
  const owner = packageOf(file);
  if (owner === null || owner.name !== undefined || owner.folder === path.dirname(owner.folder)) return owner;
  return packageOf(owner.folder) ?? owner;
}

export function moduleIdOf(file: string | null | undefined, code: string): ModuleId {
  if (!file) return { id: "(unnamed)", aliases: [] };
  const top = projectOf(file)?.folder;
  if (top === undefined) return { id: idOf(file), aliases: [] };
  const mayBeBuilt = /\.[cm]?jsx?$/.test(file);
  const found = mayBeBuilt ? mappedSourceOf(file, code) : undefined;
  const mapped = found && found.source !== file && isInside(top, found.source) ? found : undefined;
  const source = mapped?.source ?? (mayBeBuilt ? configuredSourceOf(file, top) : undefined) ?? file;
  const id = idOf(source);
  const aliases = new Set([file, ...outputsOf(source, top)].map((output) => withoutExtension(idOf(output))));
  aliases.delete(withoutExtension(id));
  return { id, aliases: [...aliases], map: mapped?.map };
}
