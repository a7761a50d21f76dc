// Connects the pipeline to Babel.
import { SourceMap, type SourceMapPayload } from "node:module";
import type * as babel from "@babel/core";
import type * as t from "@babel/types";
import { nameClasses } from "./class-names.js";
import { Compilation, type Host } from "./compilation.js";
import { expandImports } from "./imports.js";
import { type ModuleId, moduleIdOf } from "./module-id.js";
import { nativesFor } from "./natives.js";
import { checkOptions, type Options } from "./options.js";
import { refuseUtf16 } from "./node/source.js";
import { compile, type PassName } from "./pipeline.js";

interface State extends babel.PluginPass {
  unnamed: Set<t.Node>;
}

interface Observers {
  readonly afterPass?: (name: PassName, cx: Compilation) => void;
  readonly warn?: (message: string) => void;
  /** Hears that a file has changed, even if it has no mark. */
  readonly onNamedClass?: () => void;
}

export function createPlugin(
  api: typeof babel,
  given: Options,
  { afterPass, onNamedClass, warn = (message) => console.warn(message) }: Observers = {},
): babel.PluginObj<State> & { name: string; parserOverride: unknown } {
  const options = checkOptions(given);
  return {
    name: "segno",
    parserOverride: (code: string) => refuseUtf16(code),
    visitor: {
      Program: {
        enter(path, state) {
          if (nameClasses(api, path, state.file.code, state.filename)) onNamedClass?.();
          state.unnamed = expandImports(api, path, options);
        },
        // By now the presets have turned TypeScript and JSX into JavaScript.
        exit(path, state) {
          if (!compile(new Compilation(path.node, hostFor(api, path, state, options, warn)), afterPass)) return;
          if (state.file.opts.plugins?.length === 1 && state.file.opts.presets?.length === 0) return;
          // Other plugins must see the generated code, and the scopes as they are now.
          path.scope.crawl();
          for (const statement of path.get("body")) path.requeue(statement);
        },
      },
    },
  };
}

function nativeTest(api: typeof babel, { isNative, all }: Options, file: string | undefined): Host["isNative"] {
  if (isNative !== "infer") return (name, source) => isNative?.(name, source, file) === true;
  // Under `all`, a file needs no mark to be compiled.
  return all ? () => false : nativesFor(api, file);
}

function hostFor(
  api: typeof babel,
  program: babel.NodePath<t.Program>,
  { file, filename, unnamed }: State,
  options: Options,
  warn: (message: string) => void,
): Host {
  const isScript = program.node.sourceType !== "module" || /\.c[jt]s$/.test(filename ?? "");
  const hasModuleSyntax = program.node.body.some(({ type }) => /^(Import|Export)/.test(type));
  const looksCommonJs = ["require", "module", "exports"].some((name) => program.scope.hasGlobal(name));
  const framed = (node: t.Node, message: string): Error => file.hub.buildError(node, message, SyntaxError);
  let module: ModuleId | undefined;
  let lines: SourceMap | undefined;
  const moduleId = (): ModuleId => (module ??= moduleIdOf(filename, file.code));
  return {
    all: options.all ?? false,
    lenient: options.lenient ?? false,
    isScript,
    usesRequire: !hasModuleSyntax && (isScript || looksCommonJs),
    unnamed,
    moduleId,
    sourceLine(line) {
      const { map } = moduleId();
      if (map === undefined) return line;
      const entry = (lines ??= new SourceMap(map as SourceMapPayload)).findEntry(line - 1, Infinity);
      return "originalLine" in entry ? entry.originalLine + 1 : line;
    },
    isNative: nativeTest(api, options, filename),
    error: (node, code, message) => Object.assign(framed(node, message), { code }),
    warn(node, message) {
      const place = `${filename ?? "(unnamed)"}:${node.loc?.start.line ?? 0}`;
      warn(`segno: warning: ${place}: ${framed(node, message).message}`);
    },
  };
}
