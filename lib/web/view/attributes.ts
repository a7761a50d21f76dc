// Attributes that do not involve the conversation. Whatever a value holds, it stays a value.
import { webError } from "../errors.js";
import { Markup } from "./element.js";
import { escapeCssValue, escapeHtml, harmlessUrl } from "./escape.js";
import { remembered } from "./remembered.js";
import { expressionOf } from "./script.js";

type Writer = (name: string, value: unknown) => string;

const URLS = /^(href|src|action|formaction|poster|data|cite|ping|xlink:href)$/;
const EXPRESSIONS =
  /^data-(on(-intersect|-interval|-signal-patch(-filter)?)?|init|effect|text|show|signals|computed|attr|class|style|json-signals)($|:|__)/;
/** These take the words "true" and "false", where others are present or absent. */
const SPELLED_OUT = /^(aria-.*|data-.*|draggable|spellcheck|contenteditable)$/;
const ALIASES = new Map([
  ["className", "class"],
  ["htmlFor", "for"],
]);

const quoted = (name: string, text: string): string => ` ${name}="${escapeHtml(text)}"`;

function textOf(name: string, value: unknown): string {
  if (typeof value === "string") return value;
  if (typeof value === "number" || typeof value === "bigint" || typeof value === "boolean") return String(value);
  if (value instanceof URL) return value.href;
  throw webError("BAD_VIEW", `The attribute ${name} takes text, a number or a boolean. Convert its value to one.`);
}

const plain: Writer = (name, value) =>
  typeof value === "boolean" ? (value ? ` ${name}` : "") : quoted(name, textOf(name, value));

const spelledOut: Writer = (name, value) => quoted(name, textOf(name, value));

const url: Writer = (name, value) => (value === false ? "" : quoted(name, harmlessUrl(textOf(name, value))));

const expression: Writer = (name, value) => quoted(name, expressionOf(value));

const inlineDocument: Writer = (name, value) =>
  quoted(name, value instanceof Markup ? value.html : escapeHtml(textOf(name, value)));

const classes: Writer = (name, value) => plain(name, Array.isArray(value) ? value.filter(Boolean).join(" ") : value);

const style: Writer = (name, value) => {
  if (typeof value !== "object") return plain(name, value);
  const declarations = Object.entries(value!).flatMap(([key, item]: [string, unknown]) => {
    if (item === undefined || item === null || item === false) return [];
    const property = key.startsWith("--") ? key : key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    return `${escapeCssValue(property)}:${escapeCssValue(textOf(name, item))}`;
  });
  return quoted(name, declarations.join(";"));
};

const handler: Writer = (name, value) => {
  if (value === false) return "";
  throw webError("BAD_VIEW", `${name} takes an action, as in onClick={on("save")}, and not code or a function.`);
};

function writerOf(name: string): Writer {
  if (!/^[a-z][\w:.-]*$/.test(name)) throw webError("BAD_VIEW", `${JSON.stringify(name)} is not an attribute's name.`);
  if (name.startsWith("on")) return handler;
  if (name === "class") return classes;
  if (name === "style") return style;
  if (name === "srcdoc") return inlineDocument;
  if (URLS.test(name)) return url;
  if (EXPRESSIONS.test(name)) return expression;
  return SPELLED_OUT.test(name) ? spelledOut : plain;
}

const meaningOf = remembered((key) => {
  const name = ALIASES.get(key) ?? key;
  return { name, write: writerOf(name.toLowerCase()) };
});

/** The attribute with a space before it, or nothing. */
export function attribute(key: string, value: unknown): string {
  if (value === undefined || value === null) return "";
  const { name, write } = meaningOf(key);
  return write(name, value);
}
