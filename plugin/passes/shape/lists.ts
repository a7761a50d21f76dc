// The lists that are written out at the top of a module. A flow that loops over one has its steps there.
import * as t from "@babel/types";
import type { Compilation } from "../../compilation.js";
import { keyOf } from "./imports.js";

const MOST_ITEMS = 32;

/** `a` or `exports.a`. */
function nameOf(node: t.Node): string | null {
  if (t.isIdentifier(node)) return node.name;
  return t.isMemberExpression(node) && t.isIdentifier(node.object, { name: "exports" }) ? keyOf(node) : null;
}

/** What tells an item from the others: the first string in it, or its name. */
function markOf(item: t.Node | null): string {
  if (t.isStringLiteral(item)) return item.value;
  const parts = t.isObjectExpression(item) ? item.properties.map((one) => (one as t.ObjectProperty).value) : [];
  const text = (t.isArrayExpression(item) ? item.elements : parts).find((part) => t.isStringLiteral(part));
  return text?.value ?? (item && (keyOf(item) ?? nameOf(item))) ?? "";
}

export class Lists {
  readonly #cx: Compilation;
  readonly #marks = new Map<string | null, string[]>();

  constructor(cx: Compilation) {
    this.#cx = cx;
    for (const statement of cx.program.body) {
      const node = t.isExportNamedDeclaration(statement) ? statement.declaration : statement;
      if (t.isVariableDeclaration(node)) for (const { id, init } of node.declarations) this.#add(id, init);
      else if (t.isExpressionStatement(node) && t.isAssignmentExpression(node.expression))
        this.#add(node.expression.left, node.expression.right);
    }
  }

  #add(target: t.Node, value: t.Node | null | undefined): void {
    if (t.isTSAsExpression(value) || t.isTSSatisfiesExpression(value)) this.#add(target, value.expression);
    else if (t.isArrayExpression(value) && nameOf(target) !== null)
      this.#marks.set(nameOf(target), value.elements.slice(0, MOST_ITEMS).map(markOf).filter(Boolean));
  }

  /** The marks of the items, if the expression is such a list. */
  itemsOf(node: t.Node): readonly string[] {
    const isShadowed = this.#cx.references.get(node)?.variable.isModuleLevel === false;
    return (!isShadowed && this.#marks.get(nameOf(node))) || [];
  }
}
