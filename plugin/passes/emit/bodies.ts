// Prints a function's steps twice. The direct body is the source with a test after each call:
//
//   x = g(depth);  if (rt.unwinding) return save(resume, 2, live…);
//
// The resume body has the same structure, so loops stay loops and `try` stays `try`. While `point` is not 0, it skips
// forward to the call with that point, takes the call's result, and sets `point` to 0. From there it runs as the direct
// body does. Code that no resume point can reach is left out.
import * as t from "@babel/types";
import { FRAME_SLOTS } from "../../../runtime/format.js";
import { assign, at, binary, block, breakTo, declare, dot, id, not, number, set, statement, when } from "../../ast/build.js";
import { copy, eachChild, unreachable } from "../../ast/walk.js";
import type { Compilation } from "../../compilation.js";
import { bodiesOf, type Call, eachStep, type Step } from "../../ir.js";
import type { Fn } from "../../model.js";

const SLOT_NAMES = "abcdef";

export class BodyEmitter {
  readonly #cx: Compilation;
  readonly #fn: Fn;
  readonly #resume: string | null;
  readonly #usedLabels = new Set<string>();
  /** The last resume point in each step that has one. Points grow in the order of the steps. */
  readonly #lastPoint = new Map<Step, number>();
  /** The direct body takes the steps' own nodes, so the resume body is made first, from copies. */
  #own: <N extends t.Node>(node: N) => N = copy;

  constructor(cx: Compilation, fn: Fn, resume: string | null) {
    this.#cx = cx;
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
      const point = step.kind === "call" ? step.site.point : Math.max(0, ...bodiesOf(step).map((body) => this.#findPoints(body)));
      if (point > 0) this.#lastPoint.set(step, (last = point));
    }
    return last;
  }

  /** `declared` are the names that the function already has. */
  directBody(declared: ReadonlySet<string>): t.Statement[] {
    this.#own = (node) => node;
    const locals = [...this.#fn.locals.keys()].filter((name) => !declared.has(name));
    if (this.#fn.layout?.isShared) locals.push(this.#cx.shared("point"));
    const variables = locals.length === 0 ? [] : [declare("var", locals.map((name) => [name]))];
    return [...variables, ...this.#withSharedExit(this.#direct(this.#fn.steps))];
  }

  resumeBody(frame: string): t.Statement[] {
    const { variables, slots } = this.#fn.layout!;
    const restored = new Map(variables.map(({ name, slot }) => [name, slotOf(id(frame), slot, slots)]));
    const body = this.#withSharedExit(this.#resuming(this.#fn.steps, false));
    const mentioned = new Set<string>();
    const search = (node: t.Node): void => void (node.type === "Identifier" || node.type === "JSXIdentifier" ? mentioned.add(node.name) : eachChild(node, search));
    body.forEach(search);
    const locals = [...this.#fn.locals.keys()].filter((name) => mentioned.has(name));
    return [declare("var", [[this.#cx.shared("point"), dot(id(frame), "point")], ...locals.map((name): [string, t.Expression?] => [name, restored.get(name)])]), ...body];
  }

  #withSharedExit(body: t.Statement[]): t.Statement[] {
    const { layout } = this.#fn;
    if (!layout?.isShared) return body;
    const values = t.arrayExpression(layout.variables.map(({ name }) => id(name)));
    return [
      t.labeledStatement(id(this.#cx.shared("unwind")), block([...body, t.returnStatement()])),
      statement(this.#cx.callHelper("saveLive", id(this.#resume!), this.#point(), values)),
    ];
  }

  #point = (): t.Identifier => id(this.#cx.shared("point"));
  #isUnwinding = (): t.Expression => dot(this.#cx.helper("rt"), "unwinding");

  #call({ target, expression, site }: Call): t.Statement[] {
    const value = this.#own(expression);
    const call = statement(target === null ? value : at(value, assign(target, value)));
    const { isShared, slots } = this.#fn.layout!;
    if (isShared) return [call, when(this.#isUnwinding(), [set(this.#point(), number(site.point)), breakTo(this.#cx.shared("unwind"))])];
    const saved: t.Expression[] = site.saved.map((name) => (name === null ? number(0) : id(name)));
    if (slots > FRAME_SLOTS && saved.length >= FRAME_SLOTS) saved.push(t.arrayExpression(saved.splice(FRAME_SLOTS - 1)));
    return [call, when(this.#isUnwinding(), [t.returnStatement(this.#cx.callHelper("save", id(this.#resume!), number(site.point), ...saved))])];
  }

  #direct(steps: Step[]): t.Statement[] {
    return steps.flatMap((step) => {
      if (step.kind === "plain") return this.#own(step.node);
      if (step.kind === "call") return this.#call(step);
      if (step.kind === "if") return when(this.#own(step.test), this.#direct(step.consequent), this.#direct(step.alternate));
      if (step.kind !== "switch") return this.#around(step, this.#direct(step.body));
      const cases = step.cases.map(({ test, body }) => t.switchCase(test && this.#own(test), this.#direct(body)));
      return this.#labelled(step.label, t.switchStatement(this.#own(step.discriminant), cases));
    });
  }

  #labelled(label: string, node: t.Statement): t.Statement {
    return this.#usedLabels.has(label) ? t.labeledStatement(id(label), node) : node;
  }

  #around(step: Extract<Step, { body: Step[] }>, body: t.Statement[]): t.Statement[] {
    if (step.kind === "block") return this.#usedLabels.has(step.label) ? [this.#labelled(step.label, block(body))] : body;
    if (step.kind === "loop") return [this.#labelled(step.label, t.forStatement(null, null, null, block(body)))];
    const thrown = this.#cx.shared("thrown");
    const handler = t.catchClause(id(thrown), block([set(step.error, id(thrown)), ...step.recover.map(this.#own)]));
    return [t.tryStatement(block(body), handler, step.cleanup && block([when(not(this.#isUnwinding()), [this.#own(step.cleanup)])]))];
  }

  #isRunning = (): t.Expression => not(this.#point());
  #isAtOrBefore = (steps: Step[]): t.Expression => binary(this.#point(), "<=", number(this.#lastPointIn(steps)));
  #lastPointIn = (steps: Step[]): number => this.#lastPoint.get(steps.findLast((step) => this.#lastPoint.has(step))!) ?? 0;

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

  #takeResult({ target, site }: Call): t.Statement[] {
    const value = (): t.Identifier => id(this.#cx.shared("value"));
    const statements = [set(this.#point(), number(0))];
    if (site.isGuarded) statements.push(when(id(this.#cx.shared("throwing")), [t.throwStatement(value())]));
    return target === null ? statements : [...statements, set(target, value())];
  }

  #resumingInside(step: Step, canRun: boolean): t.Statement[] {
    switch (step.kind) {
      case "block":
      case "try":
        return this.#around(step, this.#resuming(step.body, canRun));
      case "loop":
        return this.#around(step, this.#resuming(step.body, true));
      case "if": {
        const [inConsequent, inAlternate] = [this.#lastPointIn(step.consequent) > 0, this.#lastPointIn(step.alternate) > 0];
        if (!canRun && !(inConsequent && inAlternate)) return this.#resuming(inConsequent ? step.consequent : step.alternate, false);
        const seeks = inConsequent && inAlternate ? this.#isAtOrBefore(step.consequent) : t.booleanLiteral(inConsequent);
        const test = canRun ? t.conditionalExpression(this.#point(), seeks, copy(step.test)) : seeks;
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
      return test === null ? [t.switchCase(choice, []), t.switchCase(null, statements)] : [t.switchCase(choice, statements)];
    });
    return this.#labelled(label, t.switchStatement(t.booleanLiteral(true), branches));
  }
}

function slotOf(frame: t.Expression, slot: number, slots: number): t.Expression {
  if (slot < FRAME_SLOTS - 1 || slots <= FRAME_SLOTS) return dot(frame, SLOT_NAMES[slot]!);
  return t.optionalMemberExpression(dot(frame, SLOT_NAMES[FRAME_SLOTS - 1]!), number(slot - FRAME_SLOTS + 1), true, true);
}
