import type * as t from "@babel/types";

/** What a form gets, beside the arguments of the call that it expands. */
export interface FormContext {
  /** Babel's node builders. */
  readonly types: Omit<typeof t, "default">;
  /** Parses an expression in which each `%%name%%` is replaced by the node that `nodes` has for it. */
  expression(source: string, nodes?: Record<string, t.Node | t.Node[]>): t.Expression;
  /** An identifier that no other code in the file uses. */
  unique(hint: string): t.Identifier;
  /** An error with a code frame, to throw. */
  error(message: string): Error;
}

/** Expands a call at compile time: it gets the arguments unevaluated, and gives the expression to run. */
export type Form = (args: t.CallExpression["arguments"], context: FormContext) => t.Expression;

/** The plugin's options. */
export interface Options {
  /** Compile every function in the file, as if it began with `"use cps"`. */
  all?: boolean;
  /** Special forms, by the module that they are imported from and then by their exported name. */
  forms?: Record<string, Record<string, Form>>;
  /** For libraries: `strict` does not apply to the calls in this file, and they carry no text for error messages. */
  lenient?: boolean;
  /**
   * For libraries: whether the export `name` of `source`, as `file` imports it, is a native function. Calls to those
   * stay as they are written, so they cost nothing extra, and `override`, `forbid` and `strict` do not apply to them.
   * With `"infer"`, the plugin finds out by reading the files that are imported by a relative path.
   */
  isNative?: "infer" | ((name: string, source: string, file: string | undefined) => boolean);
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

const isForms = (value: unknown): boolean =>
  isObject(value) &&
  Object.values(value).every(
    (forms) => isObject(forms) && Object.values(forms).every((form) => typeof form === "function"),
  );

const RULES: Record<keyof Options, [test: (value: unknown) => boolean, expected: string]> = {
  all: [(value) => typeof value === "boolean", "true or false"],
  forms: [isForms, '{ "module": { exportedName: (args, context) => expression } }'],
  lenient: [(value) => typeof value === "boolean", "true or false"],
  isNative: [
    (value) => typeof value === "function" || value === "infer",
    'a function, (name, source, file) => boolean, or "infer"',
  ],
};

export function checkOptions(options: object): Options {
  for (const [name, value] of Object.entries(options)) {
    const rule = Object.hasOwn(RULES, name) ? RULES[name as keyof Options] : undefined;
    if (rule !== undefined && (value === undefined || rule[0](value))) continue;
    const problem = rule
      ? `The option "${name}" must be ${rule[1]}.`
      : `Unknown option "${name}". The options are ${Object.keys(RULES).join(", ")}.`;
    throw Object.assign(new TypeError(`segno: ${problem}\n\n${frameOf(options, name)}`), { code: "SEGNO_BAD_OPTION" });
  }
  return options;
}

/** The options as the user wrote them, with the bad one pointed out. Babel does not tell a plugin where they came from. */
function frameOf(options: object, bad: string): string {
  const shown = (value: unknown): string =>
    typeof value === "string" ? JSON.stringify(value) : isObject(value) ? "{ … }" : String(value).split("\n")[0]!;
  const lines = Object.entries(options).flatMap(([name, value]) =>
    name === bad
      ? [`> |   ${name}: ${shown(value)},`, `  |   ${"^".repeat(name.length)}`]
      : [`  |   ${name}: ${shown(value)},`],
  );
  return ["  | {", ...lines, "  | }"].join("\n");
}
