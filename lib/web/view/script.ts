import { registerClass } from "segno";
import { badArgument } from "../../shared/checks.js";
import { Ref, signalOf } from "../kernel/ref.js";
import { literal } from "./escape.js";

/** Code for the browser, as `js` makes it. */
export class Script {
  readonly code: string;

  /** @internal */
  constructor(code: string) {
    this.code = code;
  }
}

export const expressionOf = (value: unknown): string =>
  value instanceof Script ? value.code : value instanceof Ref ? `$${signalOf(value)}` : literal(value);

/**
 * Code for `runScript`, a script element or a Datastar attribute. Each `${value}` becomes a literal, so text cannot
 * turn into code. A `${ref}` becomes the signal of the control that is bound to it.
 *
 * @example runScript(js`document.title = ${state.title}`)
 */
export function js(strings: TemplateStringsArray, ...values: unknown[]): Script {
  if (!Array.isArray(strings?.raw)) throw badArgument("js", "to be used as a tag, as in js`…`", strings);
  return new Script(String.raw(strings, ...values.map(expressionOf)));
}

registerClass(Script, "segno/web.Script");
