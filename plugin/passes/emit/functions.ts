// Emits the generated functions for one source function: its factory, its direct entry and its resume code.
import * as t from "@babel/types";
import {
  CALL_COST,
  COMPILED,
  CONFINES_RESUME,
  EARLY_MARK,
  HAS_ANSWER,
  HAS_ENTRY,
  INERT_ANSWER,
  LEAF,
  NEEDS_HOME,
  ONLY_CALLS_RESUME,
  TAIL_RESUMES,
} from "../../../runtime/format.js";
import {
  at,
  binary,
  block,
  call,
  declare,
  dot,
  id,
  number,
  set,
  statement,
  string,
  when,
  withName,
} from "../../ast/build.js";
import type { Compilation } from "../../compilation.js";
import type { Fn } from "../../model.js";
import { needsHome } from "../lift.js";
import { BodyEmitter } from "./bodies.js";
import { answering, isInert, onlyAnswers, onlyTailResumes } from "./handlers.js";
import type { Helpers } from "./helpers.js";

/** A generated function, before its unit decides how to declare it. */
export interface Generated {
  readonly name: string;
  readonly parameters: string[];
  readonly body: t.Statement[];
}

export interface Emitted {
  readonly generated: Generated[];
  readonly resume: string | null;
  /** For a function that stays a declaration, the statements that give it its origin. */
  readonly setup: t.Statement[];
}

export function emitFunction(cx: Compilation, helpers: Helpers, fn: Fn): Emitted {
  const generated: Generated[] = [];
  const { node } = fn;
  if (t.isClass(node)) {
    const value = node as t.ClassExpression;
    const body = [t.returnStatement(value.id || fn.name === "" ? value : withName(fn.name, value))];
    return {
      generated: [{ name: fn.factory!, parameters: [...fn.heads, ...namesOf(fn)], body }],
      resume: null,
      setup: [],
    };
  }
  const self = selfName(cx, fn);
  const resume = fn.layout && cx.fresh(`${fn.name}$resume`);
  const answer = fn.compiled && onlyAnswers(fn) ? answerOf(cx, helpers, fn) : null;
  if (fn.compiled) compileBody(cx, helpers, fn, self, resume, generated, answer === null && tellsOrigin(fn));
  if (fn.factory !== null) generated.unshift(factoryOf(cx, fn, self, answer));
  return {
    generated,
    resume,
    setup: fn.host === null ? [] : setUpDeclaration(cx, fn, node as t.FunctionDeclaration, self, resume),
  };
}

const namesOf = (fn: Fn): string[] => fn.captured.map(({ name }) => name);

/** Whether its stamp is just its traits: see `machine/origin.ts` in the runtime. It pays for closures that are made often. */
const tellsOrigin = (fn: Fn): boolean =>
  fn.compiled && fn.factory !== null && fn.parent!.compiled && !fn.isAsync && !needsHome(fn);

/** The variable that holds the function object itself. */
function selfName(cx: Compilation, fn: Fn): string {
  if (fn.host === null) return fn.implicit.self?.isManaged ? fn.implicit.self.name : cx.shared("self");
  const declaration = fn.node as t.FunctionDeclaration;
  declaration.id ??= id(cx.fresh("default"));
  return fn.binding?.isReassigned ? cx.fresh(`${fn.name}$self`) : declaration.id.name;
}

const FEW_VARIABLES = 5;

/** The stack budget counts small frames. A function with many variables counts as several. */
function spendForSize(cx: Compilation, fn: Fn): t.Statement[] {
  const extra = fn.isLeaf ? 0 : CALL_COST * Math.floor(fn.locals.size / 14);
  return extra === 0 ? [] : [statement(t.assignmentExpression("-=", id(cx.shared("depth")), number(extra)))];
}

/**
 * A function with many suspension points runs its resume code from the top too. That halves its size, for the price
 * of one more call and a test at each point. A whole dependency is mostly cold code, so there the bar is lower.
 */
export function hasOneBody(cx: Compilation, { layout, direct, implicit, unit }: Fn): boolean {
  const isSelfContained =
    !implicit.arguments?.references.length && !implicit.target && !(implicit.this && unit.root?.isLifted);
  return isSelfContained && direct === null && (layout?.sites.length ?? 0) >= (cx.host.all ? 2 : 24);
}

/** For a call from a function to its own body. Its place in column 1 tells `amendStack` that the user never wrote it. */
function atMargin({ node: { loc } }: Fn, callee: t.Identifier): t.Identifier {
  const start = loc && { ...loc.start, column: 0 };
  return start ? { ...callee, loc: { ...loc, start, end: start } } : callee;
}

function compileBody(
  cx: Compilation,
  helpers: Helpers,
  fn: Fn,
  self: string,
  resume: string | null,
  generated: Generated[],
  tells: boolean,
): void {
  const emitter = new BodyEmitter(cx, helpers, fn, resume);
  const depth = cx.shared("depth");
  const node = fn.node as t.Function;
  const declared = new Set([...fn.parameters, ...namesOf(fn), self, fn.implicit.home?.name ?? self]);
  const frame = cx.shared("frame");
  const parameters = [
    frame,
    cx.shared("value"),
    depth,
    ...(fn.layout?.sites.some(({ isGuarded }) => isGuarded) ? [cx.shared("throwing")] : []),
  ];
  const resumeCode = (name: string, args?: string[]): Generated => ({
    name,
    parameters: [...parameters, ...(args ?? [])],
    body: [...spendForSize(cx, fn), ...emitter.resumeBody(frame, args)],
  });
  let body: t.Statement[] = [];
  if (resume !== null && hasOneBody(cx, fn)) {
    const args = [...declared].filter((name) => fn.locals.has(name));
    generated.push(resumeCode(resume, args));
    const values = [...parameters.map((name) => (name === depth ? id(name) : number(0))), ...args.map(id)];
    body.push(
      t.returnStatement(
        fn.implicit.this
          ? cx.callHelper("invoke", id(resume), t.thisExpression(), ...values)
          : call(atMargin(fn, id(resume)), values),
      ),
    );
  } else {
    if (resume !== null) generated.push(resumeCode(resume));
    body.push(...spendForSize(cx, fn), ...emitter.directBody(declared));
  }
  // Only the entry of an inlined callback has variables to capture.
  const names = [...namesOf(fn), ...fn.parameters];
  const values = (): t.Identifier[] => names.map(id);
  if (fn.direct !== null) {
    const budget = fn.isLeaf && !fn.sharesEntry ? [] : [depth];
    const cost = fn.locals.size <= FEW_VARIABLES ? CALL_COST / 2 : CALL_COST;
    const spill = when(binary(t.assignmentExpression("-=", id(depth), number(cost)), "<", number(0)), [
      t.returnStatement(cx.callHelper("spill", id(fn.direct), t.arrayExpression([number(cost), ...values()]))),
    ]);
    generated.unshift({
      name: fn.direct,
      parameters: [...budget, ...names],
      body: fn.isLeaf ? body : [spill, ...body],
    });
    // `claim` has already paid for this call.
    const left = budget.map((name) => (fn.isLeaf ? number(0) : binary(id(name), "+", number(cost))));
    body = [t.returnStatement(call(atMargin(fn, id(fn.direct)), [...left, ...values()]))];
  }
  const { directives } = node.body as t.BlockStatement;
  node.body = block(
    fn.isAsync ? driveTask(cx, fn, body) : [...prologue(cx, helpers, fn, self, tells), ...body],
    fn.host === null ? [] : directives,
  );
  node.returnType = node.typeParameters = null;
}

function prologue(cx: Compilation, helpers: Helpers, fn: Fn, self: string, tells: boolean): t.Statement[] {
  const node = fn.node as t.Function;
  const name = fn.host && (node as t.FunctionDeclaration).id!.name;
  // An import cycle can call a declared function before its module has run and set the variable.
  const itself = (): t.Expression =>
    name === null || name === self ? id(self) : t.logicalExpression("??", id(self), id(name));
  const unlessAsked = (otherwise: t.Expression): t.Expression =>
    tells
      ? t.logicalExpression("||", cx.callHelper("tell", ...[cx.shared("make"), ...namesOf(fn)].map(id)), otherwise)
      : otherwise;
  if (fn.isLeaf) {
    const admit = unlessAsked(cx.callHelper("admit", itself()));
    if (!tells) return [when(cx.register("guarded"), [statement(admit)])];
    return [when(t.logicalExpression("&&", cx.register("guarded"), admit), [t.returnStatement()])];
  }
  const depth = cx.shared("depth");
  const listed = node.params.map(({ type }, i) =>
    type === "RestElement" ? t.spreadElement(id(fn.parameters[i]!)) : id(fn.parameters[i]!),
  );
  const args = fn.implicit.arguments?.references.length ? id("arguments") : t.arrayExpression(listed);
  const receiver = fn.implicit.this || fn.implicit.target ? [t.thisExpression()] : [];
  const target = fn.implicit.target ? [t.metaProperty(id("new"), id("target"))] : [];
  const mark = fn.host !== null && fn.parent!.kind === "program" && helpers.mayRunEarly(fn) ? [string(EARLY_MARK)] : [];
  const enter = [t.returnStatement(unlessAsked(cx.callHelper("enter", itself(), args, ...receiver, ...target)))];
  const isSpent = (): t.Expression => binary(id(depth), "<", number(0));
  // Most calls of a function with a direct entry do not come this way.
  if (mark.length > 0 || fn.direct !== null)
    return [declare("var", [[depth, cx.callHelper("claim", itself(), ...mark)]]), when(isSpent(), enter)];
  // `claim`, written out: see `passes/optimise/announce.ts`.
  return [
    declare("var", [[depth, binary(cx.register("depth"), "-", number(CALL_COST))]]),
    when(t.logicalExpression("||", binary(cx.register("callee"), "!==", itself()), isSpent()), enter),
    set(cx.register("callee"), t.nullLiteral()),
  ];
}

/** A handler's twin, which takes no `resume` and needs no calling convention. */
function answerOf(cx: Compilation, helpers: Helpers, fn: Fn): t.Expression {
  const declared = new Set([...fn.parameters, ...namesOf(fn)]);
  const body = new BodyEmitter(cx, helpers, fn, null).directBody(declared, (node) => answering(fn, node));
  return at(fn.node, t.arrowFunctionExpression(fn.parameters.slice(1).map(id), block(body)));
}

/** An async function stays one, and awaits on behalf of the task that runs its compiled body. */
function driveTask(cx: Compilation, fn: Fn, body: t.Statement[]): t.Statement[] {
  const task = cx.shared("task");
  const error = cx.shared("thrown");
  const invoke = (method: string, ...args: t.Expression[]): t.Expression => call(dot(id(task), method), args);
  const step = t.tryStatement(
    block([statement(invoke("next", t.awaitExpression(dot(id(task), "value"))))]),
    t.catchClause(id(error), block([statement(invoke("throw", id(error)))])),
  );
  const start = at(
    fn.node,
    cx.callHelper("startTask", t.arrowFunctionExpression([id(cx.shared("depth"))], block(body))),
  );
  return [
    declare("const", [[task, start]]),
    t.whileStatement(dot(id(task), "pending"), step),
    t.returnStatement(invoke("result")),
  ];
}

function traitsOf(fn: Fn): number {
  const home = needsHome(fn) ? NEEDS_HOME : 0;
  // To its caller, a function that stays native or returns a promise is as good as a leaf: it never unwinds.
  if (!fn.compiled) return home | LEAF;
  return (
    home |
    COMPILED |
    (fn.isLeaf || fn.isAsync ? LEAF : 0) |
    (onlyTailResumes(fn) ? TAIL_RESUMES : 0) |
    (fn.confinesResume ? CONFINES_RESUME : 0) |
    (fn.onlyCallsResume ? ONLY_CALLS_RESUME : 0) |
    (fn.sharesEntry ? HAS_ENTRY : 0)
  );
}

/** Gives a function its origin. */
function stamped(
  cx: Compilation,
  fn: Fn,
  value: t.Expression,
  captured: string[],
  answer: t.Expression | null = null,
): t.Expression {
  if (answer === null && tellsOrigin(fn)) return cx.callHelper("closure", value, number(traitsOf(fn)));
  const values = (fn.sharesEntry ? [fn.direct!] : captured).map(id);
  const factory = fn.factory !== null ? [id(fn.factory)] : values.length > 0 ? [number(0)] : [];
  const isCommon = fn.factory !== null && !fn.isAsync && !(fn.node as t.Function).generator;
  return cx.callHelper(
    isCommon ? "closure" : "stamp",
    value,
    t.arrayExpression([
      number(traitsOf(fn) | (answer ? HAS_ANSWER | (isInert(fn) ? INERT_ANSWER : 0) : 0)),
      ...factory,
      ...values,
      ...(answer ? [answer] : []),
    ]),
  );
}

function factoryOf(cx: Compilation, fn: Fn, self: string, answer: t.Expression | null): Generated {
  const node = fn.node as t.Function;
  const home = needsHome(fn) ? [fn.compiled ? fn.implicit.home!.name : cx.shared("home")] : [];
  const parameters = [...home, ...namesOf(fn)];
  let value: t.Expression;
  if (t.isMethod(node)) {
    const method = at(
      node,
      t.objectMethod("method", id("_"), node.params as t.Identifier[], node.body, false, node.generator, node.async),
    );
    const base =
      home.length > 0 && !fn.compiled
        ? [t.objectProperty(id("__proto__"), cx.callHelper("superProxy", id(home[0]!)))]
        : [];
    value = withName(fn.name, method, base);
  } else {
    const expression = node as t.FunctionExpression;
    if (fn.compiled && expression.id) expression.id = null;
    value = fn.name === "" || expression.id ? expression : withName(fn.name, expression);
  }
  const made: [string, t.Expression][] = [[self, stamped(cx, fn, value, parameters, answer)]];
  // Under one name for all factories, two closures with the same source can have the same text.
  if (answer === null && tellsOrigin(fn)) made.unshift([cx.shared("make"), id(fn.factory!)]);
  return {
    name: fn.factory!,
    parameters,
    body: [declare("const", made), t.returnStatement(id(self))],
  };
}

function setUpDeclaration(
  cx: Compilation,
  fn: Fn,
  { id: name }: t.FunctionDeclaration,
  self: string,
  resume: string | null,
): t.Statement[] {
  // A later declaration of the same name replaces this one before any code can see it.
  if (fn.binding !== null && fn.binding.definition !== fn) return [];
  // It has no factory, so another helper must lead from its origin to its unit.
  const helper = fn.inPlace ? (resume ?? fn.unit.members.find(({ factory }) => factory !== null)?.factory) : undefined;
  const value = stamped(cx, fn, id(name!.name), helper ? [helper] : []);
  if (self !== name!.name) return [declare("var", [[self, value]])];
  return [statement(fn.binding !== null ? value : cx.callHelper("rename", value, string(fn.name)))];
}
