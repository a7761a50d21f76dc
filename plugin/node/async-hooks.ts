// The hooks for `import` that run on a thread of their own, for `module.register`.
import type { LoadHook, ResolveHook } from "node:module";
import { fileURLToPath } from "node:url";
import { loadFileAsync } from "./load.js";
import { attemptsAfter } from "./resolve.js";

export const resolve: ResolveHook = async (specifier, context, next) => {
  try {
    return await next(specifier, context);
  } catch (error) {
    for (const attempt of attemptsAfter(error, specifier, context.parentURL)) {
      try {
        return await next(attempt.specifier, { ...context, parentURL: attempt.parentURL });
      } catch {
        // The error to report is the one for the name that the user wrote.
      }
    }
    throw error;
  }
};

export const load: LoadHook = async (url, context, next) => {
  const loaded = url.startsWith("file:") ? await loadFileAsync(fileURLToPath(url)) : null;
  if (loaded === null) return next(url, context);
  // With no source given, Node hands a CommonJS file to `require`, which has its own hook.
  return loaded.isModule
    ? { format: "module", source: loaded.code, shortCircuit: true }
    : { format: "commonjs", shortCircuit: true };
};
