import { Pattern, Syntax } from "./embedded.js";
import { isPrimitive, isVariable, type Node, type NodeOf, WILDCARD } from "./nodes.js";
import { type Operator, OPERATORS } from "./operators.js";
import { formOf, PatternSyntaxError, type Token, tokenize, unquote } from "./tokens.js";

/** Values, functions, patterns and syntax that the text of a pattern may name. */
export type Names = Readonly<Record<string, unknown>>;

const MAX_DEPTH = 200;

const KEYWORDS: Names = { true: true, false: false, null: null, undefined, NaN };

const variable = (text: string): Node => ({ tag: formOf(text), name: text.slice(1) }) as Node;

/** Recursive descent over the tokens of one text. */
export class Parser {
  private readonly text: string;
  private readonly tokens: readonly Token[];
  private readonly names: Names;
  private depth: number;
  private index = 0;

  constructor(text: string, holes: ReadonlyMap<number, unknown>, names: Names, depth = 0) {
    this.text = text;
    this.tokens = tokenize(text, holes);
    this.names = names;
    this.depth = depth;
  }

  whole(): Node {
    const node = this.pattern();
    if (this.next.kind !== "end") this.expected("the end of the pattern");
    return node;
  }

  private get next(): Token {
    return this.tokens[this.index]!;
  }

  private refuse(problem: string, { at }: Token): never {
    throw new PatternSyntaxError(problem, this.text, at);
  }

  private expected(what: string, token = this.next): never {
    return this.refuse(
      `Expected ${what}, but ${token.kind === "end" ? "the text ends" : `found ${token.text}`}.`,
      token,
    );
  }

  private skip(text: string): boolean {
    if (this.next.text !== text) return false;
    this.index++;
    return true;
  }

  private expect(text: string): void {
    if (!this.skip(text)) this.expected(`"${text}"`);
  }

  /** Reads while there is more before a closing bracket, a `&` or a `:as`. */
  private many<T>(read: () => T): T[] {
    const results: T[] = [];
    while (!["]", ")", "}", "&", ":", ""].includes(this.next.text)) results.push(read());
    return results;
  }

  private pattern(): Node {
    if (++this.depth > MAX_DEPTH) this.refuse(`Patterns and syntax may nest only ${MAX_DEPTH} deep.`, this.next);
    const token = this.tokens[this.index++]!;
    const node = this.startingWith(token);
    this.depth--;
    return node;
  }

  private startingWith(token: Token): Node {
    const { kind, text } = token;
    if (text === "[") return { tag: "array", items: this.sequence(), ...this.ending("]") };
    if (text === "(") return { tag: "list", items: this.sequence(), ...this.ending(")") };
    if (text === "{") return { tag: "object", entries: this.entries(), ...this.ending("}") };
    if (kind === "word") return this.word(token);
    if (kind === "host") return this.host(token, token.value);
    if (kind === "number")
      return { tag: "literal", value: text.endsWith("n") ? BigInt(text.slice(0, -1)) : Number(text) };
    if (kind === "string" || kind === "regex") return this.quoted(token);
    if (kind !== "named") return this.expected("a pattern", token);
    if (!text.startsWith("~")) return variable(text);
    if (Object.hasOwn(this.names, text.slice(1))) return this.host(token, this.names[text.slice(1)]);
    return this.refuse(`Nothing is named ${text.slice(1)}. Pass it, as in pattern(text, { ${text.slice(1)} }).`, token);
  }

  private quoted(token: Token): Node {
    const { kind, text } = token;
    const end = text.lastIndexOf("/");
    try {
      if (kind === "string") return { tag: "literal", value: unquote(text) };
      return { tag: "value", value: new RegExp(text.slice(1, end), text.slice(end + 1)) };
    } catch (error) {
      return this.refuse(`${(error as Error).message}.`, token);
    }
  }

  /** Skips `bracket` if it follows `token` with no space. */
  private opens(token: Token, bracket: string): boolean {
    return this.next.at === token.at + token.text.length && this.skip(bracket);
  }

  private host(token: Token, value: unknown): Node {
    if (value instanceof Syntax) {
      if (!this.opens(token, "(")) this.expected(`"(" straight after ${token.text}`);
      return this.call(token, { arity: value.arity, build: (operands) => this.expand(token, value, operands) });
    }
    if (value instanceof Pattern) return value.tree;
    return isPrimitive(value) ? { tag: "literal", value } : { tag: "value", value };
  }

  private word(token: Token): Node {
    const { text } = token;
    const isNamed = Object.hasOwn(this.names, text);
    if (text === "Set" && this.opens(token, "{")) {
      return { tag: "set", items: this.many(() => this.pattern()), ...this.ending("}") };
    }
    if (text === "Map" && this.opens(token, "{")) return { tag: "map", entries: this.entries(), ...this.ending("}") };
    if (!(isNamed && this.names[text] instanceof Syntax) && this.opens(token, "(")) return this.operator(token);
    if (Object.hasOwn(KEYWORDS, text)) return this.host(token, KEYWORDS[text]);
    if (formOf(text) === "wildcard") return WILDCARD;
    return this.host(token, isNamed ? this.names[text] : text);
  }

  private operator(token: Token): Node {
    if (Object.hasOwn(OPERATORS, token.text)) return this.call(token, OPERATORS[token.text]!);
    if (token.text !== "scan" && token.text !== "with") {
      const known = [...Object.keys(OPERATORS), "scan", "with"].join(", ");
      this.refuse(`There is no operator ${token.text}. Use one of ${known}, or make one with syntax.`, token);
    }
    const node: Node =
      token.text === "scan"
        ? { tag: "scan", items: this.sequence() }
        : { tag: "with", definitions: this.definitions(), body: this.pattern() };
    this.expect(")");
    return node;
  }

  private call(token: Token, { arity: [least, most], build }: Operator): Node {
    const starts: Token[] = [];
    const operands = this.many(() => (starts.push(this.next), this.pattern()));
    this.expect(")");
    if (operands.length < least || operands.length > most) {
      const range = least === most ? least : most === Infinity ? `at least ${least}` : `${least} to ${most}`;
      this.refuse(`The number of operands of ${token.text} must be ${range}, but is ${operands.length}.`, token);
    }
    return build(operands, (at, what) => this.refuse(`Here ${token.text} needs ${what}.`, starts[at]!));
  }

  private expand(token: Token, { expand }: Syntax, operands: Node[]): Node {
    const result = expand(...operands.map((operand) => new Pattern(operand)));
    if (result instanceof Pattern) return result.tree;
    if (typeof result === "string") return new Parser(result, new Map(), this.names, this.depth).whole();
    return this.refuse(`The function of ${token.text} must return a pattern, or the text of one.`, token);
  }

  private sequence(): Node[] {
    const items: Node[] = [];
    let groupStart = 0;
    this.many(() => {
      const token = this.next;
      if (token.kind !== "repeat" && token.text !== ".") return items.push(this.pattern());
      this.index++;
      if (token.kind === "repeat") items.push(this.repeat(token, items.splice(groupStart)));
      return (groupStart = items.length);
    });
    return items;
  }

  private repeat(token: Token, items: Node[]): Node {
    const times = token.text.slice(2);
    if (times === "") this.refuse('".." needs a count. Write "...", "..2", "..?n" or "..!n".', token);
    if (items.length === 0) this.refuse(`"${token.text}" has nothing before it to repeat.`, token);
    if (formOf(times) !== undefined) return { tag: "repeat", items, min: 0, count: variable(times) };
    const min = times === "." ? 0 : Number(times);
    if (!Number.isSafeInteger(min)) this.refuse("This count is too large.", token);
    return { tag: "repeat", items, min, count: null };
  }

  private entries(): NodeOf<"object">["entries"] {
    return this.many(() => {
      const { kind, text } = this.next;
      const isBare = kind === "word" && text !== "_" && this.tokens[this.index + 1]!.text === ":";
      const key: Node =
        isBare && !Object.hasOwn(KEYWORDS, text) && this.skip(text) ? { tag: "literal", value: text } : this.pattern();
      this.expect(":");
      return { key, value: this.pattern() };
    });
  }

  private definitions(): NodeOf<"with">["definitions"] {
    const seen = new Set<string>();
    this.expect("{");
    const definitions = this.many(() => {
      const token = this.next;
      if (formOf(token.text) !== "reference") this.expected("a name such as %tree");
      if (seen.has(token.text)) this.refuse(`${token.text} is defined twice.`, token);
      seen.add(token.text);
      this.index++;
      this.expect(":");
      return { name: token.text.slice(1), pattern: this.pattern() };
    });
    this.expect("}");
    return definitions;
  }

  /** `& rest` and `:as variable`, in either order, and the closing bracket. */
  private ending(bracket: string): { rest: Node | null; as: Node | null } {
    let rest = this.skip("&") ? this.pattern() : null;
    let as = null;
    if (this.skip(":")) {
      this.expect("as");
      const token = this.next;
      as = this.pattern();
      if (!isVariable(as)) this.expected("a variable after :as", token);
      rest ??= this.skip("&") ? this.pattern() : null;
    }
    this.expect(bracket);
    return { rest, as };
  }
}
