import { SegnoError } from "segno";

/** The scripts that tables at `version` still need. */
export function scriptsAfter(version: number, component: string, scripts: readonly string[]): readonly string[] {
  if (version <= scripts.length) return scripts.slice(version);
  throw new SegnoError(
    "SEGNO_STORE_TOO_NEW",
    `This store's ${component} tables are at version ${version}, and this release of segno knows only up to ` +
      `${scripts.length}. Nothing was changed. Upgrade segno.`,
  );
}
