// `segno/babel`.
import type * as babel from "@babel/core";
import { createPlugin } from "./plugin.js";
import type { Options } from "./options.js";

export type { Form, FormContext, Options } from "./options.js";

/** The Babel plugin that compiles functions marked `"use cps"`. */
export default function segno(api: object, options: Options = {}): { name: string; visitor: object } {
  return createPlugin(api as typeof babel, options);
}
