// Declares each unit's generated functions, registers the unit with the runtime, and imports the helpers.
import * as t from "@babel/types";
import { FORMAT } from "../../../runtime/format.js";
import { assign, at, binary, block, declare, id, number, set, statement, string, when } from "../../ast/build.js";
import type { Compilation, ImportCache } from "../../compilation.js";
import type { Fn, Unit, Variable } from "../../model.js";
import { bindingsOf, kindOf } from "./bindings.js";
import { emitFunction, type Generated } from "./functions.js";
import { Helpers } from "./helpers.js";
import { shapesOf } from "./shapes.js";
import { tableOf, treeOf } from "./table.js";

export function emit(cx: Compilation): void {
  const { id: moduleId, aliases } = cx.host.moduleId();
  const [moduleUnit] = cx.units;
  moduleUnit!.statements = cx.program.body;
  const runtime = new Helpers(cx);
  const setups = new Map<t.Statement[], t.Statement[]>();
  const setupOf = (host: t.Statement[]): t.Statement[] => setups.get(host) ?? setups.set(host, []).get(host)!;

  for (const unit of cx.units) {
    const { root, members } = unit;
    const host = root?.host ?? unit.statements;
    const declarations: t.Statement[] = [];
    const helpers: t.Expression[] = [];
    for (const fn of members) {
      const { generated, resume, setup } = emitFunction(cx, runtime, fn);
      runtime.useConstants(fn, [fn.node, ...generated.flatMap(({ body }) => body)]);
      declarations.push(...generated.map((helper) => declaration(unit, fn, helper)));
      helpers.push(...[fn.factory, resume].map((name) => (name === null ? number(0) : id(name))));
      if (setup.length > 0) setupOf(fn.host!).push(...setup);
    }
    for (const [name, template] of unit.templates) {
      const body = [t.returnStatement(t.taggedTemplateExpression(cx.helper("strings"), template))];
      // One template must give one object, however often the code around it is evaluated: its position sees to that.
      declarations.push(t.functionDeclaration(id(name), [], block(body)));
    }
    for (const { row } of members.flatMap(({ layout }) => layout?.sites ?? [])) row[2] = cx.host.sourceLine(row[2]);
    const [table, kind] = [string(tableOf(cx, members)), number(kindOf(root))];
    const args = [number(FORMAT), string(moduleId), t.arrayExpression(helpers), table, kind, bindingsOf(cx, root)];
    const shapes = cx.shapes && string(treeOf(shapesOf(cx, cx.shapes, members)));
    const otherIds = root === null && aliases.length > 0 && t.arrayExpression(aliases.map((alias) => string(alias)));
    if (shapes || otherIds) args.push(shapes ?? t.unaryExpression("void", number(0)));
    if (otherIds) args.push(otherIds);
    const registration = statement(at(root?.node ?? cx.program, cx.callHelper("define", ...args)));
    if (root === null || root.isDeclaration) {
      host.push(...declarations);
      setupOf(host).unshift(registration);
    } else {
      host.unshift(...declarations, registration);
    }
  }

  for (const [variable, cache] of cx.importCaches) {
    const [variables, relink] = importCache(cx, variable, cache);
    setupOf(cx.program.body).push(variables!);
    cx.program.body.push(relink!);
  }
  for (const [host, setup] of setups) host.splice(afterImports(host), 0, ...setup);
  const [imports, ...constants] = runtime.declarations();
  cx.program.body.splice(afterImports(cx.program.body), 0, ...constants);
  cx.program.body.unshift(imports!);
}

function afterImports(statements: t.Statement[]): number {
  return statements.findIndex(({ type }) => type !== "ImportDeclaration");
}

/** A function expression's unit uses arrows, which see the `this`, `super` and `arguments` of the code around it. */
function declaration({ root }: Unit, fn: Fn, { name, parameters, body }: Generated): t.Statement {
  const needsDirective = fn.strict && !(root?.parent ?? programOf(fn)).strict;
  const code = block(body, needsDirective ? [t.directive(t.directiveLiteral("use strict"))] : []);
  if (root === null || root.isDeclaration)
    return at(fn.node, t.functionDeclaration(id(name), parameters.map(id), code));
  return declare("const", [[name, at(fn.node, t.arrowFunctionExpression(parameters.map(id), code))]]);
}

const programOf = (fn: Fn): Fn => (fn.parent === null ? fn : programOf(fn.parent));

/**
 * The variables and the function behind one import's calls. It looks for a direct entry once for each new value.
 * The function itself stands for "none", because no import can be equal to it.
 */
function importCache(cx: Compilation, { name }: Variable, { known, entry, relink }: ImportCache): t.Statement[] {
  const [fn, depth, seen] = [cx.shared("callee"), cx.shared("depth"), cx.fresh(`${name}$seen`)];
  const found = t.conditionalExpression(
    assign(entry, cx.callHelper("entryOf", assign(seen, id(fn)))),
    id(fn),
    id(relink),
  );
  const linked = cx.callHelper("link", id(fn), id(depth), ...(cx.host.lenient ? [] : [string(name)]));
  const body = [when(binary(id(fn), "!==", id(seen)), [set(known, found)]), t.returnStatement(linked)];
  return [
    declare("var", [[known, id(relink)], [entry], [seen, id(relink)]]),
    t.functionDeclaration(id(relink), [id(fn), id(depth)], block(body)),
  ];
}
