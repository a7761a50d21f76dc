// The loader that `segno.webpack()` adds.
import type { Compile } from "./unplugin.js";

/** The parts of webpack's loader context that are used here. */
interface Context {
  readonly resourcePath: string;
  readonly _module?: { readonly type: string };
  getOptions(): { readonly compile: Compile };
  emitWarning(warning: Error): void;
  callback(error: null, code: string, map: unknown, meta?: unknown): void;
}

/** @internal */
export default function load(this: Context, source: string, map?: object | string | null, meta?: unknown): void {
  // A script that is imported as text or by URL is data.
  const isAsset = this["_module"]?.type.startsWith("asset");
  const warn = (message: string): void => this.emitWarning(new Error(message));
  const compiled = isAsset ? null : this.getOptions().compile(source, this.resourcePath, warn, map);
  if (compiled === null) this.callback(null, source, map, meta);
  else this.callback(null, compiled.code, { ...compiled.map, ...(map ? {} : { sources: [this.resourcePath] }) });
}
