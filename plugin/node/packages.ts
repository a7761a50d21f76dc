import { existsSync, readFileSync } from "node:fs";
import path from "node:path";

/** The nearest file with this name in the folders above `file`. */
export function findUp(file: string, name: string): string | null {
  for (let folder = path.dirname(file); ; folder = path.dirname(folder)) {
    if (existsSync(path.join(folder, name))) return path.join(folder, name);
    if (folder === path.dirname(folder)) return null;
  }
}

export interface Package {
  readonly folder: string;
  readonly name?: string;
  readonly type?: string;
}

export function packageOf(file: string): Package | null {
  const manifest = findUp(file, "package.json");
  if (manifest === null) return null;
  const folder = path.dirname(manifest);
  try {
    const { name, type } = JSON.parse(readFileSync(manifest, "utf8").replace(/^\uFEFF/, "")) as Package;
    return { folder, name, type };
  } catch {
    // Whatever loads the file reports a broken manifest better than the compiler can.
    return { folder };
  }
}

/** A pragma in the file decides. Otherwise `jsxImportSource` in the nearest tsconfig.json does, or else React. */
export function jsxOptions(code: string, filename: string): object {
  if (/@jsx\s/.test(code)) return { runtime: "classic" };
  const importSource = /"jsxImportSource"\s*:\s*"([^"]+)"/.exec(tsconfigOf(filename))?.[1];
  return { runtime: "automatic", importSource: importSource ?? "react" };
}

/** TypeScript's older decorators mean something else than the standard's, so they must not be compiled as those. */
export function hasLegacyDecorators(filename: string): boolean {
  return /^\s*[^/\n]*"experimentalDecorators"\s*:\s*true/m.test(tsconfigOf(filename));
}

function tsconfigOf(filename: string): string {
  const config = findUp(filename, "tsconfig.json");
  return config === null ? "" : readFileSync(config, "utf8");
}
