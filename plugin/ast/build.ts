// Short spellings for the nodes that the passes build most.
import * as t from "@babel/types";

export const id = (name: string): t.Identifier => ({ type: "Identifier", name });
export const number = (value: number): t.NumericLiteral => ({ type: "NumericLiteral", value });
export const string = (value: string): t.StringLiteral => ({ type: "StringLiteral", value });
export const nothing = (): t.Expression => t.unaryExpression("void", number(0));

export function dot(object: t.Expression, name: string): t.MemberExpression {
  return { type: "MemberExpression", object, property: id(name), computed: false };
}

export function index(object: t.Expression, property: t.Expression): t.MemberExpression {
  return { type: "MemberExpression", object, property, computed: true };
}

export function call(callee: t.Expression, args: t.CallExpression["arguments"]): t.CallExpression {
  return { type: "CallExpression", callee, arguments: args };
}

export function assign(target: string | t.Node, value: t.Expression): t.AssignmentExpression {
  const left = (typeof target === "string" ? id(target) : target) as t.AssignmentExpression["left"];
  return { type: "AssignmentExpression", operator: "=", left, right: value };
}

export function binary(
  left: t.Expression,
  operator: t.BinaryExpression["operator"],
  right: t.Expression,
): t.Expression {
  return { type: "BinaryExpression", operator, left, right };
}

export const not = (argument: t.Expression): t.Expression => t.unaryExpression("!", argument);

export function sequence(expressions: t.Expression[]): t.Expression {
  return expressions.length === 1 ? expressions[0]! : { type: "SequenceExpression", expressions };
}

export function statement(expression: t.Expression): t.ExpressionStatement {
  return { type: "ExpressionStatement", expression, loc: expression.loc };
}

export const set = (target: string | t.Node, value: t.Expression): t.Statement => statement(assign(target, value));

export function block(body: t.Statement[], directives: t.Directive[] = []): t.BlockStatement {
  return { type: "BlockStatement", body, directives };
}

function single(body: t.Statement[]): t.Statement {
  return body.length === 1 && body[0]!.type !== "IfStatement" ? body[0]! : block(body);
}

export function when(test: t.Expression, consequent: t.Statement[], alternate: t.Statement[] = []): t.IfStatement {
  const isElseIf = alternate.length === 1 && alternate[0]!.type === "IfStatement";
  const otherwise = alternate.length === 0 ? null : isElseIf ? alternate[0]! : block(alternate);
  return {
    type: "IfStatement",
    test,
    consequent: otherwise ? block(consequent) : single(consequent),
    alternate: otherwise,
  };
}

export const breakTo = (label: string): t.Statement => t.breakStatement(id(label));

export function declare(kind: "var" | "let" | "const", variables: [name: string, value?: t.Expression][]): t.Statement {
  const declarations = variables.map(([name, init]): t.VariableDeclarator => ({
    type: "VariableDeclarator",
    id: id(name),
    init,
  }));
  return { type: "VariableDeclaration", kind, declarations };
}

/** Gives a new node the source position of the one that it stands for. */
export function at<N extends t.Node>(source: t.Node, node: N): N {
  node.loc = source.loc;
  return node;
}

/** `{ name: value }.name`, which gives an anonymous function or class that name and binds nothing. */
export function withName(
  name: string,
  value: t.Expression | t.ObjectMethod,
  extra: t.ObjectProperty[] = [],
): t.Expression {
  const isPlain = name !== "__proto__" && t.isValidIdentifier(name, false);
  const place = { key: isPlain ? id(name) : string(name), computed: name === "__proto__" };
  const member =
    value.type === "ObjectMethod" ? { ...value, ...place } : t.objectProperty(place.key, value, place.computed);
  const holder = t.objectExpression([...extra, member]);
  return isPlain ? dot(holder, name) : index(holder, string(name));
}
