// Finds the functions whose first parameter cannot be called once they have returned or thrown. If such a function is
// an effect's clause, and is left before it has resumed, the runtime knows that the body can be cleaned up.
// Any use that is not shown to be safe counts as keeping the parameter.
import * as t from "@babel/types";
import { eachChild, staticKey } from "../ast/walk.js";
import type { Compilation } from "../compilation.js";
import type { Fn, Reference, Variable } from "../model.js";

/** What becomes of a value at one place: it or a method of it is only called, there and then, or it goes into a variable. */
type Use = "called" | "method" | Variable;

/** The operators that call a function which they are given, and do not keep it. */
const BORROWERS = new Set("handle handlerCase withHandler restartCase reset letCC unwindProtect withEnv".split(" "));
const RUNNER_MAKERS = /^(segno dynamic|(node:)?async_hooks AsyncLocalStorage)$/;
const ARRAY_METHODS = new Set("forEach map flatMap filter some every find findIndex reduce".split(" "));

export function confine(cx: Compilation): void {
  const uses = findUses(cx);
  for (const fn of cx.compiled) {
    const seen = new Set<Variable | Fn>();
    let usesMethods = false;

    function isSafe(use: Use | undefined): boolean {
      usesMethods ||= use === "method";
      return typeof use === "object" ? isConfined(use) : use !== undefined;
    }

    function isConfined(variable: Variable): boolean {
      if (seen.has(variable)) return true;
      seen.add(variable);
      return variable.references.every(
        (reference) =>
          reference.mode === "init" || (isSafe(uses.get(reference)) && endsWithin(reference.fn, variable.owner)),
      );
    }

    /** Whether `inner` can run only while `owner` does. */
    function endsWithin(inner: Fn, owner: Fn): boolean {
      if (inner === owner || seen.has(inner)) return true;
      seen.add(inner);
      const ownName = inner.implicit.self;
      const use = inner.isDeclaration ? inner.binding! : uses.get(inner);
      return isPlain(inner) && isSafe(use) && (!ownName || isConfined(ownName)) && endsWithin(inner.parent!, owner);
    }

    fn.confinesResume = isSafe(parameterOf(cx, fn, 0));
    fn.onlyCallsResume = fn.confinesResume && !usesMethods;
  }
}

/** A function that runs to its end when it is called, and names all that it is given. */
function isPlain({ kind, node, isAsync, hasEval, implicit }: Fn): boolean {
  const isLazy = isAsync || (node as t.Function).generator === true;
  return kind === "function" && !isLazy && !hasEval && !implicit.arguments?.references.length;
}

function parameterOf(cx: Compilation, fn: Fn | null | undefined, index: number): Variable | undefined {
  const parameter = fn && isPlain(fn) ? (fn.node as t.Function).params[index] : undefined;
  return parameter?.type === "Identifier" ? cx.references.get(parameter)!.variable : undefined;
}

function findUses(cx: Compilation): Map<Reference | Fn, Use> {
  const uses = new Map<Reference | Fn, Use>();
  const operatorOf = (callee: t.Node): string => {
    const variable = cx.references.get(callee)?.variable;
    return (variable?.source === "segno" && variable.importedName) || "";
  };
  function note(node: t.Node | null | undefined, use: Use | undefined): void {
    const subject = node && (cx.references.get(node) ?? cx.functionOf.get(node));
    if (subject && use) uses.set(subject, use);
  }

  /** The variables that hold a dynamic variable or an `AsyncLocalStorage`, whose `run` is like an operator. */
  const runners = new Set<Variable | undefined>();
  function findRunners(node: t.Node): void {
    if (node.type === "VariableDeclarator" && (t.isCallExpression(node.init) || t.isNewExpression(node.init))) {
      const maker = cx.references.get(node.init.callee)?.variable;
      const variable = cx.references.get(node.id)?.variable;
      if (variable?.isReassigned === false && RUNNER_MAKERS.test(`${maker?.source} ${maker?.importedName}`))
        runners.add(variable);
    }
    eachChild(node, findRunners);
  }

  function noteCall({ callee, arguments: args }: t.CallExpression): void {
    const method = t.isMemberExpression(callee) ? staticKey({ key: callee.property, computed: callee.computed }) : null;
    const { object } = callee as t.MemberExpression;
    note(callee, "called");
    if (method === "throw" || method === "cancel") note(object, "method");
    if (t.isArrayExpression(object) && ARRAY_METHODS.has(method ?? "")) note(args[0], "called");
    if (method === "run" && runners.has(cx.references.get(object)?.variable) && !t.isSpreadElement(args[0]))
      note(args[1], "called");
    const operator = operatorOf(callee);
    const target = cx.references.get(callee)?.variable.constantFunction ?? cx.functionOf.get(callee);
    for (const [i, argument] of args.entries()) {
      if (argument.type === "SpreadElement") break;
      note(argument, BORROWERS.has(operator) ? "called" : parameterOf(cx, target, i));
      // A task can take the clauses of `withHandler` away with its bindings.
      if (operator.startsWith("handle") && t.isCallExpression(argument) && operatorOf(argument.callee) === "on")
        note(argument.arguments[1], "called");
    }
  }

  function visit(node: t.Node): void {
    if (node.type === "CallExpression") noteCall(node);
    else if (node.type === "VariableDeclarator" && node.id.type === "Identifier")
      note(node.init, cx.references.get(node.id)?.variable);
    eachChild(node, visit);
  }
  findRunners(cx.program);
  visit(cx.program);
  return uses;
}
