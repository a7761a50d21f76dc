// Finds the variable that each name means, and numbers declarations, uses and closures in evaluation order.
// Babel's own scopes do not model parameter scopes, dead zones or sloppy block functions closely enough for this.
import * as t from "@babel/types";
import { assign, id } from "../../ast/build.js";
import { boundIdentifiers, eachChild, isMereName, unexported } from "../../ast/walk.js";
import type { Compilation } from "../../compilation.js";
import type { Fn, Initializer } from "../../model.js";
import { isDirectEval } from "../check.js";
import { mayBeHelper, noteTraceCuts, readsHelper } from "./hints.js";
import { schedule } from "./schedule.js";
import { type Scope, sloppyBlockFunctions, statementsOf, varNames } from "./scopes.js";
import { type Mode, Walk } from "./walk.js";

export function resolve(cx: Compilation): void {
  new Resolver(cx).body(cx.program, new Set());
}

class Resolver extends Walk {
  /** The function declarations that also assign to a `var`. */
  readonly #copied = new Set<t.Node>();

  /** The top level of a function, a static block or the program, in the current scope. */
  body(node: t.BlockStatement | t.Program | t.StaticBlock, parameters: ReadonlySet<string>): void {
    this.scope.holdsVars = true;
    this.scope.declareLexical(node.body);
    for (const name of varNames(node)) this.scope.declare(name, "var");
    for (const copied of this.fn.strict ? [] : sloppyBlockFunctions(node, parameters)) {
      this.scope.declare(copied.id!.name, "var");
      this.#copied.add(copied);
    }
    this.cx.scopes.set(
      node,
      [...this.scope.variables.values()].filter(({ kind }) => kind !== "parameter" && kind !== "implicit"),
    );
    this.#hoist(node.body, true);
    this.#statements(node.body);
  }

  #visit(node: t.Node, mode: Mode = "read"): void {
    switch (node.type) {
      case "Identifier":
        return void this.use(node, node.name, mode);
      case "JSXIdentifier":
        return void (/^[a-z]|-/.test(node.name) || this.use(node, node.name, "read"));
      case "JSXMemberExpression":
        if (node.object.type !== "JSXIdentifier") return this.#visit(node.object);
        return void (node.object.name === "this"
          ? this.useImplicit(node.object, "this")
          : this.use(node.object, node.object.name, "read"));
      case "PrivateName":
        return void this.use(node, `#${node.id.name}`, "read");
      case "ThisExpression":
        return this.useImplicit(node, "this");
      case "MetaProperty":
        return node.meta.name === "new" ? this.useImplicit(node, "target") : undefined;
      case "Super":
        return this.useImplicit(node, "home");
      case "MemberExpression":
      case "OptionalMemberExpression":
        if (node.object.type === "Super") this.useImplicit(t.thisExpression(), "this");
        if (node.object.type === "Super" && mode === "write") this.cx.superTargets.add(node);
        this.#visit(node.object, mode === "read" && node.object.type === "Identifier" ? "peek" : "read");
        return node.computed || node.property.type === "PrivateName" ? this.#visit(node.property) : undefined;
      case "CallExpression":
      case "OptionalCallExpression":
        return this.#call(node);
      case "AssignmentExpression":
        if (node.left.type === "MemberExpression") this.#visit(node.left, "write");
        this.#visit(node.right);
        return node.left.type === "MemberExpression" ? undefined : this.#pattern(node.left, "write");
      case "UpdateExpression":
        return this.#visit(node.argument, "write");
      case "UnaryExpression":
        return this.#visit(
          node.argument,
          node.operator === "delete" && node.argument.type !== "Identifier" ? "write" : "read",
        );
      case "SpreadElement":
        this.#visit(node.argument);
        if (!mayBeHelper(this.cx, node.argument)) return undefined;
        this.cx.lazySources.add(node);
        return this.noteCall(null);
      case "VariableDeclaration":
        return node.declare
          ? undefined
          : node.declarations.forEach((declarator) => this.#declarator(declarator, node.kind));
      case "FunctionDeclaration":
        return this.#copyToVar(node);
      case "ObjectMethod":
        if (node.computed) this.#visit(node.key);
        return this.#function(node);
      case "FunctionExpression":
      case "ArrowFunctionExpression":
        return this.#function(node);
      case "ClassDeclaration":
        this.#class(node);
        return node.id && !node.declare ? this.#bind(node.id) : undefined;
      case "ClassExpression":
        return this.#class(node);
      case "BlockStatement":
        return this.#block(node, () => this.#statements(node.body));
      case "SwitchStatement":
        return this.#switch(node);
      case "CatchClause":
        return this.#block(node, () => {
          if (node.param) this.#bind(node.param);
          this.#visit(node.body);
        });
      case "ForStatement":
        return this.#for(node);
      case "ForInStatement":
      case "ForOfStatement":
        return this.#forEach(node);
      case "WhileStatement":
      case "DoWhileStatement":
        return this.inLoop(() => this.#children(node));
      case "ExportNamedDeclaration":
      case "ExportDefaultDeclaration":
        return this.#export(node);
      case "ImportDeclaration":
      case "ExportAllDeclaration":
      case "JSXNamespacedName":
        return undefined;
      default:
        if (!t.isTypeScript(node) || t.isExpression(node)) this.#children(node);
        if (node.type === "NewExpression") noteTraceCuts(this.cx, node);
        return this.cx.isSuspension(node) ? this.noteCall(null) : undefined;
    }
  }

  #export(node: t.ExportNamedDeclaration | t.ExportDefaultDeclaration): void {
    const { declaration } = node;
    if (declaration) this.#visit(declaration);
    const listed =
      "specifiers" in node && !node.source
        ? node.specifiers.flatMap((specifier) => ("local" in specifier ? [specifier.local] : []))
        : [];
    const names =
      declaration?.type === "Identifier"
        ? [declaration]
        : declaration
          ? Object.values(t.getOuterBindingIdentifiers(declaration))
          : listed;
    for (const { name } of names) {
      const variable = this.scope.find(name);
      if (variable !== undefined) variable.isExported = true;
    }
  }

  #children(node: t.Node): void {
    eachChild(node, (child, key) => void (isMereName(node, key) || this.#visit(child)));
  }

  #call(node: t.CallExpression | t.OptionalCallExpression): void {
    const { callee } = node;
    const isNamed = callee.type === "Identifier" && node.type === "CallExpression";
    if (callee.type !== "Identifier" || !this.cx.intrinsics.has(callee.name)) {
      this.#visit(callee, isNamed || t.isMemberExpression(callee) ? "call" : "read");
    }
    for (const argument of node.arguments) this.#visit(argument);
    if (this.cx.isSuspension(node)) this.noteCall((isNamed && this.cx.references.get(callee)) || null);
    noteTraceCuts(this.cx, node);
    if (readsHelper(this.cx, node)) this.cx.lazySources.add(callee);
    const handler = this.cx.functionOf.get(node.arguments[1]!);
    if (handler !== undefined) handler.looksLikeHandler = this.cx.references.get(callee)?.variable.source === "segno";
    if (isDirectEval(node)) this.exposeToEval();
  }

  #pattern(node: t.Node, mode: "write" | "init"): void {
    if (node.type === "AssignmentPattern") {
      this.#visit(node.right);
      this.#pattern(node.left, mode);
    } else if (node.type === "ObjectProperty") {
      if (node.computed) this.#visit(node.key);
      this.#pattern(node.value, mode);
    } else if (t.isPattern(node) || node.type === "RestElement" || node.type === "TSParameterProperty") {
      eachChild(node, (child) => this.#pattern(child, mode));
    } else {
      this.#visit(node, mode);
      if (mode === "init") this.cx.references.get(node)!.variable.initializedAt = this.position;
    }
  }

  /** Initialises the variables of one declarator or parameter. */
  #bind(pattern: t.Node): void {
    this.#pattern(pattern, "init");
    for (const node of boundIdentifiers(pattern)) this.cx.references.get(node)!.variable.declaredUntil = this.position;
  }

  #declarator({ id: pattern, init }: t.VariableDeclarator, kind: string): void {
    if (init) this.#visit(init);
    if (kind === "var") return init ? this.#pattern(pattern, "write") : undefined;
    this.#bind(pattern);
    if (init && pattern.type === "Identifier")
      this.cx.references.get(pattern)!.variable.mayBeHelper = mayBeHelper(this.cx, init);
    const fn = init && this.cx.functionOf.get(init);
    if (fn?.kind === "function" && pattern.type === "Identifier") this.#define(pattern, fn);
  }

  #define(name: t.Identifier, fn: Fn): void {
    fn.binding = this.cx.references.get(name)!.variable;
    fn.binding.definition = fn;
  }

  /** Function declarations are made when their scope begins. If its statements run in order, most can wait. */
  #hoist(statements: readonly t.Node[], runsInOrder: boolean): void {
    const declarations = statements.map(unexported).filter((node) => node.type === "FunctionDeclaration");
    const names = declarations.map((node) => node.id?.name ?? "");
    // A name that is declared twice, or that sloppy code copies to a `var`, is used in ways that no statement shows.
    const isPlain = (node: t.FunctionDeclaration, i: number): boolean =>
      this.scope.find(names[i]!)?.kind === "function" && !this.#copied.has(node);
    if (this.fn.compiled && runsInOrder && new Set(names).size === names.length && declarations.every(isPlain)) {
      for (const [statement, due] of schedule(statements, declarations)) this.cx.declaredBefore.set(statement, due);
      for (const node of declarations) this.cx.postponed.add(node);
    } else {
      for (const node of declarations) this.#declareFunction(node);
    }
  }

  #statements(statements: readonly t.Node[]): void {
    for (const statement of statements) {
      for (const node of this.cx.declaredBefore.get(statement) ?? []) this.#declareFunction(node);
      this.#visit(statement);
    }
  }

  #declareFunction(node: t.FunctionDeclaration): void {
    this.#function(node);
    if (!node.id) return;
    const variable = this.scope.find(node.id.name)!;
    const isFirst = variable.kind === "function" && variable.definition === null;
    this.use(node.id, node.id.name, isFirst ? "init" : "write");
    this.#define(node.id, this.cx.functionOf.get(node)!);
  }

  #copyToVar(node: t.FunctionDeclaration): void {
    if (!this.#copied.has(node)) return;
    const { name } = node.id!;
    const copy = assign(name, id(name));
    this.#visit(copy.right);
    this.refer(copy.left, this.scope.varScope.variables.get(name)!, "write");
    this.cx.sloppyCopies.set(node, copy);
  }

  #block(node: t.Node, visit: (scope: Scope) => void): void {
    this.inScope((scope) => {
      const statements = statementsOf(node);
      scope.declareLexical(statements);
      if (node.type === "CatchClause") scope.declarePattern(node.param ?? null, "let");
      this.cx.scopes.set(node, [...scope.variables.values()]);
      this.#hoist(statements, node.type === "BlockStatement");
      visit(scope);
    });
  }

  #switch(node: t.SwitchStatement): void {
    this.#visit(node.discriminant);
    this.#block(node, (scope) => {
      for (const variable of scope.variables.values())
        variable.isSkippable = variable.kind !== "function" && node.cases.length > 1;
      for (const { test } of node.cases) if (test) this.#visit(test);
      this.#statements(statementsOf(node));
    });
  }

  #for(node: t.ForStatement): void {
    // Each pass has its own copy of the head's variables, and the update is the first thing that happens to it.
    const loop = (this.loop = { start: 0, outer: this.loop });
    this.#block(node, () => {
      this.loop = loop.outer;
      if (node.init) this.#visit(node.init);
      this.inLoop(() => [node.update, node.test, node.body].forEach((part) => part && this.#visit(part)), loop);
    });
  }

  #forEach(node: t.ForInStatement | t.ForOfStatement): void {
    const { left } = node;
    const declarator = left.type === "VariableDeclaration" ? left.declarations[0]! : null;
    if (declarator?.init) this.#declarator(declarator, "var");
    this.inScope((scope) => {
      scope.declareLexical([left]);
      this.cx.headScopes.set(node, [...scope.variables.values()]);
      this.#visit(node.right);
    });
    const isLazy = node.type === "ForOfStatement" && mayBeHelper(this.cx, node.right);
    if (isLazy) this.cx.lazySources.add(node);
    this.inLoop(() =>
      this.#block(node, () => {
        if (isLazy) this.noteCall(null);
        if (declarator === null || (left as t.VariableDeclaration).kind === "var")
          this.#pattern(declarator?.id ?? left, "write");
        else this.#bind(declarator.id);
        this.#visit(node.body);
      }),
    );
  }

  #function(node: t.Function): void {
    this.inFunction(node, (fn, nameScope) => {
      if (node.type === "FunctionExpression" && node.id) {
        fn.implicit.self = nameScope.declare(node.id.name, "self");
        fn.implicit.self.definition = fn;
      }
      this.inScope((scope) => {
        for (const parameter of node.params)
          scope.declarePattern(parameter.type === "TSParameterProperty" ? parameter.parameter : parameter, "parameter");
        const parameters = new Set(scope.variables.keys());
        if (!fn.isArrow && !parameters.has("arguments")) fn.implicit.arguments = scope.declare("arguments", "implicit");
        for (const parameter of node.params) this.#bind(parameter);
        this.cx.scopes.set(node, [...scope.variables.values()]);
        const { body } = node;
        if (body.type !== "BlockStatement") return this.#visit(body);
        this.inScope((bodyScope) => {
          this.#joinParameters(node, body, scope, bodyScope);
          this.body(body, parameters);
        });
      });
    });
  }

  /** A `var` with a parameter's name is that parameter, unless a default could tell them apart: then it is a copy. */
  #joinParameters(node: t.Function, body: t.BlockStatement, parameters: Scope, scope: Scope): void {
    const isSimple = node.params.every((parameter) => parameter.type === "Identifier");
    const functions = isSimple
      ? body.body.flatMap((statement) => (statement.type === "FunctionDeclaration" ? [statement.id!.name] : []))
      : [];
    for (const name of new Set([...varNames(body), ...functions])) {
      const parameter = parameters.variables.get(name);
      if (parameter === undefined) continue;
      if (isSimple) {
        scope.variables.set(name, parameter);
      } else if (this.fn.compiled) {
        const copy = assign(name, id(name));
        this.refer(copy.right, parameter, "read");
        this.refer(copy.left, scope.declare(name, "var"), "write");
        this.fn.parameterCopies.push(copy);
      }
    }
  }

  #class(node: t.Class): void {
    const heads = (): void => {
      if (node.superClass) this.#visit(node.superClass);
      for (const member of node.body.body) if ("computed" in member && member.computed) this.#visit(member.key);
    };
    const privateNames = node.body.body.flatMap((member) =>
      "key" in member && member.key.type === "PrivateName" ? [`#${member.key.id.name}`] : [],
    );
    const isLifted = this.fn.compiled;
    if (isLifted) {
      // The heads can suspend, so the compiled function around the class evaluates them.
      this.inScope((scope) => {
        scope.declarePattern(node.id ?? null, "const");
        this.cx.headScopes.set(node, [...scope.variables.values()]);
        const hidden = privateNames.map((name) => scope.declare(name, "var"));
        heads();
        if (hidden.some(({ references }) => references.length > 0)) {
          const message =
            "A computed key of a class in compiled code cannot use that class's private names. Move the use into a method.";
          throw this.cx.host.error(node, "SEGNO_UNSUPPORTED", message);
        }
      });
    }
    this.inFunction(node, (_fn, scope) => {
      for (const name of node.id ? [node.id.name, ...privateNames] : privateNames) scope.declare(name, "const");
      if (!isLifted) heads();
      for (const member of node.body.body) {
        for (const decorator of ("decorators" in member && member.decorators) || []) this.#visit(decorator);
        if (t.isFunction(member)) this.#function(member);
        else if (this.cx.functionOf.has(member)) this.#initializer(member as Initializer);
      }
    });
    for (const decorator of node.decorators ?? []) this.#visit(decorator);
  }

  #initializer(node: Initializer): void {
    this.inFunction(node, () => {
      if (node.type === "StaticBlock") this.body(node, new Set());
      else if (node.value) this.#visit(node.value);
    });
  }
}
