// Turns every declaration in compiled code into an assignment to a variable of the whole function, and every use of a
// variable in a cell into a use of that cell. Afterwards a compiled function has plain parameters and no inner scopes.
import * as t from "@babel/types";
import { assign, at, block, id, nothing, sequence, statement } from "../../ast/build.js";
import { boundIdentifiers, mapChildren } from "../../ast/walk.js";
import type { Compilation } from "../../compilation.js";
import type { Fn, Variable } from "../../model.js";
import { statementsOf } from "../resolve/scopes.js";
import {
  alias,
  copyCells,
  initialTarget,
  labelOf,
  makeCell,
  makeEarlyCells,
  orDefault,
  wrapLateCells,
} from "./access.js";
import { preserveMeaning, rewriteName, rewriteSuper, superKey, usesManagedSuper } from "./references.js";

export function hoist(cx: Compilation): void {
  new Hoister(cx, cx.functions[0]!).rewrite(cx.program);
}

class Hoister {
  readonly #cx: Compilation;
  readonly #fn: Fn;

  constructor(cx: Compilation, fn: Fn) {
    this.#cx = cx;
    this.#fn = fn;
  }

  rewrite = <N extends t.Node>(node: N): N => this.#rewrite(node) as N;

  #rewrite(node: t.Node): t.Node {
    const cx = this.#cx;
    const fn = cx.functionOf.get(node);
    if (fn !== undefined && fn !== this.#fn) return this.#nested(fn);
    if (usesManagedSuper(cx, node)) return rewriteSuper(cx, node, this.rewrite(superKey(node)));
    const replacement = rewriteName(cx, node) ?? (this.#fn.compiled ? this.#withoutDeclarations(node) : null);
    if (replacement !== null) return replacement;
    const finish = preserveMeaning(cx, node);
    mapChildren(node, this.rewrite);
    if (node.type === "JSXElement" && node.closingElement)
      node.closingElement.name = t.cloneNode(node.openingElement.name);
    return finish === null ? node : finish();
  }

  #nested(fn: Fn): t.Node {
    const { node } = fn;
    const inner = new Hoister(this.#cx, fn);
    if ("computed" in node && node.computed) node.key = this.rewrite(node.key);
    if (fn.compiled) inner.#function(node as t.Function);
    else mapChildren(node, (child, key) => (key === "key" || key === "id" ? child : inner.rewrite(child)));
    if (fn.kind !== "class" || !fn.isLifted) return node;
    // Its heads see its name in the dead zone, and closures that they made see the class afterwards.
    node.type = "ClassExpression";
    const [name] = this.#cx.headScopes.get(node)!;
    if (!name?.cell) return node;
    return sequence([...makeEarlyCells(this.#cx, [name]), assign(initialTarget(name), node as t.ClassExpression)]);
  }

  #function(node: t.Function): void {
    const cx = this.#cx;
    const fn = this.#fn;
    const own = fn.variables.filter(({ references, kind }) => references.length > 0 || kind === "self");
    for (const variable of [...fn.captured, ...own]) fn.locals.set(variable.name, labelOf(cx, variable, fn));
    const body = node.body as t.BlockStatement;
    const prologue = makeEarlyCells(cx, cx.scopes.get(node)!);
    const { this: self, arguments: args, target } = fn.implicit;
    if (target)
      prologue.push(
        assign(
          target.name,
          fn.isLeaf || fn.isAsync ? t.metaProperty(id("new"), id("target")) : cx.callHelper("takeNewTarget"),
        ),
      );
    if (self) prologue.push(assign(self.name, t.thisExpression()));
    if (args?.references.length) prologue.push(assign(initialTarget(args), id("arguments")));
    node.params = node.params.map((parameter) => this.#parameter(parameter, prologue));
    prologue.push(
      ...makeEarlyCells(cx, cx.scopes.get(body)!),
      ...fn.parameterCopies.map(this.rewrite),
      ...this.#functionsOf(body),
    );
    body.body = [...prologue.map(statement), ...this.#statements(body.body)];
  }

  /** A plain parameter in place of this one. Its default and its pattern move to `prologue`. */
  #parameter(parameter: t.Node, prologue: t.Expression[]): t.Identifier | t.Pattern | t.RestElement {
    const cx = this.#cx;
    const fn = this.#fn;
    const pattern =
      parameter.type === "RestElement"
        ? parameter.argument
        : parameter.type === "AssignmentPattern"
          ? parameter.left
          : parameter;
    const variable = pattern.type === "Identifier" ? cx.references.get(pattern)!.variable : null;
    // In sloppy code `arguments` aliases the real parameters, so assignments must not reach them by accident.
    const staysApart = !fn.strict && Boolean(fn.implicit.arguments?.references.length);
    const isReused =
      variable !== null && variable.cell !== "early" && !staysApart && !fn.parameters.includes(variable.name);
    const raw = isReused ? variable.name : cx.temporary(fn, `argument ${fn.parameters.length + 1}`);
    fn.parameters.push(raw);
    if (variable?.cell === "aliased") {
      prologue.push(alias(cx, variable, raw));
    } else if (parameter.type === "AssignmentPattern") {
      prologue.push(...this.#bind(pattern, orDefault(raw, this.rewrite(parameter.right))));
    } else {
      prologue.push(...(isReused ? wrapLateCells(cx, [variable]) : this.#bind(pattern, id(raw))));
    }
    if (parameter.type === "RestElement") return t.restElement(id(raw));
    // A default that does nothing keeps the function's `length`.
    return parameter.type === "AssignmentPattern" ? t.assignmentPattern(id(raw), nothing()) : id(raw);
  }

  /** The assignments that initialise a pattern's variables from `value`, which is already rewritten. */
  #bind(pattern: t.Node, value: t.Expression): t.Expression[] {
    const variables = boundIdentifiers(pattern)
      .map((name) => this.#cx.references.get(name)!)
      .flatMap(({ variable, mode }) => (mode === "init" ? [variable] : []));
    if (pattern.type === "Identifier" && variables[0]?.cell === "late")
      return [at(pattern, makeCell(this.#cx, variables[0], value))];
    return [at(pattern, assign(this.rewrite(pattern), value)), ...wrapLateCells(this.#cx, variables)];
  }

  #declaration({ kind, declarations }: t.VariableDeclaration): t.Expression[] {
    return declarations.flatMap(({ id: pattern, init }) => {
      if (!init) return kind === "var" ? [] : this.#bind(pattern, nothing());
      const fn = this.#cx.functionOf.get(init);
      const value = this.rewrite(init);
      return fn?.escapes === false ? [] : this.#bind(pattern, value);
    });
  }

  #functionsOf(scope: t.Node): t.Expression[] {
    return statementsOf(scope).flatMap((node) =>
      node.type === "FunctionDeclaration" && !this.#cx.postponed.has(node) ? this.#declareFunction(node) : [],
    );
  }

  #declareFunction(node: t.FunctionDeclaration): t.Expression[] {
    const name = node.id!;
    const value = this.rewrite(
      Object.assign(node as t.Node, { type: "FunctionExpression", id: null }) as t.FunctionExpression,
    );
    return this.#cx.functionOf.get(node)!.escapes ? this.#bind(name, value) : [];
  }

  #enter(scope: t.Node): t.Expression[] {
    return [...makeEarlyCells(this.#cx, this.#cx.scopes.get(scope) ?? []), ...this.#functionsOf(scope)];
  }

  #statements(statements: t.Statement[]): t.Statement[] {
    return statements.flatMap((node) => {
      const due = this.#cx.declaredBefore.get(node) ?? [];
      return [
        ...due.flatMap((declaration) => this.#declareFunction(declaration)).map(statement),
        ...this.#statement(node),
      ];
    });
  }

  #statement(node: t.Statement): t.Statement[] {
    const cx = this.#cx;
    let replacement: t.Expression[];
    if (node.type === "VariableDeclaration") replacement = this.#declaration(node);
    else if (node.type === "ClassDeclaration")
      replacement = this.#bind(node.id!, this.rewrite(node as t.Node as t.Expression));
    else if (cx.functionOf.has(node))
      replacement = cx.sloppyCopies.has(node) ? [this.rewrite(cx.sloppyCopies.get(node)!)] : [];
    else return [this.rewrite(node)];
    const result = replacement.map(statement);
    if (result.length > 0) t.inheritLeadingComments(result[0]!, node);
    return result;
  }

  /** The rewritten form of a statement that opens a scope or declares something, or null for any other node. */
  #withoutDeclarations(node: t.Node): t.Node | null {
    switch (node.type) {
      case "BlockStatement":
        return Object.assign(node, { body: [...this.#enter(node).map(statement), ...this.#statements(node.body)] });
      case "VariableDeclaration":
      case "ClassDeclaration":
        return block(this.#statement(node));
      case "SwitchStatement":
        return this.#switch(node);
      case "CatchClause":
        return this.#catch(node);
      case "ForStatement":
        return this.#for(node);
      case "ForInStatement":
      case "ForOfStatement":
        return this.#forEach(node);
      default:
        return null;
    }
  }

  #switch(node: t.SwitchStatement): t.Node {
    node.discriminant = this.rewrite(node.discriminant);
    const entry = this.#enter(node);
    if (entry.length > 0) {
      const value = this.#cx.temporary(this.#fn, "switch");
      node.discriminant = sequence([assign(value, node.discriminant), ...entry, id(value)]);
    }
    for (const branch of node.cases) {
      branch.test &&= this.rewrite(branch.test);
      branch.consequent = this.#statements(branch.consequent);
    }
    return node;
  }

  #catch(node: t.CatchClause): t.Node {
    const error = this.#cx.temporary(this.#fn, "error");
    const caught = this.#cx.callHelper("caught", id(error));
    const entry = [...this.#enter(node), ...(node.param ? this.#bind(node.param, caught) : [caught])];
    node.param = id(error);
    node.body = block([...entry.map(statement), ...this.rewrite(node.body).body]);
    return node;
  }

  #for(node: t.ForStatement): t.Node {
    const variables = this.#cx.scopes.get(node)!;
    const { init, update } = node;
    const first = this.#enter(node);
    if (init) first.push(...(init.type === "VariableDeclaration" ? this.#declaration(init) : [this.rewrite(init)]));
    first.push(...copyCells(this.#cx, variables));
    const next = [...copyCells(this.#cx, variables), ...(update ? [this.rewrite(update)] : [])];
    node.init = first.length === 0 ? null : sequence(first);
    node.test &&= this.rewrite(node.test);
    node.update = next.length === 0 ? null : sequence(next);
    node.body = this.rewrite(node.body);
    return node;
  }

  #forEach(node: t.ForInStatement | t.ForOfStatement): t.Node {
    const cx = this.#cx;
    const { left, right } = node;
    const declarator = left.type === "VariableDeclaration" ? left.declarations[0]! : null;
    const before = [
      ...(declarator?.init ? this.#declaration(left as t.VariableDeclaration) : []),
      ...makeEarlyCells(cx, cx.headScopes.get(node)!),
    ];
    node.right = cx.standIn(right, sequence([...before, this.rewrite(right)]));
    const pattern = declarator?.id ?? left;
    const variable: Variable | undefined = cx.references.get(pattern)?.variable;
    if (declarator === null || (variable?.cell === null && pattern.type === "Identifier")) {
      node.left = this.rewrite(pattern) as t.LVal;
      node.body = this.rewrite(node.body);
    } else {
      const item = cx.temporary(this.#fn, "item");
      const entry = [...this.#enter(node), ...this.#bind(pattern, id(item))];
      node.left = id(item);
      node.body = block([...entry.map(statement), this.rewrite(node.body)]);
    }
    return node;
  }
}
