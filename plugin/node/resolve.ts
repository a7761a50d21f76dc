// What to try when Node finds no file for a name, for both of its module systems.

/** The files that TypeScript would try for a relative import that names none. */
export function candidatesFor(specifier: string): string[] {
  if (!/^(\.\.?\/|\/|file:)/.test(specifier)) return [];
  if (/\.[cm]?jsx?$/.test(specifier)) return [specifier.replace(/js(x?)$/, "ts$1"), specifier.replace(/js$/, "tsx")];
  return ["", "/index"].flatMap((base) => [".ts", ".tsx", ".js"].map((extension) => specifier + base + extension));
}

/** A file outside any project that has segno installed gets this copy. */
export const isOwnPackage = (specifier: string): boolean => specifier === "segno" || specifier.startsWith("segno/");

export interface Attempt {
  readonly specifier: string;
  readonly parentURL: string | undefined;
}

const NOT_FOUND = new Set(["ERR_MODULE_NOT_FOUND", "ERR_UNSUPPORTED_DIR_IMPORT"]);

/** The imports to try, in order, in place of one that failed with this error. */
export function attemptsAfter(error: unknown, specifier: string, parentURL: string | undefined): Attempt[] {
  if (!NOT_FOUND.has((error as { code: string }).code)) return [];
  if (isOwnPackage(specifier)) return [{ specifier, parentURL: import.meta.url }];
  return candidatesFor(specifier).map((candidate) => ({ specifier: candidate, parentURL }));
}
