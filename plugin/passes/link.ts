// Links calls to known functions statically. Such a call passes the stack budget as an argument and announces nothing.
// A known function that calls only leaves is a leaf itself, and calling it is no suspension point at all.
import type * as t from "@babel/types";
import type { Compilation } from "../compilation.js";
import type { Fn, Reference } from "../model.js";

export function link(cx: Compilation): void {
  findNativeCallees(cx);
  const references = cx.functions.flatMap((fn) => fn.references);
  for (const reference of references) reference.isChecked = mayBeUninitialized(reference);

  const calls = references.filter((reference) => (reference.linksTo = linkTarget(reference)) !== null);
  const callsTo = new Map<Fn, Reference[]>(calls.map(({ linksTo }) => [linksTo!, []]));
  for (const reference of calls) callsTo.get(reference.linksTo!)!.push(reference);

  // A direct entry has no closure, so it cannot capture. A call that loses its link is a capture in turn.
  const captures = references.filter(({ variable, linksTo }) => variable.isManaged && linksTo === null);
  for (const { fn: user, variable } of captures) {
    const outside = variable.kind === "self" ? variable.owner.parent : variable.owner;
    for (let fn = user; fn !== outside; fn = fn.parent!) {
      for (const call of callsTo.get(fn) ?? []) {
        call.linksTo = null;
        if (call.variable.isManaged) captures.push(call);
      }
      callsTo.delete(fn);
    }
  }

  const visited = new Set<Fn>();
  function isLeaf(fn: Fn): boolean {
    if (visited.has(fn)) return fn.isLeaf;
    visited.add(fn);
    return (fn.isLeaf = fn.calls.every((call) => call?.linksTo != null && isLeaf(call.linksTo)));
  }
  cx.compiled.forEach(isLeaf);

  for (const fn of cx.compiled) {
    // A function expression's own name is a captured value too.
    const usesOwnName = fn.implicit.self?.references.some(({ linksTo }) => linksTo === null) ?? false;
    fn.sharesEntry =
      fn.binding?.isExported === true && fn.binding.constantFunction === fn && canHaveEntry(fn) && !usesOwnName;
    if (!callsTo.has(fn) && !fn.sharesEntry) continue;
    fn.direct = cx.fresh(`${fn.name}$direct`);
    (fn.isLeaf ? cx.intrinsics : cx.directEntries).add(fn.direct);
    const { binding } = fn;
    fn.escapes =
      !binding?.isManaged || binding.references.some(({ mode, linksTo }) => mode !== "init" && linksTo === null);
  }
}

/** A call to one of these is no suspension point. Its caller is still no leaf, because it can take any amount of stack. */
function findNativeCallees({ host, references, nativeCallees }: Compilation): void {
  for (const [node, { fn, mode, variable }] of references) {
    const { importedName, source } = variable;
    if (fn.compiled && mode === "call" && importedName !== null && host.isNative(importedName, source!))
      nativeCallees.add(node);
  }
}

/** The function directly inside the variable's owner that holds this reference, if it is not the owner's own. */
export function closureAround({ fn, variable }: Pick<Reference, "fn" | "variable">): Fn | null {
  if (fn === variable.owner) return null;
  let closure = fn;
  while (closure.parent !== variable.owner) closure = closure.parent!;
  return closure;
}

/** Whether the reference is inside the very function that the variable holds. */
export function isSelfReference({ fn, variable }: Reference): boolean {
  return variable.constantFunction !== null && fn.isWithin(variable.constantFunction);
}

function mayBeUninitialized(reference: Reference): boolean {
  const { variable, mode } = reference;
  if (mode === "init" || variable.initializedAt === 0 || variable.kind === "function" || isSelfReference(reference))
    return false;
  return variable.isSkippable || (closureAround(reference)?.createdAt ?? reference.at) < variable.initializedAt;
}

/** A direct entry gets its named arguments and nothing else. */
export function canHaveEntry({ compiled, isAsync, implicit, node, binding }: Fn): boolean {
  if (binding?.mayCutTrace) return false;
  const needsMore = [implicit.this, implicit.arguments, implicit.target].some((used) => used?.references.length);
  return compiled && !isAsync && !needsMore && (node as t.Function).params.at(-1)?.type !== "RestElement";
}

function linkTarget({ fn, variable, mode, isChecked }: Reference): Fn | null {
  const target = mode === "call" && fn.compiled ? variable.constantFunction : null;
  if (target === null || !canHaveEntry(target) || (isChecked && variable.isManaged)) return null;
  // A function expression that stays in place keeps its generated functions to itself.
  return target.isRoot && target.inPlace && !target.isDeclaration && !fn.isWithin(target) ? null : target;
}
