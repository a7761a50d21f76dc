// Builds data from a template and bindings.
import { badArgument } from "../shared/checks.js";
import { collectionItems, findKey, MISSING, toList } from "./data.js";
import { setOwn } from "./slots.js";
import type { Bindings, Pattern } from "./syntax/embedded.js";
import type { Node, NodeOf } from "./syntax/nodes.js";
import { spell } from "./syntax/variables.js";
import { type Template, templateOf, unbound } from "./template.js";

class Builder {
  private readonly template: Template;
  private readonly bindings: Bindings;
  /** How many items of each memory variable are used, and of all together. */
  private readonly used = new Map<string, number>();
  private usedInAll = 0;

  constructor(template: Template, bindings: Bindings) {
    this.template = template;
    this.bindings = bindings;
  }

  build(node: Node): unknown {
    switch (node.tag) {
      case "logic":
      case "latest":
        return this.bindings[node.name];
      case "memory":
        return this.take(node.name);
      case "array":
        return this.items(node);
      case "list":
        return toList(this.items(node));
      case "set":
        return this.set(node);
      case "object":
      case "map":
        return this.keyed(node);
      case "app":
        return Reflect.apply(node.fn, undefined, this.items({ items: node.patterns, rest: null }));
      case "subtree": {
        const context = this.build(node.context!);
        if (typeof context !== "function")
          throw badArgument("substitute", "the context of $ to be a function", context);
        return context(this.build(node.pattern));
      }
      default:
        return (node as NodeOf<"value">).value;
    }
  }

  private isSpent(name: string): boolean {
    return (this.used.get(name) ?? 0) >= (this.bindings[name] as unknown[]).length;
  }

  private take(name: string): unknown {
    if (this.isSpent(name)) return null;
    const at = this.used.get(name) ?? 0;
    this.used.set(name, at + 1);
    this.usedInAll++;
    return (this.bindings[name] as unknown[])[at];
  }

  private repeat(node: NodeOf<"repeat">, values: unknown[]): void {
    const drivers = this.template.drivers.get(node);
    const times = drivers ? Infinity : node.count === null ? node.min : (this.build(node.count) ?? 0);
    if (!drivers && !(Number.isSafeInteger(times) && (times as number) >= 0)) {
      throw badArgument("substitute", "the count of a repeat to be a whole number from 0 up", times);
    }
    for (let round = 0; round < (times as number) && !drivers?.some(({ name }) => this.isSpent(name)); round++) {
      const before = this.usedInAll;
      const group = node.items.map((item) => this.build(item));
      // A round that uses nothing up would be followed by the same for ever.
      if (drivers && this.usedInAll === before) return;
      for (const value of group) values.push(value);
    }
  }

  private splice(rest: Node | null): { value: unknown; items: readonly unknown[] } {
    const value = rest === null ? null : this.build(rest);
    const items = value === null || value === undefined ? [] : collectionItems(value);
    if (items === null) throw badArgument("substitute", "a collection after &", value);
    return { value, items };
  }

  private items({ items, rest }: { items: readonly Node[]; rest: Node | null }): unknown[] {
    const values: unknown[] = [];
    for (const item of items) {
      if (item.tag === "repeat") this.repeat(item, values);
      else values.push(this.build(item));
    }
    return rest === null ? values : values.concat(this.splice(rest).items);
  }

  private set({ items, rest }: NodeOf<"set">): Set<unknown> {
    const written = new Set<unknown>();
    const isNew = (member: unknown): boolean => findKey(written, member) === MISSING;
    for (const member of this.items({ items, rest: null })) if (isNew(member)) written.add(member);
    return new Set([...written, ...this.splice(rest).items.filter(isNew)]);
  }

  /** The entries that are written out come first, and win over those of the rest. */
  private keyed(node: NodeOf<"object" | "map">): unknown {
    const written = new Map<unknown, unknown>();
    const asWritten = (key: unknown): unknown => {
      const found = findKey(written, key);
      return found === MISSING ? key : found;
    };
    for (const { key, value } of node.entries) written.set(asWritten(this.build(key)), this.build(value));
    const rest = this.splice(node.rest);
    const entries = new Map(written);
    for (const entry of rest.items) {
      if (!Array.isArray(entry) || entry.length !== 2) throw badArgument("substitute", "entries after &", entry);
      entries.set(asWritten(entry[0]), entry[1]);
    }
    const all = [...entries, ...written];
    if (node.tag === "map" || rest.value instanceof Map) return new Map(all);
    const object = {};
    for (const [key, value] of all) {
      if (Object(key) === key) throw badArgument("substitute", "an object's key to be a primitive, or Map{…}", key);
      setOwn(object, key as PropertyKey, value);
    }
    return object;
  }
}

export function build(template: Template, bindings: Bindings): unknown {
  for (const variable of template.variables) {
    if (!Object.hasOwn(bindings, variable.name)) throw unbound(variable, template, "Add it to the bindings.");
    const value = bindings[variable.name];
    if (variable.tag === "memory" && !Array.isArray(value)) {
      throw badArgument("substitute", `an array for ${spell(variable)}`, value);
    }
  }
  return new Builder(template, bindings).build(template.tree);
}

/**
 * Builds the data that `pattern` spells. `?x` inserts its value, each `!xs` takes the next item, `...` goes on until a
 * memory variable is spent, `&` splices, and `app(f …)` calls `f`.
 */
export function substitute(pattern: Pattern<object>, bindings: object = {}): unknown {
  const template = templateOf("substitute", pattern);
  if (typeof bindings !== "object" || bindings === null)
    throw badArgument("substitute", "an object of bindings", bindings);
  return build(template, bindings as Bindings);
}
