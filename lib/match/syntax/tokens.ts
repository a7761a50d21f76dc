import { SegnoError } from "segno";
import { NAME, SIGILS } from "./nodes.js";

/** The text of a pattern could not be read. The message shows the line, with a mark under the place. */
export class PatternSyntaxError extends SegnoError {
  /** The offset in the text, from 0. A template's `${…}` counts as four characters. */
  readonly position: number;
  /** These two count from 1. */
  readonly line: number;
  readonly column: number;

  constructor(problem: string, text: string, position: number) {
    const lines = text.slice(0, position).split("\n");
    const before = lines.at(-1)!;
    const shown = before.slice(-60).replaceAll("\t", " ");
    const excerpt = `${shown}${text.slice(position, position + 40).split("\n")[0]}\n  ${" ".repeat(shown.length)}^`;
    super("SEGNO_PATTERN_SYNTAX", `${problem} At line ${lines.length}, column ${before.length + 1}:\n  ${excerpt}`);
    if (new.target === PatternSyntaxError) this.name = "PatternSyntaxError";
    this.position = position;
    this.line = lines.length;
    this.column = before.length + 1;
  }
}

export interface Token {
  readonly kind: keyof typeof LEXICON | "host" | "end";
  readonly text: string;
  readonly at: number;
  /** Of a host token. */
  readonly value?: unknown;
}

/** Stands in the text for each value of a template. */
export const HOLE = "${…}";

const BLANK = /[\s,]*/y;

/** The first that fits is taken. */
const LEXICON = {
  regex: /(?<=re\(\s*)\/(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\[\n])+\/[a-z]*/y,
  string: /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/y,
  number: /-?(?:Infinity|\d+n|(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d+)?)(?![\p{L}\p{N}_]|\.[\p{L}\d])/uy,
  repeat: new RegExp(String.raw`\.\.(?:\.|\d+|[?!*]${NAME.source})?`, "uy"),
  named: new RegExp(`[?!*%~]${NAME.source}`, "uy"),
  mark: /[[\](){}.&:]/y,
  word: /(?!\$\{)[\p{L}_$][\p{L}\p{N}_$/-]*|!=+|[-+*/%<>=^|]+/uy,
};

const KINDS = Object.keys(LEXICON) as (keyof typeof LEXICON)[];

function matchAt(regex: RegExp, text: string, at: number): string | undefined {
  regex.lastIndex = at;
  return regex.exec(text)?.[0];
}

function tokenAt(text: string, at: number): Token | undefined {
  for (const kind of KINDS) {
    const found = matchAt(LEXICON[kind], text, at);
    if (found !== undefined) return { kind, text: found, at };
  }
  return undefined;
}

/** `holes` has the values of a template, by their offsets in `text`. */
export function tokenize(text: string, holes: ReadonlyMap<number, unknown>): Token[] {
  const tokens: Token[] = [];
  const unseen = new Set(holes.keys());
  for (let at = 0; (at += matchAt(BLANK, text, at)!.length) < text.length;) {
    const token = unseen.delete(at)
      ? { kind: "host" as const, text: HOLE, at, value: holes.get(at) }
      : tokenAt(text, at);
    if (token === undefined) {
      const character = String.fromCodePoint(text.codePointAt(at)!);
      if (`"'`.includes(character)) throw new PatternSyntaxError("This string is never closed.", text, at);
      const problem = "?!~".includes(character) ? "needs a name after it" : "starts nothing here. Put text in quotes";
      throw new PatternSyntaxError(`"${character}" ${problem}.`, text, at);
    }
    tokens.push(token);
    at += token.text.length;
  }
  for (const at of unseen) {
    throw new PatternSyntaxError("A value cannot be part of a string or a regex. Pass the whole as a value.", text, at);
  }
  return [...tokens, { kind: "end", text: "", at: text.length }];
}

/** Which kind of wildcard, variable or reference `text` is, if it is one: `formOf("!xs")` is `"memory"`. */
export function formOf(text: string): keyof typeof SIGILS | "wildcard" | undefined {
  if (typeof text !== "string" || tokenAt(text, 0)?.text !== text) return undefined;
  if (text.startsWith("_")) return "wildcard";
  const forms = Object.keys(SIGILS) as (keyof typeof SIGILS)[];
  return matchAt(LEXICON.named, text, 0) === undefined ? undefined : forms.find((form) => SIGILS[form] === text[0]);
}

const ESCAPES: Readonly<Record<string, string>> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v", 0: "\0" };

/** The string that a quoted token stands for. It throws a `RangeError` for a bad `\u` or `\x`. */
export function unquote(token: string): string {
  return token
    .slice(1, -1)
    .replace(/\\(?:u\{([\da-fA-F]+)\}|u([\da-fA-F]{4})|x([\da-fA-F]{2})|(.))/g, (_, ...groups) => {
      const [long, unit, byte, letter] = groups as (string | undefined)[];
      if (letter === "u" || letter === "x") throw new RangeError(`\\${letter} needs hexadecimal digits after it`);
      return letter === undefined
        ? String.fromCodePoint(parseInt((long ?? unit ?? byte)!, 16))
        : (ESCAPES[letter] ?? letter);
    });
}
