// One function for each place that text can be put in.

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\r": "&#13;" };
const SPECIAL = /[&<>"\r]/;

/** For text, and for an attribute in double quotes. */
export function escapeHtml(text: string): string {
  return SPECIAL.test(text) ? text.replace(/[&<>"\r]/g, (letter) => ENTITIES[letter]!) : text;
}

const hex = (letter: string, digits: number): string => letter.charCodeAt(0).toString(16).padStart(digits, "0");

/**
 * A JavaScript literal that is safe in a script element and in a Datastar expression. Datastar rewrites `$name` and
 * `@name(` and splits at `;` before it parses, so strings keep nothing but letters, digits and a few harmless marks.
 */
export function literal(value: unknown): string {
  return (JSON.stringify(value) ?? "null").replace(/"(?:[^"\\]|\\.)*"/g, (quoted) => {
    return `"${(JSON.parse(quoted) as string).replace(/[^\w .,:-]/g, (letter) => `\\u${hex(letter, 4)}`)}"`;
  });
}

/** For a part of a URL that may itself stand in an expression's single quotes. */
export function encodeUrlPart(text: string): string {
  if (/^[\w.-]*$/.test(text)) return text;
  return encodeURIComponent(text).replace(/[!'()*]/g, (letter) => `%${hex(letter, 2)}`);
}

/** Makes any key a part of an id or of a signal's name. Different keys give different words. */
export function toWord(key: string | number): string {
  return String(key).replace(/[^A-Za-z0-9]/g, (letter) => `__${hex(letter, 4)}`);
}

/** For one value of a `style` object: it cannot end its declaration, or swallow the next. */
export function escapeCssValue(text: string): string {
  return text.replace(/[;{}\\]|\/(?=\*)/g, (letter) => `\\${hex(letter, 2)} `);
}

/** Replaces a URL that would run code. Browsers skip control characters and spaces when they read a scheme. */
export function harmlessUrl(url: string): string {
  const start = url.replace(/[^!-~]/g, "");
  return /^(javascript:|vbscript:|data:(?!image\/(?!svg)))/i.test(start) ? "about:invalid" : url;
}
