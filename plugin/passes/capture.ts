// Works out what each closure captures, which variables need a cell, and a name of its own for every variable.
// A closure takes a copy of what it captures. Only a variable that can change after that, or that may be read in its
// dead zone, lives in a cell. If a capture can come between a cell and a closure, each branch may need its own cell.
import * as t from "@babel/types";
import type { Compilation } from "../compilation.js";
import { type Fn, type Reference, Variable } from "../model.js";
import { closureAround, isSelfReference } from "./link.js";

export function capture(cx: Compilation): void {
  for (const fn of cx.functions) for (const reference of fn.references) redirectToSelf(reference);
  for (const fn of cx.functions) {
    const managed = fn.variables.filter(({ isManaged }) => isManaged);
    const isAliased = fn.compiled && aliasesArguments(fn);
    for (const variable of managed) {
      const uses = variable.references.filter(
        (reference) => reference.variable === variable && reference.linksTo === null,
      );
      for (const { fn: user } of uses) addCapture(user, variable);
      variable.cell = isAliased && variable.kind === "parameter" ? "aliased" : cellFor(variable, uses);
      variable.isMovable = isMovable(variable, uses);
    }
    rename(cx, fn, managed);
  }
}

/** A function that refers to itself need not capture the variable that holds it, which is set only afterwards. */
function redirectToSelf(reference: Reference): void {
  const { variable } = reference;
  if (!variable.isManaged || variable.kind === "self" || reference.linksTo !== null || !isSelfReference(reference))
    return;
  const fn = variable.definition!;
  if (fn.implicit.self?.isManaged !== true) {
    fn.implicit.self = new Variable(variable.sourceName, "self", fn, null);
    fn.implicit.self.isManaged = true;
    fn.variables.push(fn.implicit.self);
  }
  reference.variable = fn.implicit.self;
  fn.implicit.self.references.push(reference);
}

function addCapture(user: Fn, variable: Variable): void {
  for (let fn = user; fn !== variable.owner && fn.captured.at(-1) !== variable; fn = fn.parent!)
    fn.captured.push(variable);
}

/** The earliest position at which a closure can have copied the variable. A loop can bring it round again. */
function firstCapture(variable: Variable, uses: Reference[]): number {
  let first = Infinity;
  for (const use of uses) {
    const closure = closureAround(use);
    if (closure === null) continue;
    first = Math.min(first, closure.createdAt);
    for (let loop = closure.loop; loop !== null && loop !== variable.loop; loop = loop.outer)
      first = Math.min(first, loop.start);
  }
  return first;
}

function cellFor(variable: Variable, uses: Reference[]): Variable["cell"] {
  const { kind, owner } = variable;
  if (kind === "self") return null;
  if (uses.some(({ isChecked }) => isChecked)) return "early";
  const capturedAt = firstCapture(variable, uses);
  const changes = (use: Reference): boolean => use.mode === "init" || (use.mode === "write" && kind !== "const");
  if (!uses.some((use) => changes(use) && (use.fn !== owner || use.at > capturedAt))) return null;
  // A cell that is made at the declaration is not shared between two resumptions of its initialiser.
  const isUsedEarly = (use: Reference): boolean =>
    use.mode !== "init" && (closureAround(use)?.createdAt ?? use.at) < variable.declaredUntil;
  return variable.declaredUntil === 0 || uses.some(isUsedEarly) ? "early" : "late";
}

/** Whether a call that can suspend comes after the variable's cell is made, and before a closure or its declaration. */
function isMovable(variable: Variable, uses: Reference[]): boolean {
  const { cell, owner, declaredUntil } = variable;
  const closures = cell === "early" || cell === "late" ? uses.flatMap((use) => closureAround(use) ?? []) : [];
  if (closures.length === 0) return false;
  const madeAt = cell === "late" ? declaredUntil : variable.scopeStart;
  const lastChance = closures.reduce(
    (last, { createdAt, loop }) => Math.max(last, loop === variable.loop ? createdAt : Infinity),
    declaredUntil,
  );
  return owner.callPositions.some((at, i) => madeAt <= at && at < lastChance && !owner.calls[i]?.linksTo?.isLeaf);
}

/** Whether the cell that `fn` has for a variable can be a stand-in: see `machine/cells.ts` in the runtime. */
export function mayHoldStandIn(fn: Fn, variable: Variable): boolean {
  if (!variable.isMovable || fn === variable.owner) return variable.isMovable;
  return closureAround({ fn, variable })!.createdAt < variable.initializedAt;
}

/** In sloppy code, a parameter and its element of `arguments` are one variable. It matters if either can change. */
function aliasesArguments(fn: Fn): boolean {
  const uses = fn.implicit.arguments?.references ?? [];
  if (fn.strict || uses.length === 0 || !(fn.node as t.Function).params.every(({ type }) => type === "Identifier"))
    return false;
  return (
    uses.some(({ mode }) => mode !== "peek") ||
    fn.variables.some(({ kind, isReassigned }) => kind === "parameter" && isReassigned)
  );
}

/** All of a function's variables will share one scope, with what it captures and what it takes from native code. */
function rename(cx: Compilation, fn: Fn, variables: Variable[]): void {
  const taken = new Set(fn.freeNames);
  for (const variable of variables) {
    const { sourceName, kind } = variable;
    if (kind !== "self" && variable.references.length === 0) continue;
    // A name such as `yield` or `arguments` can mean something else in the code that passes it on to a closure.
    const isReserved =
      kind === "implicit" ||
      kind === "self" ||
      !t.isValidIdentifier(sourceName) ||
      /^(arguments|eval)$/.test(sourceName);
    if (isReserved || taken.has(sourceName)) variable.name = cx.fresh(sourceName);
    taken.add(sourceName);
  }
}
