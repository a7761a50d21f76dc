// Compiles one file with the plugin and what TypeScript and JSX need. The loader, the command line and the bundler
// adapter all come here. No Babel configuration file is read.
import { createRequire } from "node:module";
import type * as babel from "@babel/core";
import type { Compilation } from "./compilation.js";
import { hasLegacyDecorators, jsxOptions, packageOf } from "./node/packages.js";
import type { Options } from "./options.js";
import type { PassName } from "./pipeline.js";
import { createPlugin } from "./plugin.js";

const require = createRequire(import.meta.url);

export interface Request {
  readonly options?: Options;
  /** Whether to compile JSX, or to leave it for a bundler. */
  readonly jsx: "compile" | "preserve";
  readonly sourceMaps: "inline" | boolean;
  readonly afterPass?: (name: PassName, cx: Compilation) => void;
  readonly warn?: (message: string) => void;
}

export interface Transformed {
  readonly code: string;
  readonly map: babel.BabelFileResult["map"];
  readonly isModule: boolean;
  /** Whether it had any function to compile, or any class to name. */
  readonly wasMarked: boolean;
}

export function transformFile(code: string, filename: string, request: Request): Transformed {
  try {
    return transformWith([], code, filename, request);
  } catch (error) {
    // The plugin for decorators is slow to load, so only a file that turns out to have some gets it.
    const { missingPlugin } = error as { missingPlugin?: unknown };
    if (!String(missingPlugin).startsWith("decorator") || hasLegacyDecorators(filename)) throw error;
    return transformWith(
      [[require("@babel/plugin-proposal-decorators"), { version: "2023-11" }]],
      code,
      filename,
      request,
    );
  }
}

function transformWith(extra: babel.PluginItem[], code: string, filename: string, request: Request): Transformed {
  let wasMarked = false;
  let isModule = false;
  const afterPass = (name: PassName, cx: Compilation): void => {
    // The TypeScript preset turns the imports of a .cts file into CommonJS.
    isModule = cx.program.sourceType === "module" && !filename.endsWith(".cts");
    wasMarked ||= name === "emit";
    request.afterPass?.(name, cx);
  };
  const onNamedClass = (): void => void (wasMarked = true);
  const plugins: babel.PluginItem[] = [
    (api: typeof babel) => createPlugin(api, request.options ?? {}, { afterPass, onNamedClass, warn: request.warn }),
    ...extra,
  ];
  const hasJsx = /\.[jt]sx$/.test(filename);
  if (hasJsx && request.jsx === "compile")
    plugins.push([require("@babel/plugin-transform-react-jsx"), jsxOptions(code, filename)]);
  const isTypeScript = /\.[cm]?tsx?$/.test(filename);
  const result = (require("@babel/core") as typeof babel).transformSync(code, {
    filename,
    configFile: false,
    babelrc: false,
    browserslistConfigFile: false,
    compact: false,
    sourceType: sourceTypeOf(filename),
    sourceMaps: request.sourceMaps,
    parserOpts: { allowReturnOutsideFunction: !isTypeScript, plugins: hasJsx ? ["jsx"] : [] },
    presets: isTypeScript ? [[require("@babel/preset-typescript"), { allowDeclareFields: true }]] : [],
    plugins,
  })!;
  return { code: result.code!, map: result.map, isModule, wasMarked };
}

function sourceTypeOf(filename: string): "module" | "script" | "unambiguous" {
  if (filename.endsWith(".cjs")) return "script";
  if (filename.endsWith(".cts")) return "unambiguous";
  return /\.(m[jt]s|[jt]sx)$/.test(filename) || packageOf(filename)?.type === "module" ? "module" : "unambiguous";
}
