// The hooks for `import` that run on the program's thread, for `module.registerHooks`.
import type { LoadFnOutput, LoadHookContext, ResolveFnOutput, ResolveHookContext } from "node:module";
import { fileURLToPath } from "node:url";
import { ownCopyOf } from "./compiler.js";
import { loadFile } from "./load.js";
import { attemptsAfter } from "./resolve.js";

type Hook<Context, Output> = (
  name: string,
  context: Context,
  next: (name: string, context: Context) => Output,
) => Output;

/** Node calls these hooks for `require` too, which has its own. */
const isImport = ({ conditions }: { conditions: string[] }): boolean => conditions.includes("import");

export const resolve: Hook<ResolveHookContext, ResolveFnOutput> = (specifier, context, next) => {
  try {
    const resolved = next(specifier, context);
    return isImport(context) ? { ...resolved, url: ownCopyOf(resolved.url) } : resolved;
  } catch (error) {
    for (const attempt of attemptsAfter(error, specifier, context.parentURL)) {
      try {
        return next(attempt.specifier, { ...context, parentURL: attempt.parentURL });
      } catch {
        // The error to report is the one for the name that the user wrote.
      }
    }
    throw error;
  }
};

export const load: Hook<LoadHookContext, LoadFnOutput> = (url, context, next) => {
  const loaded = isImport(context) && url.startsWith("file:") ? loadFile(fileURLToPath(url)) : null;
  if (loaded === null) return next(url, context);
  // CommonJS that Node reads itself goes on to the hook for `require`. With our source it would get no `require.cache`.
  return loaded.isModule
    ? { format: "module", source: loaded.code, shortCircuit: true }
    : next(url, { ...context, format: "commonjs" });
};
