// Continuations and their scopes. Nothing outside a continuation's delimiter is saved.
import { Task } from "../../control/task.js";
import { Clause } from "../../control/clauses.js";
import { arm } from "../../control/guards.js";
import { Cell, Witness } from "../../machine/cells.js";
import { Continuation, copyOn } from "../../machine/continuation.js";
import { Jump } from "../../machine/jump.js";
import { Region, Snapshot } from "../../machine/regions.js";
import { type Callable, ENTRY, Entry, FINALLY, Frame, HANDLER, OUTSIDE, Scope } from "../../machine/state.js";
import { draftOfTails } from "../code/tails.js";
import { count, expectType, instanceOf, mismatch, nullOr, type Unstorable } from "../errors.js";
import type { Reader } from "../reader.js";
import { type Draft, draft, kind } from "../records.js";
import type { Writer } from "../writer.js";
import { draftOfFrame } from "./frames.js";

/** A scope's kind is stored by name. Its number is its index here. */
const SCOPE_KINDS = ["entry", "prompt", "handler", "binding", "env", "clauses", "finally", "context"];

/** A scope may be the delimiter of one continuation and inside another, so it has a record for each delimiter. */
function draftOfScopes({ scope: top, root }: Continuation, writer: Writer): Draft {
  const scopes: Scope[] = [];
  let scope = top;
  for (; scope !== root && !writer.isShared(root, scope); scope = scope.parent) scopes.push(scope);
  const draftOf = (parent: Draft | null, one: Scope): Draft =>
    writer.shared(root, one, () => {
      const [id, region] = [writer.scopeId(one.id), one.kind <= HANDLER ? one.region : null];
      if (one.kind === ENTRY) return draft("entry", id, region, one.entry.owner instanceof Task);
      return draft("scope", parent, parent && one.next, SCOPE_KINDS[one.kind], id, region, one.key, one.value);
    });
  return scopes.reduceRight(draftOf, draftOf(null, scope));
}

export function draftOfControl(value: object, writer: Writer): Draft | Unstorable | undefined {
  if (value instanceof Frame) return draftOfFrame(value, writer);
  if (value instanceof Clause) return draft("clause", value.key, value.handler);
  if (Jump.is(value))
    return draft(
      "jump",
      writer.scopeId(value.kept),
      value.value,
      value.target,
      writer.scopeId(value.floor),
      value.failures,
    );
  if (!(value instanceof Continuation)) return undefined;
  const tails = draftOfTails(value, writer);
  return draft(
    "continuation",
    draftOfScopes(value, writer),
    value.next,
    writer.instants.of(value.born),
    value.snapshot,
    value.witness,
    value.root.region.waiting === value,
    value.fate,
    ...(tails === undefined ? [] : [tails]),
  );
}

/** Visits each list of frames in `k`, with the scope that those frames run in, from the innermost out. */
export function eachSegment(k: Continuation, visit: (frames: Frame | null, scope: Scope) => void): void {
  visit(k.next, k.scope);
  for (let scope = k.scope; scope !== k.root; scope = scope.parent) visit(scope.next, scope.parent);
}

/** An open `finally` has a scope that marks it. One that an edit has put around a waiting call needs its mark too. */
function markNewFinallies(k: Continuation, { newFinallies, continuations }: Reader): void {
  const segments: [scope: Scope, marks: number][] = [];
  eachSegment(k, (frames, scope) => {
    let marks = 0;
    for (let frame = frames; frame !== null; frame = frame.next) {
      const added = newFinallies.get(frame);
      if (added !== undefined && continuations.areJumpedTo && continuations.all.length > 1) {
        const problem = `${added.place} has a new finally block around a call that several saved continuations share`;
        throw mismatch(problem, "Take that block out until these runs have left the function.");
      }
      marks += added?.count ?? 0;
    }
    segments.push([scope, marks]);
  });
  k.scope = segments.reduceRight((parent, [scope, marks]) => {
    let top = scope === k.root ? scope : copyOn(parent, scope, scope.next);
    for (let i = 0; i < marks; i++) top = new Scope(top, FINALLY, undefined, undefined);
    return top;
  }, k.root);
}

export const CONTROL_KINDS = {
  entry: kind({
    needs: 3,
    create([id, region, canWait], reader) {
      const { scope } = canWait === true ? new Task().entry : new Entry(null, OUTSIDE.region, null);
      return Object.assign(scope, { id: reader.scopeId(id), region: instanceOf(Region, region) });
    },
  }),
  scope: kind({
    needs: 7,
    create([parent, next, name, id, region, key, value], reader) {
      const scopeKind = SCOPE_KINDS.indexOf(name as string);
      expectType(scopeKind > ENTRY && (parent !== null || scopeKind <= HANDLER), "the kind of a scope");
      arm(key);
      const own = scopeKind <= HANDLER ? instanceOf(Region, region) : OUTSIDE.region;
      return copyOn(
        nullOr(Scope, parent) ?? OUTSIDE,
        { kind: scopeKind, key, value, id: reader.scopeId(id), region: own },
        nullOr(Frame, next),
      );
    },
  }),
  continuation: kind({
    needs: 0,
    create: () => new Continuation(null, OUTSIDE, OUTSIDE),
    fill(k, [scope, frames, born, snapshot, witness, isWaiting, fate], reader) {
      k.root = k.scope = instanceOf(Scope, scope);
      while (k.root.parent !== OUTSIDE) k.root = k.root.parent;
      k.next = nullOr(Frame, frames);
      k.born = reader.timeline.at(born);
      k.snapshot = nullOr(Snapshot, snapshot);
      k.witness = nullOr(Witness, witness);
      k.fate = nullOr(Cell, fate);
      if (isWaiting === true) k.root.region.waiting = k;
      reader.continuations.all.push(k);
      reader.afterFrames.push(() => reader.newFinallies.size > 0 && markNewFinallies(k, reader));
    },
  }),
  clause: kind({
    needs: 2,
    create([key, handler]) {
      expectType(typeof handler === "function", "a handler");
      return new Clause(key, handler as Callable);
    },
  }),
  jump: kind({
    needs: 4,
    create([kept, value, target, floor], reader) {
      reader.continuations.areJumpedTo ||= target !== null;
      return new Jump(reader.scopeId(count(kept)), value, nullOr(Continuation, target), reader.scopeId(floor));
    },
    fill: (jump, [failures]) => void (jump.failures = Array.isArray(failures) ? failures : null),
  }),
};
