// What a file takes from other modules, whether it says so with `import` or as TypeScript's CommonJS output does:
// `step(…)` in the source is `(0, flow_1.step)(…)` there, and an exported `order` is `exports.order`.
import * as t from "@babel/types";
import { withoutExtension } from "../../../runtime/format.js";
import { importedVariables, WHOLE } from "../../ast/imports.js";
import { eachChild, keyOf } from "../../ast/walk.js";

interface Imported {
  readonly source: string;
  readonly name: string;
}

const baseOf = (source: string): string => withoutExtension(source.replace(/^.*\//, ""));

export class Imports {
  /** Whether the file uses a library that stores continuations. */
  readonly areDurable: boolean;
  readonly areOfSegno: boolean;
  readonly #named = new Map<string, Imported>();
  /** The variables that hold a whole module. */
  readonly #namespaces = new Map<string, string>();
  /** The names that it takes from more than one module. */
  readonly #ambiguous = new Set<string>();

  constructor(program: t.Program) {
    for (const { local, source, name } of importedVariables(program)) {
      if (name === WHOLE) this.#namespaces.set(local, source);
      else this.#named.set(local, { source, name });
    }
    const sources = [...this.#namespaces.values(), ...Array.from(this.#named.values(), ({ source }) => source)];
    this.areDurable = sources.some((source) => /^segno\/(flow|web|snapshot)/.test(source));
    this.areOfSegno = sources.some((source) => /^segno(\/|$)/.test(source));
    const seen = new Map<string, string>();
    const search = (node: t.Node): void => {
      const imported = this.of(node);
      if (imported === undefined) return eachChild(node, search);
      if ((seen.get(imported.name) ?? imported.source) !== imported.source) this.#ambiguous.add(imported.name);
      seen.set(imported.name, imported.source);
    };
    if (sources.length > 1) search(program);
  }

  /** The export that an expression stands for. */
  of(given: t.Node): Imported | undefined {
    const node = withoutZero(given);
    if (node.type === "Identifier") return this.#named.get(node.name);
    const source = t.isMemberExpression(node) && t.isIdentifier(node.object) && this.#namespaces.get(node.object.name);
    return source && keyOf(node) !== null ? { source, name: keyOf(node)! } : undefined;
  }

  /** The name that an import or an export has in every build, or null for any other expression. */
  nameOf(given: t.Node): string | null {
    const node = withoutZero(given);
    if (enumMemberAt(node) !== null) return enumMemberAt(node);
    if (t.isMemberExpression(node) && t.isIdentifier(node.object, { name: "exports" })) return keyOf(node);
    const imported = this.of(node);
    // A namespace that the user named keeps that name in the output.
    if (!imported || (t.isMemberExpression(node) && !/_\d+$/.test((node.object as t.Identifier).name))) return null;
    if (imported.name === "default") return baseOf(imported.source);
    return this.#ambiguous.has(imported.name) ? `${withoutExtension(imported.source)}.${imported.name}` : imported.name;
  }
}

/** TypeScript writes a member of a `const enum` as its value, with its name in a comment. */
export function enumMemberAt(node: t.Node | null | undefined): string | null {
  const comment = t.isStringLiteral(node) || t.isNumericLiteral(node) ? node.trailingComments?.[0] : undefined;
  const isAdjacent = comment?.type === "CommentBlock" && comment.start === node!.end! + 1;
  return (isAdjacent && /^ ([A-Z]\w*\.\w+) $/.exec(comment.value)?.[1]) || null;
}

/** `(0, f)` is `f`, called with no receiver. */
export function withoutZero(node: t.Node): t.Node {
  const isWrapped =
    t.isSequenceExpression(node) && node.expressions.length === 2 && t.isNumericLiteral(node.expressions[0]);
  return isWrapped ? node.expressions[1]! : node;
}
