// The variables that a file declares for what it takes from other modules, by `import` or by `require`.
import * as t from "@babel/types";
import { interopOf } from "../imports.js";
import { staticKey } from "./walk.js";

/** The name of a whole module among its exports. */
export const WHOLE = "*";

export interface ImportedVariable {
  readonly local: string;
  readonly source: string;
  /** The export, or `WHOLE`. */
  readonly name: string;
  /** Whether a compiler's helper has wrapped the module, to give it a default export. */
  readonly isWrapped?: boolean;
}

/** The module in `require("m")`, or in a compiler's helper around that. */
function requiredBy(node: t.Node | null | undefined): string | undefined {
  if (!t.isCallExpression(node)) return undefined;
  const [first] = node.arguments;
  if (interopOf(node) !== undefined) return requiredBy(first);
  return t.isIdentifier(node.callee, { name: "require" }) && t.isStringLiteral(first) ? first.value : undefined;
}

function requiredIn({ id, init }: t.VariableDeclarator): ImportedVariable[] {
  const source = requiredBy(init);
  if (source === undefined) return [];
  if (t.isIdentifier(id)) return [{ local: id.name, source, name: WHOLE, isWrapped: interopOf(init!) === "default" }];
  return (t.isObjectPattern(id) ? id.properties : []).flatMap((one) => {
    if (!t.isObjectProperty(one) || !t.isIdentifier(one.value)) return [];
    const name = staticKey(one);
    return name === null ? [] : { local: one.value.name, source, name };
  });
}

export function importedVariables(program: t.Program): ImportedVariable[] {
  return program.body.flatMap((statement) => {
    const node = t.isExportNamedDeclaration(statement) ? statement.declaration : statement;
    if (t.isVariableDeclaration(node)) return node.declarations.flatMap(requiredIn);
    if (!t.isImportDeclaration(node)) return [];
    return node.specifiers.map((one) => {
      const whole = t.isImportNamespaceSpecifier(one) ? WHOLE : "default";
      const name = t.isImportSpecifier(one) ? staticKey({ key: one.imported })! : whole;
      return { local: one.local.name, source: node.source.value, name };
    });
  });
}
