// Prints a function's steps twice. The direct body is the source with a test after each call:
//
//   x = g(depth);  if (unwinding) return save(x, resume, 2, live…);
//
// The resume body has the same structure, so loops stay loops and `try` stays `try`. While `point` is not 0, it skips
// forward to the call with that point, takes the call's result, and sets `point` to 0. From there it runs as the direct
// body does. Code that no resume point can reach is left out.
import * as t from "@babel/types";
import { FRAME_SLOTS } from "../../../runtime/format.js";
import { assign, at, binary, block, breakTo, declare, id, not, number, set, statement, when } from "../../ast/build.js";
import { copy, eachChild, unreachable } from "../../ast/walk.js";
import type { Compilation } from "../../compilation.js";
import { bodiesOf, type Call, eachStep, type FastPath, returnedBy, type Step } from "../../ir.js";
import type { Fn, Site } from "../../model.js";
import type { Helpers } from "./helpers.js";

const SLOT_NAMES = "abcdef";

export class BodyEmitter {
  readonly #cx: Compilation;
  readonly #helpers: Helpers;
  readonly #fn: Fn;
  readonly #resume: string | null;
  readonly #usedLabels = new Set<string>();
  /** The last resume point in each step that has one. Points grow in the order of the steps. */
  readonly #lastPoint = new Map<Step, number>();
  /** The direct body takes the steps' own nodes, so the resume body is made first, from copies. */
  #own: <N extends t.Node>(node: N) => N = copy;

  #body: "resume" | "direct" | "answer" = "resume";
  #usesValue = false;
  /** Whether a tail call to the function itself starts its body again. */
  #loops = false;
  #loopDepth = 0;

  constructor(cx: Compilation, helpers: Helpers, fn: Fn, resume: string | null) {
    this.#cx = cx;
    this.#helpers = helpers;
    this.#fn = fn;
    this.#resume = resume;
    const findBreaks = (node: t.Node): void => {
      if (node.type === "BreakStatement" && node.label) this.#usedLabels.add(node.label.name);
      else if (!t.isExpression(node)) eachChild(node, findBreaks);
    };
    eachStep(fn.steps, (step) => step.kind === "plain" && findBreaks(step.node));
    this.#findPoints(fn.steps);
  }

  #findPoints(steps: Step[]): number {
    let last = 0;
    for (const step of steps) {
      const point =
        step.kind === "call" ? step.site.point : Math.max(0, ...bodiesOf(step).map((body) => this.#findPoints(body)));
      if (point > 0) this.#lastPoint.set(step, (last = point));
    }
    return last;
  }

  /** `declared` are the names that the function already has. A body that is not the last one made must `own` copies. */
  directBody(declared: ReadonlySet<string>, own?: <N extends t.Node>(node: N) => N): t.Statement[] {
    this.#own = own ?? ((node) => node);
    this.#body = own === undefined ? "direct" : "answer";
    this.#usesValue = false;
    // A `var` would keep its value from one pass to the next.
    this.#loops = this.#fn.selfTailCalls.size > 0 && !this.#fn.variables.some(({ kind }) => kind === "var");
    const locals = [...this.#fn.locals.keys()].filter((name) => !declared.has(name));
    const body = this.#withSharedExit(this.#direct(this.#fn.steps));
    if (this.#fn.layout?.isShared) locals.push(this.#cx.shared("point"));
    if (this.#body === "direct") locals.push(...this.#fn.scratch);
    if (this.#usesValue) locals.push(this.#cx.shared("value"));
    const variables =
      locals.length === 0
        ? []
        : [
            declare(
              "var",
              locals.map((name) => [name]),
            ),
          ];
    if (!this.#loops) return [...variables, ...body];
    return [
      ...variables,
      t.labeledStatement(
        id(this.#cx.shared("again")),
        t.forStatement(null, null, null, block([...body, t.returnStatement()])),
      ),
    ];
  }

  /** With `args`, it is the function's only body: given no frame, it runs from the top with those variables set. */
  resumeBody(frame: string, args?: string[]): t.Statement[] {
    const { variables, slots } = this.#fn.layout!;
    if (args !== undefined) this.#own = (node) => node;
    const body = this.#withSharedExit(this.#resuming(this.#fn.steps, args !== undefined));
    const mentioned = new Set<string>();
    const search = (node: t.Node): void =>
      void (node.type === "Identifier" || node.type === "JSXIdentifier"
        ? mentioned.add(node.name)
        : eachChild(node, search));
    body.forEach(search);
    const restored = new Map(variables.map(({ name, slot }) => [name, slot]));
    const locals = [...this.#fn.locals.keys(), ...this.#fn.scratch].filter(
      (name) => mentioned.has(name) && !restored.has(name) && !args?.includes(name),
    );
    const point = mentioned.has(this.#point().name) ? [t.objectProperty(id("point"), this.#point())] : [];
    const pattern = [...point, ...slotPattern([...restored], slots)];
    const declarators = [
      ...(pattern.length === 0 ? [] : [t.variableDeclarator(t.objectPattern(pattern), id(frame))]),
      ...locals.map((name) => t.variableDeclarator(id(name))),
    ];
    if (declarators.length === 0) return body;
    const restore = t.variableDeclaration("var", declarators);
    if (args === undefined) return [restore, ...body];
    return [when(id(frame), [restore], point.length === 0 ? [] : [set(this.#point(), number(0))]), ...body];
  }

  #withSharedExit(body: t.Statement[]): t.Statement[] {
    const { layout } = this.#fn;
    if (!layout?.isShared) return body;
    const values = t.arrayExpression(layout.variables.map(({ name }) => id(name)));
    return [
      t.labeledStatement(id(this.#cx.shared("unwind")), block([...body, t.returnStatement()])),
      t.returnStatement(this.#cx.callHelper("saveLive", this.#value(), id(this.#resume!), this.#point(), values)),
    ];
  }

  #point = (): t.Identifier => id(this.#cx.shared("point"));
  #isUnwinding = (): t.Expression => this.#helpers.isUnwinding(this.#fn);

  /** The resume code's argument. It also takes what a call returns when nothing else wants it. */
  #value(): t.Identifier {
    this.#usesValue = true;
    return id(this.#cx.shared("value"));
  }

  /** Passes new arguments to the same activation. */
  #again(tailCall: t.ReturnStatement): t.Statement[] {
    const args = (tailCall.argument as t.CallExpression).arguments.slice(1);
    const { parameters } = this.#fn;
    if (args.length !== parameters.length || args.some((argument) => !t.isExpression(argument))) return [tailCall];
    const next = (i: number): string => this.#cx.shared(`next${i}`);
    const evaluate =
      args.length === 0
        ? []
        : [
            declare(
              "const",
              args.map((argument, i) => [next(i), argument as t.Expression]),
            ),
          ];
    return [
      block([
        ...evaluate,
        ...parameters.map((name, i) => set(name, id(next(i)))),
        t.continueStatement(id(this.#cx.shared("again"))),
      ]),
    ];
  }

  /** Resume code is cold unless it is resumed again and again, so it gets only the loops, and only near the operators. */
  #fastPathOf(call: t.Node): FastPath | undefined {
    const fast = this.#fn.fastPaths.get(call);
    if (this.#body === "resume") return fast?.pass === "inline" && this.#cx.usesOperators ? fast : undefined;
    return this.#body === "direct" ? fast : undefined;
  }

  /** Gives a call's value to `deliver`. `check` is the test for unwinding. */
  #evaluate(call: t.Expression, deliver: (value: t.Expression) => t.Statement, check: t.Statement[]): t.Statement[] {
    const fast = this.#fastPathOf(call);
    if (fast === undefined) return [deliver(this.#own(call)), ...check];
    const { shortcut } = fast;
    const [setup, general] = [fast.setup.map(this.#own), this.#own(fast.general)];
    if (shortcut === null) return [...setup, deliver(general), ...check];
    const [always, otherwise] = shortcut.mayUnwind ? [check, []] : [[], check];
    const taken = [...shortcut.steps.map(this.#own), deliver(this.#own(shortcut.result))];
    return [...setup, when(this.#own(shortcut.test), taken, [deliver(general), ...otherwise]), ...always];
  }

  #call({ target, expression, site }: Call): t.Statement[] {
    const result = (): t.Identifier => (target === null ? this.#value() : id(target));
    const check = when(this.#isUnwinding(), this.#saving(site, result));
    return this.#evaluate(expression, (value) => statement(at(value, assign(result(), value))), [check]);
  }

  #saving(site: Site, tail: () => t.Identifier): t.Statement[] {
    const { isShared, slots } = this.#fn.layout!;
    if (isShared) {
      const passed = tail().name === this.#value().name ? [] : [set(this.#value(), tail())];
      return [...passed, set(this.#point(), number(site.point)), breakTo(this.#cx.shared("unwind"))];
    }
    const saved: t.Expression[] = site.saved.map((name) => (name === null ? number(0) : id(name)));
    if (slots > FRAME_SLOTS && saved.length >= FRAME_SLOTS)
      saved.push(t.arrayExpression(saved.splice(FRAME_SLOTS - 1)));
    return [t.returnStatement(this.#cx.callHelper("save", tail(), id(this.#resume!), number(site.point), ...saved))];
  }

  #plain(node: t.Statement): t.Statement | t.Statement[] {
    if (this.#loops && this.#fn.selfTailCalls.has(node)) return this.#again(node as t.ReturnStatement);
    const tailCall = returnedBy(node);
    if (!tailCall || !this.#fastPathOf(tailCall)) return this.#own(node);
    return this.#evaluate(tailCall, (value) => at(node, t.returnStatement(value)), []);
  }

  #direct(steps: Step[]): t.Statement[] {
    return steps.flatMap((step) => {
      if (step.kind === "plain") return this.#plain(step.node);
      if (step.kind === "call") return this.#call(step);
      if (step.kind === "if")
        return when(this.#own(step.test), this.#direct(step.consequent), this.#direct(step.alternate));
      if (step.kind !== "switch") return this.#around(step, this.#direct(step.body));
      const cases = step.cases.map(({ test, body }) => t.switchCase(test && this.#own(test), this.#direct(body)));
      return this.#labelled(step.label, t.switchStatement(this.#own(step.discriminant), cases));
    });
  }

  #labelled(label: string, node: t.Statement): t.Statement {
    return this.#usedLabels.has(label) ? t.labeledStatement(id(label), node) : node;
  }

  #around(step: Extract<Step, { body: Step[] }>, body: t.Statement[]): t.Statement[] {
    if (step.kind === "block")
      return this.#usedLabels.has(step.label) ? [this.#labelled(step.label, block(body))] : body;
    if (step.kind === "loop") return [this.#labelled(step.label, t.forStatement(null, null, null, block(body)))];
    const thrown = this.#cx.shared("thrown");
    const handler = t.catchClause(id(thrown), block([set(step.error, id(thrown)), ...step.recover.map(this.#own)]));
    return [
      t.tryStatement(
        block(body),
        handler,
        step.cleanup && block([when(not(this.#isUnwinding()), [this.#own(step.cleanup)])]),
      ),
    ];
  }

  #isRunning = (): t.Expression => not(this.#point());
  #isAtOrBefore = (steps: Step[]): t.Expression => binary(this.#point(), "<=", number(this.#lastPointIn(steps)));
  #lastPointIn = (steps: Step[]): number =>
    this.#lastPoint.get(steps.findLast((step) => this.#lastPoint.has(step))!) ?? 0;

  /** Control enters these steps to look for a point inside them, or, if `canRun`, also in the normal way. */
  #resuming(steps: Step[], canRun: boolean): t.Statement[] {
    const statements: t.Statement[] = [];
    const last = this.#lastPointIn(steps);
    let skipped: Step[] = [];
    for (const step of steps) {
      const point = this.#lastPoint.get(step);
      if (point === undefined) {
        skipped.push(step);
        continue;
      }
      const running = canRun ? this.#direct(step.kind === "call" ? [...skipped, step] : skipped) : [];
      const inside = step.kind === "call" ? this.#takeResult(step) : this.#resumingInside(step, canRun);
      const isHere = step.kind === "call" ? binary(this.#point(), "===", number(point)) : this.#isAtOrBefore([step]);
      const sought = point === last ? inside : [when(isHere, inside)];
      if (step.kind === "call" && canRun) statements.push(when(this.#isRunning(), running, sought));
      else statements.push(...(running.length > 0 ? [when(this.#isRunning(), running)] : []), ...sought);
      skipped = [];
      canRun = true;
    }
    return statements.concat(this.#direct(skipped));
  }

  #eitherWay(seeking: t.Expression, running: t.Expression): t.Expression {
    if (seeking.type !== "BooleanLiteral") return t.conditionalExpression(this.#point(), seeking, running);
    return seeking.value
      ? t.logicalExpression("||", this.#point(), running)
      : t.logicalExpression("&&", this.#isRunning(), running);
  }

  #takeResult({ target, site }: Call): t.Statement[] {
    const value = (): t.Identifier => this.#value();
    const isLastTest = this.#loopDepth === 0 && site === this.#fn.layout!.sites.at(-1);
    const statements = isLastTest ? [] : [set(this.#point(), number(0))];
    if (site.isGuarded) statements.push(when(id(this.#cx.shared("throwing")), [t.throwStatement(value())]));
    return target === null ? statements : [...statements, set(target, value())];
  }

  #resumingInside(step: Step, canRun: boolean): t.Statement[] {
    switch (step.kind) {
      case "block":
      case "try":
        return this.#around(step, this.#resuming(step.body, canRun));
      case "loop": {
        this.#loopDepth++;
        const body = this.#resuming(step.body, true);
        this.#loopDepth--;
        return this.#around(step, body);
      }
      case "if": {
        const [inConsequent, inAlternate] = [
          this.#lastPointIn(step.consequent) > 0,
          this.#lastPointIn(step.alternate) > 0,
        ];
        if (!canRun && !(inConsequent && inAlternate))
          return this.#resuming(inConsequent ? step.consequent : step.alternate, false);
        const seeks =
          inConsequent && inAlternate ? this.#isAtOrBefore(step.consequent) : t.booleanLiteral(inConsequent);
        const test = canRun ? this.#eitherWay(seeks, copy(step.test)) : seeks;
        return [when(test, this.#resuming(step.consequent, canRun), this.#resuming(step.alternate, canRun))];
      }
      case "switch":
        return [this.#resumingSwitch(step)];
      default:
        return unreachable(step as never);
    }
  }

  /** It switches on `true`. While seeking, the first case that holds the point matches, and no test is evaluated. */
  #resumingSwitch({ label, discriminant, cases }: Extract<Step, { kind: "switch" }>): t.Statement {
    const branches = cases.flatMap(({ test, body }) => {
      const seeks = this.#lastPointIn(body) > 0 ? this.#isAtOrBefore(body) : t.booleanLiteral(false);
      const matches = test === null ? t.booleanLiteral(false) : binary(copy(discriminant), "===", copy(test));
      const statements = this.#resuming(body, true);
      const choice = t.conditionalExpression(this.#point(), seeks, matches);
      return test === null
        ? [t.switchCase(choice, []), t.switchCase(null, statements)]
        : [t.switchCase(choice, statements)];
    });
    return this.#labelled(label, t.switchStatement(t.booleanLiteral(true), branches));
  }
}

/** Takes each variable from its slot. One that is dead at this point gets another's value, and never reads it. */
function slotPattern(variables: [name: string, slot: number][], slots: number): t.ObjectProperty[] {
  const inline = slots > FRAME_SLOTS ? FRAME_SLOTS - 1 : FRAME_SLOTS;
  const properties = variables.flatMap(([name, slot]) =>
    slot < inline ? [t.objectProperty(id(SLOT_NAMES[slot]!), id(name))] : [],
  );
  const overflow = variables.flatMap(([name, slot]) =>
    slot < inline ? [] : [t.objectProperty(number(slot - inline), id(name))],
  );
  if (overflow.length === 0) return properties;
  return [
    ...properties,
    t.objectProperty(id(SLOT_NAMES[inline]!), t.assignmentPattern(t.objectPattern(overflow), t.arrayExpression([]))),
  ];
}
