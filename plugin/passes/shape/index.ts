// Describes each function so that a snapshot can be shown to fit it after an edit: its calls that may suspend, where
// they stand among its loops and branches, and the calls whose results each variable has been given.
import * as t from "@babel/types";
import { CALLBACK, COUNTED, digest, hashText, INDEXED, MEMBER, mix } from "../../../runtime/format.js";
import { eachChild, isMereName, keyOf, staticKey } from "../../ast/walk.js";
import type { Compilation } from "../../compilation.js";
import type { Fn } from "../../model.js";
import { noteAssignment } from "./assignments.js";
import { branchesOf, type Callee, calleeAt, fixedPathOf, identify, isCommonMethod } from "./calls.js";
import { distinct, joined, type Path, Reads } from "./constants.js";
import { type Call, type Shape, Shapes } from "./model.js";
import { type Sources, through } from "./origins.js";
import { keepFrames } from "./tails.js";

export function shape(cx: Compilation): void {
  if (cx.portable === null) return;
  new Walk(cx, (cx.shapes = new Shapes(cx)), cx.functions[0]!).visit(cx.program);
  keepFrames(cx);
}

const NONE: Sources = [];
const MENTION = { label: "", identity: 0, name: 0, callee: undefined, branches: [], isUsed: false, time: 0 };
const ABRUPT = /^(Break|Continue|Return|Throw)Statement$/;

function leaves(statements: t.Node[]): boolean {
  const last = statements.at(-1);
  return t.isBlockStatement(last) ? leaves(last.body) : ABRUPT.test(last?.type ?? "");
}

class Walk {
  readonly #cx: Compilation;
  readonly #shapes: Shapes;
  readonly #fn: Fn;
  readonly #shape: Shape;
  readonly #reads: Reads;
  #place: number[] = [];
  #constructs = 0;
  #conditions = 0;
  /** The constants that those conditions read. */
  #constants: Path[] = [];
  #cleanups = 0;
  /** The expression of the latest statement that has nothing else. */
  #unused: t.Node | undefined;
  /** The functions that the operands of the call being visited have mentioned, and whether that call has a name. */
  #operands: { readonly given: Callee[]; readonly isNamed: boolean } | null = null;
  /** The value of the latest property. */
  #member: t.Node | undefined;
  /** The latest call of any kind, and its record if it has one. */
  #previous: { readonly name: number; readonly call: Call | undefined } = { name: 0, call: undefined };

  constructor(cx: Compilation, shapes: Shapes, fn: Fn) {
    this.#cx = cx;
    this.#shapes = shapes;
    this.#fn = fn;
    this.#shape = shapes.of(fn);
    this.#reads = new Reads(cx, shapes.data);
  }

  /** Gives the calls whose results the node's value comes from. */
  visit(node: t.Node | null | undefined): Sources {
    if (!node) return NONE;
    const inner = this.#cx.functionOf.get(node);
    if (inner !== undefined && inner !== this.#fn) return this.#nested(inner);
    if (this.#cx.isSuspension(node)) return this.#call(node);
    if (t.isStatement(node)) this.#reads.forget(0);
    switch (node.type) {
      case "Identifier":
        return this.#name(node);
      case "MemberExpression":
      case "OptionalMemberExpression": {
        const [count, sources, path] = [this.#reads.count, this.#children(node), fixedPathOf(this.#cx, node)];
        if (path !== undefined) this.#reads.member(count, path);
        else if (node.computed) this.#notePosition(node.object);
        return sources;
      }
      case "ObjectProperty":
        this.#member = node.value;
        return through(staticKey(node) ?? "", this.#children(node));
      case "ArrayExpression":
        return node.elements.flatMap((one, i) => through(String(i), this.visit(one)));
      case "LogicalExpression": {
        const [outer, left, right] = [this.#constants, this.#test(node.left), this.visit(node.right)];
        this.#constants = outer;
        return [...left, ...right];
      }
      case "ExpressionStatement":
        this.#unused = node.expression;
        return this.#children(node);
      case "ReturnStatement":
        for (const source of this.visit(node.argument)) this.#shape.results.add(source);
        return NONE;
      case "VariableDeclarator":
        return this.#assign(node.id, node.init);
      case "AssignmentExpression":
        return this.#assign(node.left, node.right);
      case "UpdateExpression":
        return this.#assign(node.argument, null);
      case "IfStatement":
      case "ConditionalExpression":
        return this.#branch(node.test, [[node.consequent], node.alternate ? [node.alternate] : []]);
      case "SwitchStatement":
        return this.#switch(node);
      case "ForStatement":
        this.visit(node.init);
        return this.#inLoop(node, () => [node.test, node.body, node.update].forEach((part) => this.visit(part)));
      case "ForOfStatement":
      case "ForInStatement":
        this.#assign(
          node.left.type === "VariableDeclaration" ? node.left.declarations[0]!.id : node.left,
          node.right,
          true,
        );
        return this.#inLoop(null, () => this.visit(node.body));
      case "WhileStatement":
      case "DoWhileStatement":
        return this.#inLoop(node, () => this.#children(node));
      case "TryStatement":
        return this.#try(node);
      default:
        return this.#children(node);
    }
  }

  #children(node: t.Node): Sources {
    const sources: number[] = [];
    const isSkipped = (key: string): boolean => isMereName(node, key) || (key === "key" && node === this.#fn.node);
    eachChild(node, (child, key) => void (isSkipped(key) || sources.push(...this.visit(child))));
    return t.isExpression(node) || !t.isStatement(node) ? sources : NONE;
  }

  #nested(fn: Fn): Sources {
    // The code around a method evaluates its key.
    if (t.isMethod(fn.node) && fn.node.computed) this.visit(fn.node.key);
    const own = this.#shapes.of(fn);
    own.createdAt = this.#shapes.origins.now;
    if (this.#operands?.isNamed === false)
      own.naming = t.isMethod(fn.node) || fn.node === this.#member ? MEMBER : CALLBACK;
    const [first] = "params" in fn.node ? fn.node.params : [];
    if (fn.compiled && first) this.#noteParameter(first, []);
    new Walk(this.#cx, this.#shapes, fn).visit(fn.node);
    if (!this.#operands?.isNamed) for (const name of own.suspending) this.#shape.suspending.add(name);
    // One with a name of its own is mentioned where that name is used.
    if (fn.binding?.constantFunction !== fn) this.#mention(fn.node);
    return this.#operands === null ? NONE : [...own.results];
  }

  #noteParameter(pattern: t.Node, keys: string[]): void {
    const variable = this.#cx.references.get(pattern)?.variable;
    if (variable !== undefined && !variable.isReassigned) this.#shapes.parameters.set(variable, keys);
    for (const one of pattern.type === "ObjectPattern" ? pattern.properties : []) {
      const key = one.type === "ObjectProperty" ? staticKey(one) : null;
      if (key !== null) this.#noteParameter((one as t.ObjectProperty).value, [...keys, key]);
    }
  }

  #name(node: t.Identifier): Sources {
    const reference = this.#cx.references.get(node);
    if (reference === undefined || reference.mode === "init") return NONE;
    const { variable, mode } = reference;
    const mayBeFunction = variable.constantFunction !== null || (variable.kind === "import" && this.#operands !== null);
    if (mode === "read" && mayBeFunction) this.#mention(node);
    this.#reads.name(variable);
    return this.#shapes.origins.sourcesOf(variable);
  }

  #mention(node: t.Node): void {
    const callee = calleeAt(this.#cx, node);
    if (!callee) return;
    if (this.#operands !== null) this.#operands.given.push(callee);
    else this.#add(node, { ...MENTION, given: [callee] });
  }

  #add(node: t.Node, call: Omit<Call, "line" | "place" | "marks" | "cleanups" | "constants">): Call {
    const statement = this.#cx.portable!.descriptions.get(node)?.site?.[1] ?? 0;
    const line = node.loc?.start.line ?? 0;
    const marks: Call["marks"] = [statement, digest(this.#conditions), this.#previous.name];
    const added = { ...call, line, place: this.#place, marks, cleanups: this.#cleanups, constants: this.#constants };
    this.#shape.calls.push(added);
    return added;
  }

  #call(node: t.Node): Sources {
    const cx = this.#cx;
    const { isNamed, ...identity } = identify(cx, node);
    const time = this.#shapes.origins.now;
    const target = "callee" in node ? (node.callee as t.Node) : null;
    const callee = target === null ? undefined : calleeAt(cx, target);
    const [outer, given] = [this.#operands, [] as Callee[]];
    const isStep = target !== null && cx.portable!.imports.of(target)?.name === "step";
    const hidesOperands = isNamed || isStep;
    this.#operands = { given, isNamed: hidesOperands };
    const [sources, data] = this.#operandsOf(node, hidesOperands);
    this.#operands = outer;
    // A step's function is outside the flow, and may be edited freely.
    if (isStep && cx.portable!.imports.of(target)!.source === "segno/flow") given.length = 0;
    if (target !== null) given.push(...this.#alsoRunBy(node as t.CallExpression, callee));
    const mentioned = new Set(given.map(String));
    if (callee !== null || given.some((one) => !Array.isArray(one) || one[0] !== ""))
      given.push(...distinct(data).filter((path) => !mentioned.has(String(path))));

    const branches = branchesOf(cx, node).map((branch) => cx.functionOf.get(branch)!);
    let call: Call | undefined;
    if (this.#fn.compiled) {
      // Even one that is taken not to suspend has a site, and a snapshot can wait in a function that it is given.
      const isKept = callee !== null;
      call = this.#add(node, {
        ...identity,
        name: isKept ? identity.name : 0,
        callee: callee ?? undefined,
        given,
        branches,
        isUsed: node !== this.#unused,
        time,
      });
      const description = cx.descriptions.get(node);
      if (description !== undefined) description.call = this.#shape.calls.length - 1;
    }
    (callee !== null && this.#fn.compiled ? this.#shape.suspending : this.#shape.others).add(identity.name);
    const before = this.#previous.call?.marks;
    if (before !== undefined) before[2] = digest(mix(before[2], identity.name));
    this.#previous = { name: identity.name, call };
    if (callee === null) return sources;
    return hidesOperands ? [identity.name] : [identity.name, ...sources];
  }

  /** Visits a call's operands. A named call takes its name from the first alone, and its result owes nothing to data. */
  #operandsOf(node: t.Node, isNamed: boolean): [Sources, data: Path[]] {
    if (!t.isCallExpression(node) && !t.isOptionalCallExpression(node)) return [this.#children(node), []];
    const [count, sources, [callback]] = [this.#reads.count, [...this.visit(node.callee)], node.arguments];
    if (isCommonMethod(this.#cx, node.callee) && t.isFunction(callback) && callback.params.length > 1)
      this.#notePosition((node.callee as t.MemberExpression).object);
    this.#reads.callee(count, node);
    let data = this.#reads.since(count);
    for (const [i, argument] of node.arguments.entries()) {
      const own = this.visit(argument);
      sources.push(...(this.#cx.functionOf.has(argument) && i > 0 ? through(String(i), own) : own));
      if (i === 0 || !isNamed) data = this.#reads.since(count);
    }
    if (isNamed) this.#reads.forget(count);
    return [sources, data];
  }

  /** What a call runs besides its callee: a child's flow, or for a method that only running can find, all of that name. */
  #alsoRunBy({ callee: target, arguments: [first] }: t.CallExpression, callee: Callee | null | undefined): Callee[] {
    const flow = first && this.#cx.portable!.imports.of(target)?.name === "child" && calleeAt(this.#cx, first);
    if (Array.isArray(flow)) return [[...flow, "body"]];
    const isOpen = callee === undefined || (callee === null && isCommonMethod(this.#cx, target));
    const name = isOpen && (t.isIdentifier(target) ? target.name : keyOf(target));
    return name ? [["", name]] : [];
  }

  #assign(target: t.Node, value: t.Node | null | undefined, isItem = false): Sources {
    const [count, sources] = [this.#reads.count, this.visit(value)];
    this.#reads.assign(count, target, isItem);
    noteAssignment(this.#cx, this.#shapes, target, value, sources);
    if (!t.isIdentifier(target)) this.#children(target);
    return sources;
  }

  /** Visits a test. Its constants count for the calls that follow, until the caller puts `#constants` back. */
  #test(node: t.Node): Sources {
    const [count, sources] = [this.#reads.count, this.visit(node)];
    this.#constants = joined(this.#constants, this.#reads.since(count));
    return sources;
  }

  /** An index means another item once its list has changed. */
  #noteIndices(loop: t.Node): void {
    t.traverseFast(loop, (node) => {
      if (!t.isMemberExpression(node) || !node.computed) return;
      const [index, list] = [this.#cx.references.get(node.property)?.variable, fixedPathOf(this.#cx, node.object)];
      if (index?.isManaged && index.isReassigned && list)
        this.#add(node, { ...MENTION, identity: COUNTED, given: [list] });
    });
  }

  /** Results that were gathered in the order of a list are often paired with it again. */
  #notePosition(list: t.Node): void {
    const path = this.#fn.compiled ? fixedPathOf(this.#cx, list) : undefined;
    if (path === undefined) return;
    const isNoted = ({ identity, given }: Call): boolean => identity === INDEXED && String(given[0]) === String(path);
    const since = this.#shape.calls.findLastIndex(({ name }) => name !== 0);
    if (!this.#shape.calls.slice(since + 1).some(isNoted))
      this.#add(list, { ...MENTION, identity: INDEXED, given: [path] });
  }

  #within(arm: [construct: number, arm: number], condition: string, visit: () => void): void {
    const [place, conditions] = [this.#place, this.#conditions];
    this.#place = [...place, ...arm];
    if (condition !== "") this.#conditions = hashText(condition, conditions);
    visit();
    [this.#place, this.#conditions] = [place, conditions];
  }

  #inLoop(counting: t.Node | null, visit: () => void): Sources {
    this.#within([++this.#constructs, 0], "", () => {
      if (counting !== null) this.#noteIndices(counting);
      visit();
    });
    return NONE;
  }

  #labelOf = (node: t.Node | null | undefined): string =>
    (node && this.#cx.portable!.descriptions.get(node)?.label) ?? "";

  #branch(test: t.Node, arms: t.Node[][]): Sources {
    const [construct, outer] = [++this.#constructs, this.#constants];
    const sources = [...this.#test(test)];
    for (const [i, arm] of arms.entries()) {
      const visit = (): void => arm.forEach((node) => sources.push(...this.visit(node)));
      this.#within([construct, i + 1], `${i} ${this.#labelOf(test)}`, visit);
    }
    // A branch that leaves is a condition on all that follows.
    if (!arms.some(leaves)) this.#constants = outer;
    return sources;
  }

  #switch({ discriminant, cases }: t.SwitchStatement): Sources {
    const outer = this.#constants;
    this.#test(discriminant);
    const construct = ++this.#constructs;
    let arm = 1;
    for (const one of cases) {
      this.#within([construct, arm], `case ${this.#labelOf(one.test)}`, () => this.#children(one));
      // A case that falls through shares its arm with the next.
      if (leaves(one.consequent)) arm++;
    }
    this.#constants = outer;
    return NONE;
  }

  #try({ block, handler, finalizer }: t.TryStatement): Sources {
    this.visit(block);
    const conditions = this.#conditions;
    this.#conditions = hashText("catch", conditions);
    this.visit(handler);
    this.#conditions = conditions;
    this.#cleanups++;
    this.visit(finalizer);
    this.#cleanups--;
    return NONE;
  }
}
