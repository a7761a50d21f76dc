// Reads a snapshot's stacks from its records alone. It needs none of the code, so it works on one that no longer fits.
import { shown as shownPath } from "./names/paths.js";
import { nameIn, pairsOf } from "./records.js";

/** One waiting call in a snapshot. */
export interface FrameOutline {
  /** The function's name, after those of the functions around it. */
  function: string;
  file: string;
  line: number;
  /** The call that it waits at. */
  call: string;
  /** Its live variables, each with a short preview. A name in parentheses is an intermediate value. */
  variables: Record<string, string>;
}

const [MOST_ITEMS, LONGEST_TEXT, PREVIEW_DEPTH] = [8, 80, 2];

export class Outliner {
  readonly #records: unknown[][];

  constructor(records: unknown[][]) {
    this.#records = records;
  }

  /** The frames of each continuation, innermost first. The one that holds the others comes first. */
  stacks(): FrameOutline[][] {
    return this.#records
      .filter(([tag]) => tag === "continuation")
      .reverse()
      .map((k) => this.#stackOf(k));
  }

  preview(field: unknown = this.#records.at(-1)![1], depth = PREVIEW_DEPTH): string {
    if (typeof field === "string")
      return JSON.stringify(field.length > LONGEST_TEXT ? `${field.slice(0, LONGEST_TEXT)}…` : field);
    const [tag, ...fields] = this.#record(field);
    if (tag === undefined) return Array.isArray(field) ? "undefined" : String(field);
    const list = <T>(items: T[], show: (item: T) => string): string =>
      depth <= 0 && items.length > 0
        ? "…"
        : [
            ...items.slice(0, MOST_ITEMS).map(show),
            ...(items.length > MOST_ITEMS ? [`… ${items.length - MOST_ITEMS} more`] : []),
          ].join(", ");
    const inner = (item: unknown): string => this.preview(item, depth - 1);
    const pairs = (items: unknown[], between: string): string => {
      const shown = list(
        pairsOf(items),
        ([key, item]) => `${typeof key === "string" && between === ":" ? key : inner(key)}${between} ${inner(item)}`,
      );
      return shown === "" ? "{}" : `{ ${shown} }`;
    };
    // A wrapper costs no depth, but a damaged snapshot could wrap one in itself.
    const unwrapped = (item: unknown): string => (depth < -PREVIEW_DEPTH ? "…" : this.preview(item, depth - 0.25));
    switch (tag) {
      case "object":
        return pairs(fields, ":");
      case "array":
        return `[${list(fields, inner)}]`;
      case "map":
        return `Map ${pairs(fields, " =>")}`;
      case "set":
        return `Set { ${list(fields, inner)} }`;
      case "extended": {
        const [base, type, , ...properties] = fields;
        const own = pairsOf(properties).filter(([key]) => key !== "stack");
        return `${typeof type === "string" ? type : unwrapped(base)} ${pairs(own.flat(), ":")}`.replace(
          /^\{\} | \{\}$/,
          "",
        );
      }
      case "walked list":
      case "moved":
        return unwrapped(fields[0]);
      case "cell":
        return unwrapped(fields[2]);
      case "property":
        return unwrapped(fields[1]);
      case "name":
        return `<${shownPath(fields.map(String))}>`;
      case "closure":
        return `<function ${String(this.#record(fields[0])[2])}>`;
      case "date":
        return `Date ${typeof fields[0] === "number" ? new Date(fields[0]).toJSON() : "(invalid)"}`;
      case "regexp":
        return `/${String(fields[0])}/${String(fields[1])}`;
      case "bigint":
        return `${String(fields[0])}n`;
      case "url":
      case "number":
      case "error":
        return String(fields[0]);
      default:
        return `<${tag === "view" || tag === "coded" ? String(fields[0]) : tag === "runtime closure" ? "function" : String(tag)}>`;
    }
  }

  #record(field: unknown): unknown[] {
    return (Array.isArray(field) && typeof field[0] === "number" && this.#records[field[0]]) || [];
  }

  #stackOf([, topScope, topFrame]: unknown[]): FrameOutline[] {
    const stack: FrameOutline[] = [];
    let [scope, frame] = [this.#record(topScope), this.#record(topFrame)];
    // A sound snapshot has no cycle here, and this ends the walk in one that is not.
    for (let steps = this.#records.length; steps > 0 && (frame.length > 0 || scope[0] === "scope"); steps--) {
      if (frame[0] === "frame") stack.push(this.#frameOf(frame));
      if (frame.length > 0) frame = this.#record(frame[1]);
      else [scope, frame] = [this.#record(scope[1]), this.#record(scope[2])];
    }
    return stack;
  }

  #frameOf([, , site, ...fields]: unknown[]): FrameOutline {
    const [, code, call, line] = this.#record(site);
    const [, file, path] = this.#record(code);
    const variables = new Map<string, string>();
    for (const [label, value] of pairsOf(fields)) {
      let name = nameIn(String(label));
      while (variables.has(name)) name += "′";
      variables.set(name, this.preview(value));
    }
    return {
      function: String(path),
      file: String(file),
      line: Number(line),
      call: String(call),
      variables: Object.fromEntries(variables),
    };
  }
}
