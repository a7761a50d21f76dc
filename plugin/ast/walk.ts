// Plain recursion over Babel nodes. The passes keep their own facts about scopes, so they need no paths.
import * as t from "@babel/types";

const TYPE_KEYS = new Set([
  "typeAnnotation",
  "returnType",
  "typeParameters",
  "typeArguments",
  "superTypeParameters",
  "superTypeArguments",
  "implements",
  "predicate",
  "variance",
]);

const CHILD_KEYS = new Map(
  Object.entries(t.VISITOR_KEYS).map(([type, keys]) => [type, keys.filter((key) => !TYPE_KEYS.has(key))]),
);

type Fields = Record<string, t.Node | (t.Node | null)[] | null | undefined>;

function childKeys(node: t.Node): readonly string[] {
  return CHILD_KEYS.get(node.type) ?? [];
}

/** Visits the children in source order, leaving out type annotations. */
export function eachChild(node: t.Node, visit: (child: t.Node, key: string) => void): void {
  if (node.type === "Identifier" && !node.decorators) return;
  for (const key of childKeys(node)) {
    const child = (node as unknown as Fields)[key];
    if (Array.isArray(child)) {
      for (const item of child) if (item) visit(item, key);
    } else if (child) {
      visit(child, key);
    }
  }
}

/** Replaces each child by what `replace` gives for it, in place. */
export function mapChildren<N extends t.Node>(node: N, replace: (child: t.Node, key: string) => t.Node): N {
  const fields = node as unknown as Fields;
  for (const key of childKeys(node)) {
    const child = fields[key];
    if (Array.isArray(child)) {
      for (let i = 0; i < child.length; i++) if (child[i]) child[i] = replace(child[i]!, key);
    } else if (child) {
      fields[key] = replace(child, key);
    }
  }
  return node;
}

/** Whether this child is a name of a property, label or attribute, and so no use of a variable. */
export function isMereName(parent: t.Node, key: string): boolean {
  if (key === "key" || key === "property") return !(parent as { computed?: boolean }).computed;
  return key === "label" || (key === "name" && parent.type === "JSXAttribute");
}

/** A deep copy that keeps source positions and drops comments. Later Babel plugins need each node to stand once. */
export function copy<N extends t.Node>(node: N): N {
  const fields = { ...node } as unknown as Fields;
  if (node.leadingComments ?? node.trailingComments ?? node.innerComments)
    t.removeComments(fields as unknown as t.Node);
  for (const key of childKeys(node)) {
    const child = fields[key];
    if (child) fields[key] = Array.isArray(child) ? child.map((item) => item && copy(item)) : copy(child);
  }
  return fields as unknown as N;
}

/** The identifiers that a pattern binds or assigns. */
export function boundIdentifiers(pattern: t.Node | null, found: t.Identifier[] = []): t.Identifier[] {
  if (pattern?.type === "Identifier") found.push(pattern);
  else if (pattern?.type === "AssignmentPattern") boundIdentifiers(pattern.left, found);
  else if (pattern?.type === "RestElement") boundIdentifiers(pattern.argument, found);
  else if (pattern?.type === "ObjectProperty") boundIdentifiers(pattern.value, found);
  else if (pattern?.type === "ArrayPattern") for (const element of pattern.elements) boundIdentifiers(element, found);
  else if (pattern?.type === "ObjectPattern")
    for (const property of pattern.properties) boundIdentifiers(property, found);
  return found;
}

/** The key that a member expression reads, if it is known without running anything. */
export const keyOf = (node: t.Node): string | null =>
  t.isMemberExpression(node) || t.isOptionalMemberExpression(node)
    ? staticKey({ key: node.property, computed: node.computed })
    : null;

/** The key of a property or method, if it is known without running anything. */
export function staticKey({ key, computed }: { key: t.Node; computed?: boolean | null }): string | null {
  if (key.type === "PrivateName") return `#${key.id.name}`;
  if (key.type === "Identifier") return computed ? null : key.name;
  if (key.type === "BigIntLiteral") return String(BigInt(key.value));
  return key.type === "StringLiteral" || key.type === "NumericLiteral" ? String(key.value) : null;
}

/** Whether this property is `__proto__: value`, which sets the prototype. */
export function setsPrototype(property: t.Node): property is t.ObjectProperty {
  return (
    property.type === "ObjectProperty" &&
    !property.computed &&
    !property.shorthand &&
    staticKey(property) === "__proto__"
  );
}

/** The declaration in a statement, without `export` around it. */
export function unexported(statement: t.Node): t.Node {
  const isExport = statement.type === "ExportNamedDeclaration" || statement.type === "ExportDefaultDeclaration";
  return (isExport && statement.declaration) || statement;
}

export function unreachable(value: never): never {
  throw new Error(`Segno compiler bug: unexpected ${JSON.stringify(value)}`);
}
