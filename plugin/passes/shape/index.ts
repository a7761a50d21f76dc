// Describes each function so that a snapshot can be shown to fit it after an edit: its calls that may suspend, where
// they stand among its loops and branches, and the calls whose results each variable has been given.
import * as t from "@babel/types";
import { CALLBACK, COUNTED, digest, EACH, hashText, INDEXED, MEMBER, mix, NAMED } from "../../../runtime/format.js";
import { boundIdentifiers, eachChild, isMereName, staticKey } from "../../ast/walk.js";
import type { Compilation } from "../../compilation.js";
import type { Fn, Variable } from "../../model.js";
import { branchesOf, type Callee, calleeAt, fixedPathOf, identify, isCommonMethod } from "./calls.js";
import { changedVariables, rootOf } from "./changes.js";
import { keyOf } from "./imports.js";
import { Origins, type Sources } from "./origins.js";
import { keepFrames } from "./tails.js";

/** `CallShape`, before its functions have rows. */
export interface Call {
  readonly label: string;
  readonly line: number;
  readonly identity: number;
  readonly name: number;
  readonly place: number[];
  readonly marks: [statement: number, conditions: number, neighbours: number];
  readonly cleanups: number;
  readonly constants: string[][];
  readonly callee: Callee | undefined;
  readonly given: Callee[];
  readonly branches: Fn[];
  /** Whether the program does anything with its value. */
  readonly isUsed: boolean;
  /** When its operands begin, as `Origins` counts. */
  readonly time: number;
}

export class Shape {
  readonly calls: Call[] = [];
  /** The names of the calls that may suspend, in it and in the functions that it holds, but for the bodies of named calls. */
  readonly suspending = new Set<number>();
  /** The names of its other calls. */
  readonly others = new Set<number>();
  /** The names of the calls whose results it may return. */
  readonly results = new Set<number>();
  createdAt = 0;
  naming: number = NAMED;
}

export class Shapes {
  readonly origins = new Origins();
  /** The variables that hold part of a function's first argument for good, with the keys that lead to it. */
  readonly parameters = new Map<Variable, string[]>();
  readonly changed: Set<Variable | undefined>;
  /** For each variable, the constant data that its value may come from. */
  readonly data = new Map<Variable, string[][]>();
  readonly #shapes = new Map<Fn, Shape>();

  constructor(cx: Compilation) {
    this.changed = changedVariables(cx);
  }

  of(fn: Fn): Shape {
    return this.#shapes.get(fn) ?? this.#shapes.set(fn, new Shape()).get(fn)!;
  }
}

export function shape(cx: Compilation): void {
  if (cx.portable === null) return;
  new Walk(cx, (cx.shapes = new Shapes(cx)), cx.functions[0]!).visit(cx.program);
  keepFrames(cx);
}

/** How many constants a variable is followed back to. */
const MOST_DATA = 8;

const NONE: Sources = [];
const MENTION = { label: "", identity: 0, name: 0, callee: undefined, branches: [], isUsed: false, time: 0 };
const distinct = (paths: string[][]): string[][] => [...new Map(paths.map((path) => [path.join(), path])).values()];
/** The sources of a value, as they count for the object that has it under `key`. */
const through = (key: string, given: Sources): Sources => given.map((source) => digest(hashText(key, source)));
const iterated = (path: string[]): string[] => (path.at(-1) === EACH ? path : [...path, EACH]);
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
  #place: number[] = [];
  #constructs = 0;
  #conditions = 0;
  /** The constants that those conditions read. */
  #constants: string[][] = [];
  #cleanups = 0;
  /** The expression of the latest statement that has nothing else. */
  #unused: t.Node | undefined;
  /** The functions that the operands of the call being visited have mentioned, and whether that call has a name. */
  #operands: { readonly given: Callee[]; readonly isNamed: boolean } | null = null;
  /** The constant data that the statement has read so far, which may give steps their names. */
  readonly #data: string[][] = [];
  /** The value of the latest property. */
  #member: t.Node | undefined;
  /** The latest call of any kind, and its record if it has one. */
  #previous: { readonly name: number; readonly call: Call | undefined } = { name: 0, call: undefined };

  constructor(cx: Compilation, shapes: Shapes, fn: Fn) {
    this.#cx = cx;
    this.#shapes = shapes;
    this.#fn = fn;
    this.#shape = shapes.of(fn);
  }

  /** Gives the calls whose results the node's value comes from. */
  visit(node: t.Node | null | undefined): Sources {
    if (!node) return NONE;
    const inner = this.#cx.functionOf.get(node);
    if (inner !== undefined && inner !== this.#fn) return this.#nested(inner);
    if (this.#cx.isSuspension(node)) return this.#call(node);
    if (t.isStatement(node)) this.#data.length = 0;
    switch (node.type) {
      case "Identifier":
        return this.#name(node);
      case "MemberExpression":
      case "OptionalMemberExpression": {
        const [first, sources, path] = [this.#data.length, this.#children(node), fixedPathOf(this.#cx, node)];
        if (path !== undefined) this.#data.splice(first, Infinity, path);
        else if (node.computed) this.#notePosition(node.object);
        return sources;
      }
      case "ObjectProperty":
        this.#member = node.value;
        return through(staticKey(node) ?? "", this.#children(node));
      case "ArrayExpression":
        return node.elements.flatMap((one, i) => through(String(i), this.visit(one)));
      case "LogicalExpression": {
        const [outer, [left, data]] = [this.#constants, this.#dataIn(() => this.visit(node.left))];
        this.#constants = distinct([...outer, ...data]);
        const right = this.visit(node.right);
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
    if (variable.constantFunction === null)
      this.#data.push(...(variable.isManaged ? (this.#shapes.data.get(variable) ?? []) : [[node.name]]));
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
    this.#operands = {
      given,
      isNamed: isNamed || (target !== null && cx.portable!.imports.of(target)?.name === "step"),
    };
    const { isNamed: hidesOperands } = this.#operands;
    const [sources, data] = this.#operandsOf(node, hidesOperands);
    this.#operands = outer;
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
  #operandsOf(node: t.Node, isNamed: boolean): [Sources, data: string[][]] {
    if (!t.isCallExpression(node) && !t.isOptionalCallExpression(node)) return [this.#children(node), []];
    const first = this.#data.length;
    const sources = [...this.visit(node.callee)];
    // The receiver of a built-in's method is data. That of any other is not.
    const receiver = isCommonMethod(this.#cx, node.callee) && fixedPathOf(this.#cx, node.callee)?.slice(0, -1);
    const [callback] = node.arguments;
    if (receiver && t.isFunction(callback) && callback.params.length > 1)
      this.#notePosition((node.callee as t.MemberExpression).object);
    if (receiver) this.#data.splice(first, Infinity, receiver);
    else if (fixedPathOf(this.#cx, node.callee)) this.#data.length = first;
    if (t.isFunction(callback) && isCommonMethod(this.#cx, node.callee))
      this.#data.push(...this.#data.splice(first).map(iterated));
    let last = this.#data.length;
    for (const [i, argument] of node.arguments.entries()) {
      const own = this.visit(argument);
      sources.push(...(this.#cx.functionOf.has(argument) && i > 0 ? through(String(i), own) : own));
      if (i === 0 || !isNamed) last = this.#data.length;
    }
    const data = this.#data.slice(first, last);
    if (isNamed) this.#data.length = first;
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
    const [sources, read] = this.#dataIn(() => this.visit(value));
    const data = isItem ? read.map(iterated) : read;
    for (const name of data.length > 0 ? boundIdentifiers(target) : []) {
      const variable = this.#cx.references.get(name)?.variable;
      if (variable)
        this.#shapes.data.set(
          variable,
          distinct([...(this.#shapes.data.get(variable) ?? []), ...data]).slice(0, MOST_DATA),
        );
    }
    const declared = t.isObjectExpression(value) ? this.#cx.references.get(target) : undefined;
    if (declared?.mode === "init")
      this.#shapes.origins.noteKeys(
        declared.variable,
        (value as t.ObjectExpression).properties.flatMap((one) => ("key" in one && staticKey(one)) || []),
      );
    const bind = (pattern: t.Node | null, given: Sources): void => {
      for (const name of boundIdentifiers(pattern)) {
        const variable = this.#cx.references.get(name)?.variable;
        if (variable?.isManaged) this.#shapes.origins.give(variable, given);
      }
    };
    const destructure = (pattern: t.Node | null, given: Sources): void => {
      if (t.isObjectPattern(pattern)) {
        for (const one of pattern.properties)
          destructure(
            t.isObjectProperty(one) ? one.value : one,
            through((t.isObjectProperty(one) && staticKey(one)) || "", given),
          );
      } else if (t.isArrayPattern(pattern)) {
        pattern.elements.forEach((one, i) => destructure(one, through(String(i), given)));
      } else {
        bind(pattern, given);
      }
    };
    const branches =
      value && t.isArrayPattern(target) && this.#cx.isSuspension(value) ? branchesOf(this.#cx, value) : [];
    if (branches.length === 0) destructure(target, sources);
    // As in `[a, b] = all(…)`, each name takes the result of one branch.
    else
      (target as t.ArrayPattern).elements.forEach((one, i) =>
        destructure(one, this.#resultsOf(branches[i]) ?? sources),
      );
    const holder = t.isMemberExpression(target) ? rootOf(this.#cx, target) : undefined;
    if (holder?.isManaged) this.#shapes.origins.give(holder, through(keyOf(target) ?? "", sources));
    if (!t.isIdentifier(target)) this.#children(target);
    return sources;
  }

  #resultsOf(branch: t.Node | undefined): Sources | undefined {
    return branch && [...this.#shapes.of(this.#cx.functionOf.get(branch)!).results];
  }

  /** The constant data that `visit` reads. */
  #dataIn<T>(visit: () => T): [T, string[][]] {
    const first = this.#data.length;
    return [visit(), this.#data.slice(first)];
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
    const [[...sources], data] = this.#dataIn(() => this.visit(test));
    this.#constants = distinct([...outer, ...data]);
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
    this.#constants = distinct([...outer, ...this.#dataIn(() => this.visit(discriminant))[1]]);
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
