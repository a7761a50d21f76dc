// The hooks for `require`.
import Module, { createRequire } from "node:module";
import { loadFile } from "./load.js";
import { candidatesFor, isOwnPackage } from "./resolve.js";

type Extension = (
  module: { _compile(code: string, filename: string, format?: string): void },
  filename: string,
) => void;

/** Older versions of Node have no public hook for `require`. These work alike on all. */
const internals = Module as unknown as {
  _extensions: Record<string, Extension>;
  _resolveFilename(this: unknown, specifier: string, ...rest: unknown[]): string;
};

export function hookRequire(): void {
  const { ".js": loadScript, ".mjs": loadModule } = internals._extensions;
  // Most versions of Node leave .mjs to the hook for .js. Node 20.19.0 and 22.12 do not.
  for (const extension of [".js", ".jsx", ".ts", ".tsx", ".cts", ".mts", ...(loadModule ? [".mjs"] : [])]) {
    const loadAsIs = extension === ".mjs" ? loadModule! : loadScript!;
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
}
