// What a module imports and exports, in terms that are the same for an ES module and for its CommonJS form.
import * as t from "@babel/types";
import { withoutEnding } from "../../../runtime/format.js";
import { importedVariables, WHOLE } from "../../ast/imports.js";
import { eachChild, keyOf } from "../../ast/walk.js";
import type { Reference } from "../../model.js";

/** `./db#client`. */
const originOf = (source: string, exported: string): string =>
  `${source.startsWith(".") ? withoutEnding(source) : source}#${exported}`;

const CHANGERS = new Set(["push", "unshift", "pop", "shift", "splice"]);

/** `a` or `a.b`. */
function textOf(node: t.Node): string | undefined {
  if (node.type === "Identifier") return node.name;
  if (node.type !== "MemberExpression" || node.object.type !== "Identifier") return undefined;
  const key = keyOf(node);
  return key === null || !t.isValidIdentifier(key, false) ? undefined : `${node.object.name}.${key}`;
}

const isVoid = (node: t.Node): boolean =>
  node.type === "AssignmentExpression" ? isVoid(node.right) : t.isUnaryExpression(node, { operator: "void" });

/** Names are keyed by their text, as in `db`, `db_1.client` or `exports.db`. */
export class Linkage {
  /** Where each imported name comes from. */
  readonly origins = new Map<string, string>();
  /** The members of whole modules that the code reads, and those of `exports` that it gives a value. */
  readonly members = new Set<string>();
  /** The members that only pass on a value which has a better name. */
  readonly secondary = new Set<string>();
  readonly reassigned = new Set<string>();
  /** The lists that start empty, or that the code adds to or takes from. */
  readonly changing = new Set<string>();
  /** The variables that hold a whole module, with its specifier. */
  readonly #modules = new Map<string, string>();
  readonly #references: ReadonlyMap<t.Node, Reference>;

  constructor(program: t.Program, references: ReadonlyMap<t.Node, Reference>) {
    this.#references = references;
    for (const { local, source, name, isWrapped } of importedVariables(program)) {
      if (name === WHOLE) this.#modules.set(local, source);
      if (!isWrapped) this.origins.set(local, originOf(source, name));
    }
    for (const statement of program.body) {
      const node = t.isExportNamedDeclaration(statement) ? statement.declaration : statement;
      for (const { id, init } of t.isVariableDeclaration(node) ? node.declarations : [])
        if (t.isIdentifier(id) && t.isArrayExpression(init) && init.elements.length === 0) this.changing.add(id.name);
    }
    for (const statement of program.body) this.#visit(statement, false, false);
  }

  /** The text of a name, unless an inner variable shadows the module's. */
  #nameOf(node: t.Node): string | undefined {
    const reference = this.#references.get(node.type === "MemberExpression" ? node.object : node);
    return reference?.variable.isModuleLevel === false ? undefined : textOf(node);
  }

  #visit(node: t.Node, isInFunction: boolean, isReExport: boolean): void {
    if (node.type === "MemberExpression") {
      const text = this.#nameOf(node);
      const [holder, key] = text?.split(".") ?? [];
      const source = this.#modules.get(holder!);
      if (source !== undefined) {
        if (!isReExport) this.secondary.delete(text!);
        else if (!this.members.has(text!)) this.secondary.add(text!);
        this.members.add(text!);
        this.origins.set(text!, originOf(source, key!));
      }
      const list = this.#nameOf(node.object);
      if (list !== undefined && CHANGERS.has(keyOf(node)!)) this.changing.add(list);
    } else if (node.type === "AssignmentExpression" && node.left.type === "MemberExpression") {
      this.#assign(this.#nameOf(node.left), node.right, isInFunction);
    } else if (node.type === "CallExpression" && textOf(node.callee) === "Object.defineProperty") {
      isReExport ||= t.isIdentifier(node.arguments[0], { name: "exports" });
    }
    eachChild(node, (child) => this.#visit(child, isInFunction || t.isFunction(node), isReExport));
  }

  #assign(text: string | undefined, value: t.Expression, isInFunction: boolean): void {
    // CommonJS output begins by setting every export to undefined.
    if (text === undefined || (!isInFunction && isVoid(value))) return;
    const isExport = text.startsWith("exports.");
    if (!isExport || isInFunction || this.members.has(text)) this.reassigned.add(text);
    if (!isExport) return;
    this.members.add(text);
    if (t.isArrayExpression(value) && value.elements.length === 0) this.changing.add(text);
    // `default_1` is the name that TypeScript gives to `export default function () {}`.
    const isAlias =
      textOf(value) !== undefined && (t.isIdentifier(value) || this.#modules.has(textOf(value)!.split(".")[0]!));
    if ((isAlias || text === "exports.default") && !/^default_\d+$/.test(textOf(value) ?? "")) this.secondary.add(text);
  }
}
