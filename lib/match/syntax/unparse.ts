import { expectNode, isPrimitive, type Node, type NodeOf, SIGILS } from "./nodes.js";
import { STOCK } from "./operators.js";

const BARE_KEY = /^(?!(?:true|false|null|undefined|NaN|Infinity)$)[A-Za-z]\w*$/;

function literal(value: NodeOf<"literal">["value"]): string {
  if (typeof value === "string") return JSON.stringify(value);
  return typeof value === "bigint" ? `${value}n` : Object.is(value, -0) ? "-0" : String(value);
}

/**
 * The text of a tree. A value or a function that has no text is written `~name`, and is added to `names` unless it is
 * there already. So `parse(unparse(node, names), names)` equals `node`.
 */
export function unparse(node: Node, names: Record<string, unknown> = {}): string {
  expectNode("unparse", node);

  function host(value: unknown): string {
    if (isPrimitive(value)) return literal(value);
    const stem = typeof value === "function" && BARE_KEY.test(value.name) ? value.name : "value";
    let name = Object.keys(names).find((key) => names[key] === value && BARE_KEY.test(key));
    for (let n = 1; name === undefined; n++) {
      const candidate = n === 1 ? stem : `${stem}${n}`;
      if (!Object.hasOwn(names, candidate) && !Object.hasOwn(STOCK, candidate)) names[(name = candidate)] = value;
    }
    return `~${name}`;
  }

  const fn = (value: unknown): string =>
    Object.keys(STOCK).find((name) => STOCK[name] === value && !Object.hasOwn(names, name)) ?? host(value);
  const all = (nodes: readonly (Node | null)[]): string[] =>
    nodes.flatMap((each) => (each === null ? [] : write(each)));
  const call = (operator: string, ...operands: string[]): string => `${operator}(${operands.join(" ")})`;
  const key = (each: Node): string =>
    each.tag === "literal" && typeof each.value === "string" && BARE_KEY.test(each.value) ? each.value : write(each);

  function sequence(items: readonly Node[]): string[] {
    const needsDot = (item: Node, i: number) => item.tag === "repeat" && i > 0 && items[i - 1]!.tag !== "repeat";
    return items.map((item, i) => (needsDot(item, i) ? `. ${write(item)}` : write(item)));
  }

  function inside(parts: string[], { rest, as }: { rest: Node | null; as: Node | null }): string {
    return [...parts, ...(rest ? ["&", write(rest)] : []), ...(as ? [":as", write(as)] : [])].join(" ");
  }

  function write(part: Node): string {
    switch (part.tag) {
      case "literal":
      case "value":
        return host(part.value);
      case "wildcard":
        return "_";
      case "logic":
      case "memory":
      case "latest":
      case "reference":
        return SIGILS[part.tag] + part.name;
      case "repeat":
        return `${all(part.items).join(" ")} ..${part.count ? write(part.count) : part.min || "."}`;
      case "array":
        return `[${inside(sequence(part.items), part)}]`;
      case "list":
        return `(${inside(sequence(part.items), part)})`;
      case "set":
        return `Set{${inside(all(part.items), part)}}`;
      case "object":
      case "map": {
        const entries = part.entries.map((entry) => `${key(entry.key)}: ${write(entry.value)}`).join(", ");
        return `${part.tag === "map" ? "Map" : ""}{${inside(entries === "" ? [] : [entries], part)}}`;
      }
      case "scan":
        return call("scan", ...sequence(part.items));
      case "and":
      case "or":
        return call(part.tag, ...all(part.patterns));
      case "not":
        return call("not", write(part.pattern));
      case "pred":
      case "app":
        return call(part.tag, fn(part.fn), ...all(part.patterns));
      case "guard":
        return call("guard", fn(part.fn));
      case "let":
        return call("let", write(part.pattern), host(part.value));
      case "regex":
        return call("re", String(part.regex), ...all([part.pattern]));
      case "subtree":
        return call("$", ...all([part.context, part.pattern]));
      case "with": {
        const definitions = part.definitions.map(({ name, pattern }) => `%${name}: ${write(pattern)}`);
        return call("with", `{${definitions.join(", ")}}`, write(part.body));
      }
    }
  }

  return write(node);
}
