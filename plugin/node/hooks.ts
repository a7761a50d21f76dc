// The hooks for `import`.
import type { LoadHook, ResolveHook } from "node:module";
import { fileURLToPath } from "node:url";
import { candidatesFor, isOwnPackage, loadFile } from "./load.js";

const NOT_FOUND = new Set(["ERR_MODULE_NOT_FOUND", "ERR_UNSUPPORTED_DIR_IMPORT"]);

export const resolve: ResolveHook = async (specifier, context, next) => {
  try {
    return await next(specifier, context);
  } catch (error) {
    if (!NOT_FOUND.has((error as { code: string }).code)) throw error;
    if (isOwnPackage(specifier)) return next(specifier, { ...context, parentURL: import.meta.url });
    for (const candidate of candidatesFor(specifier)) {
      try {
        return await next(candidate, context);
      } catch {
        // The error to report is the one for the name that the user wrote.
      }
    }
    throw error;
  }
};

export const load: LoadHook = (url, context, next) => {
  const loaded = url.startsWith("file:") ? loadFile(fileURLToPath(url)) : null;
  if (loaded === null) return next(url, context);
  // With no source given, Node hands a CommonJS file to `require`, which has its own hook.
  return loaded.isModule
    ? { format: "module", source: loaded.code, shortCircuit: true }
    : { format: "commonjs", shortCircuit: true };
};
