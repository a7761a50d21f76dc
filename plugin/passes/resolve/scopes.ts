// The chain of scopes during the walk, and the language's rules on what each one declares.
import * as t from "@babel/types";
import { boundIdentifiers, eachChild, staticKey, unexported } from "../../ast/walk.js";
import { type Fn, type Loop, Variable, type VariableKind } from "../../model.js";

export class Scope {
  readonly outer: Scope | null;
  readonly fn: Fn;
  readonly loop: Loop | null;
  readonly variables = new Map<string, Variable>();
  /** Whether `var` declarations land here. */
  holdsVars = false;
  readonly #start: number;

  constructor(outer: Scope | null, fn: Fn, loop: Loop | null, start: number) {
    this.#start = start;
    this.outer = outer;
    this.fn = fn;
    this.loop = loop;
  }

  declare(name: string, kind: VariableKind): Variable {
    let variable = this.variables.get(name);
    if (variable !== undefined) return variable;
    variable = new Variable(name, kind, this.fn, this.loop);
    const hidden = this.outer?.find(name);
    if (hidden?.isManaged && kind !== "implicit") variable.shadows = hidden.shadows + 1;
    variable.scopeStart = this.#start;
    variable.isModuleLevel = this.outer === null;
    if (kind === "let" || kind === "const" || kind === "parameter")
      variable.initializedAt = variable.declaredUntil = Infinity;
    this.variables.set(name, variable);
    this.fn.variables.push(variable);
    return variable;
  }

  declarePattern(pattern: t.Node | null, kind: VariableKind): void {
    for (const { name } of boundIdentifiers(pattern)) this.declare(name, kind);
  }

  /** Declares what a list of statements binds for itself: everything but `var`. */
  declareLexical(statements: readonly t.Node[]): void {
    for (const statement of statements) {
      const node = unexported(statement);
      if ((node as { declare?: boolean }).declare) continue;
      if (node.type === "VariableDeclaration" && node.kind !== "var") {
        for (const { id } of node.declarations) this.declarePattern(id, node.kind === "let" ? "let" : "const");
      } else if (node.type === "ImportDeclaration") {
        for (const specifier of node.specifiers) {
          const variable = this.declare(specifier.local.name, "import");
          variable.source = node.source.value;
          variable.importedName = importedName(specifier);
        }
      } else if (node.type === "FunctionDeclaration" || node.type === "ClassDeclaration") {
        this.declarePattern(node.id ?? null, node.type === "ClassDeclaration" ? "let" : "function");
      }
    }
  }

  find(name: string): Variable | undefined {
    return this.variables.get(name) ?? this.outer?.find(name);
  }

  get varScope(): Scope {
    return this.holdsVars ? this : this.outer!.varScope;
  }
}

/** Visits the statements and clauses inside `node` that belong to the same function. */
function eachNested(node: t.Node, visit: (child: t.Node) => void): void {
  eachChild(node, (child) => void (t.isFunction(child) || t.isClass(child) || t.isExpression(child) || visit(child)));
}

export function varNames(node: t.Node, names: string[] = []): string[] {
  if (node.type !== "VariableDeclaration") eachNested(node, (child) => varNames(child, names));
  else if (node.kind === "var" && !node.declare) {
    for (const { id } of node.declarations) for (const { name } of boundIdentifiers(id)) names.push(name);
  }
  return names;
}

/** In sloppy code, a function declared in a block also makes a `var`, unless its name is `blocked` on the way out. */
export function sloppyBlockFunctions(body: t.Node, parameters: ReadonlySet<string>): t.FunctionDeclaration[] {
  const found: t.FunctionDeclaration[] = [];
  function search(node: t.Node, blocked: ReadonlySet<string>): void {
    const statements = statementsOf(node);
    for (const statement of node === body ? [] : statements) {
      const isPlain = statement.type === "FunctionDeclaration" && !statement.async && !statement.generator;
      if (isPlain && !blocked.has(statement.id!.name)) found.push(statement);
    }
    const names = lexicalNames(node, statements, node === body);
    const inner = names.length === 0 ? blocked : new Set([...blocked, ...names]);
    eachNested(node, (child) => search(child, inner));
  }
  search(body, parameters);
  return found;
}

export function statementsOf(node: t.Node): t.Node[] {
  if (node.type === "SwitchStatement") return node.cases.flatMap(({ consequent }) => consequent);
  if (node.type === "ForStatement") return node.init ? [node.init] : [];
  if (node.type === "ForInStatement" || node.type === "ForOfStatement") return [node.left];
  return node.type === "BlockStatement" || node.type === "Program" || node.type === "StaticBlock" ? node.body : [];
}

/** The names that would clash with a `var` that is hoisted out through `node`. */
function lexicalNames(node: t.Node, statements: t.Node[], isTop: boolean): string[] {
  const patterns = statements.flatMap((statement): (t.Node | null | undefined)[] => {
    if (statement.type === "VariableDeclaration")
      return statement.kind === "var" ? [] : statement.declarations.map(({ id }) => id);
    return statement.type === "ClassDeclaration" || (statement.type === "FunctionDeclaration" && !isTop)
      ? [statement.id]
      : [];
  });
  if (node.type === "CatchClause" && node.param?.type !== "Identifier") patterns.push(node.param);
  return patterns.flatMap((pattern) => boundIdentifiers(pattern ?? null)).map(({ name }) => name);
}

function importedName(specifier: t.ImportDeclaration["specifiers"][number]): string | null {
  if (specifier.type !== "ImportSpecifier") return specifier.type === "ImportDefaultSpecifier" ? "default" : null;
  return staticKey({ key: specifier.imported, computed: false });
}
