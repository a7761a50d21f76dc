// `node --import segno/register app.ts`
import Module, { createRequire, register } from "node:module";
import { candidatesFor, isOwnPackage, loadFile } from "./node/load.js";

type Extension = (
  module: { _compile(code: string, filename: string, format?: string): void },
  filename: string,
) => void;

/** Node 20 has no public hook for `require`. These are what every loader uses instead. */
const internals = Module as unknown as {
  _extensions: Record<string, Extension>;
  _resolveFilename(this: unknown, specifier: string, ...rest: unknown[]): string;
};

process.setSourceMapsEnabled(true);
register("./node/hooks.js", import.meta.url);

const loadAsIs = internals._extensions[".js"]!;
for (const extension of [".js", ".jsx", ".ts", ".tsx", ".cts", ".mts"]) {
  internals._extensions[extension] = (module, filename) => {
    const loaded = loadFile(filename);
    if (loaded === null) loadAsIs(module, filename);
    else module._compile(loaded.code, filename, loaded.isModule ? "module" : "commonjs");
  };
}

const resolveAsIs = internals._resolveFilename;
internals._resolveFilename = function (specifier, ...rest) {
  try {
    return resolveAsIs.call(this, specifier, ...rest);
  } catch (error) {
    const parent = rest[0] as { filename?: string } | undefined;
    if (isOwnPackage(specifier) && parent?.filename !== import.meta.filename)
      return createRequire(import.meta.url).resolve(specifier);
    for (const candidate of candidatesFor(specifier)) {
      try {
        return resolveAsIs.call(this, candidate, ...rest);
      } catch {
        // The error to report is the one for the name that the user wrote.
      }
    }
    throw error;
  }
};
