// A tail call leaves no frame, so a snapshot notes the ones that lie between its frames. If one of them is no longer its
// function's last act, the snapshot would never run what now follows it.
import type { CallShape } from "../../format.js";
import type { Continuation } from "../../machine/continuation.js";
import { units } from "../../machine/units.js";
import { count, mismatch, text } from "../errors.js";
import type { Reader } from "../reader.js";
import { cached, type Draft, draft, kind } from "../records.js";
import type { Writer } from "../writer.js";
import { type Definition, definitionOf, definitionsIn, usersDefinitions } from "./definitions.js";
import { moduleOf, unitsOf } from "./modules.js";
import { resolveTarget } from "./targets.js";

/** The module and the function that it is in, its callee, how many such there are, and whether it only comes round again. */
type Tail = [module: string, path: string, callee: string, count: number, isRecursion: boolean];

const calleeOf = ([label]: CallShape): string => label.split("(")[0]!;

const sitesOf = (definition: Definition, call: CallShape): number[] =>
  definition.row[4].flatMap((_, site) => (definition.callAt(site) === call ? [site] : []));

const frameless = new WeakMap<Definition, CallShape[]>();

const framelessIn = (definition: Definition): CallShape[] =>
  cached(frameless, definition, () =>
    definition.calls.filter((call) => call[0] !== "" && call[3] !== 0 && sitesOf(definition, call).length === 0),
  );

const lastActsIn = (definition: Definition, callee: string): CallShape[] =>
  definition.calls.filter(
    (call) => calleeOf(call) === callee && sitesOf(definition, call).every((site) => definition.isRecent(site)),
  );

/** What a call may enter. True stands for code with no shape. */
function targetsOf(owner: Definition, call: CallShape, withGiven: boolean): (Definition | boolean)[] {
  const given = call[8].filter((target) => withGiven || (Array.isArray(target) && target[0] === ""));
  const passed = given.flatMap((target) => resolveTarget(owner, target)).filter((found) => found !== true);
  return [...(call[7] === 0 ? [true] : resolveTarget(owner, call[7])), ...passed];
}

/** The tail calls that lead from `starts` to `end`, or if that is true, to code with no shape. */
function tailsBetween(starts: (Definition | boolean)[], end: Definition | true): Tail[] {
  const callers = new Map<Definition | boolean, [Definition, CallShape][]>();
  const entered = new Set(starts);
  for (const owner of entered) {
    for (const call of typeof owner === "boolean" ? [] : framelessIn(owner)) {
      for (const target of targetsOf(owner as Definition, call, end !== true)) {
        entered.add(target);
        cached(callers, target, () => []).push([owner as Definition, call]);
      }
    }
  }
  const tails = new Map<string, Tail>();
  const leading = new Set<Definition | boolean>([end]);
  for (const target of leading) {
    for (const [owner, call] of callers.get(target) ?? []) {
      leading.add(owner);
      const [module, callee] = [moduleOf(owner.unit), calleeOf(call)];
      const acts = namesakesOf(module, owner.portablePath).flatMap((one) => lastActsIn(one, callee));
      const tail: Tail = [module, owner.portablePath, callee, acts.length, owner === end];
      tails.set(tail.join(), tail);
    }
  }
  return [...tails.values()];
}

const namesakesOf = (module: string, path: string): Definition[] =>
  unitsOf(module).flatMap((unit) => definitionsIn(unit).filter(({ portablePath }) => portablePath === path));

/** By the outer call, and then by the inner function. More code may have more tail calls. */
let known = { loaded: -1, tails: new WeakMap<object, Map<Definition | undefined, Tail[]>>() };

function remembered(outer: object, inner: Definition | undefined, find: () => Tail[]): Tail[] {
  if (known.loaded !== units.length) known = { loaded: units.length, tails: new WeakMap() };
  return cached(
    cached(known.tails, outer, () => new Map()),
    inner,
    find,
  );
}

function tailsUnder(owner: Definition, call: CallShape, inner: Definition | undefined): Tail[] {
  return remembered(call, inner, () => {
    const starts = targetsOf(owner, call, inner !== undefined);
    const sure = inner === undefined ? [] : tailsBetween(starts, inner);
    if (sure.length > 0 || (inner !== undefined && starts.includes(inner))) return sure;
    return tailsBetween(targetsOf(owner, call, false), true);
  });
}

/** The tail calls that `k` may have come through, but for those that another continuation of the snapshot has noted. */
export function draftOfTails(k: Continuation, writer: Writer): Draft | undefined {
  const tails = new Set<Tail>();
  const result = (): Draft | undefined => (tails.size === 0 ? undefined : draft("tails", ...[...tails].flat()));
  let inner: Definition | undefined;
  for (let scope = k.scope, frame = k.next; ; frame = scope.next, scope = scope.parent) {
    for (; frame !== null; frame = frame.next) {
      const definition = definitionOf(frame.code);
      if (definition?.shape === undefined) continue;
      const call = definition.callAt((frame.point >> 1) - 1);
      for (const tail of call === undefined ? [] : tailsUnder(definition, call, inner)) tails.add(tail);
      if (writer.holds(frame)) return result();
      inner = definition;
    }
    if (scope === k.root) break;
  }
  // No frame says who called the outermost function.
  const outermost = inner;
  if (outermost !== undefined)
    for (const tail of remembered(units, outermost, () => tailsBetween(usersDefinitions(), outermost))) tails.add(tail);
  return result();
}

function check([module, path, callee, saved, isRecursion]: unknown[], { migration }: Reader): void {
  const owners = namesakesOf(text(module), text(path));
  const acts = owners.flatMap((owner) => lastActsIn(owner, text(callee)));
  const other = owners.flatMap(({ calls }) => calls).find((call) => calleeOf(call) === callee && !acts.includes(call));
  const [owner] = owners;
  if (owner === undefined || acts.length >= count(saved) || (isRecursion === true && other === undefined)) return;
  const last = { call: text(callee), line: other?.[1] ?? owner.shape?.[2] ?? 0 };
  if (migration.call?.({ module: moduleOf(owner.unit), function: owner.path, ...last, calls: [last] })) return;
  const change = other === undefined ? "is gone" : "is no longer its last act, and what follows it would not run";
  const test = `gap.function === ${JSON.stringify(owner.path)} && gap.call === ${JSON.stringify(callee)}`;
  throw mismatch(
    `${owner.place(last.line)} may have been left by a tail call of ${last.call}, and that call ${change}`,
    `Undo that edit, or go on regardless with the migration { call: (gap) => (${test} ? gap.calls[0] : undefined) }.`,
  );
}

export const TAIL_KINDS = {
  tails: kind({
    needs: Infinity,
    create(fields, reader) {
      for (let i = 0; i < fields.length; i += 5) check(fields.slice(i, i + 5), reader);
    },
  }),
};
