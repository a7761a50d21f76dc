// Where `break`, `continue` and `return` go. One that crosses a `finally` records itself and breaks to that block,
// which takes it up again when it is done.
import * as t from "@babel/types";
import { at, block, breakTo, id, nothing, number, set, string } from "../../ast/build.js";
import { mapChildren } from "../../ast/walk.js";

export const COMPLETED = 0;
export const THREW = 1;
export const RETURNED = 2;

export type Jump = t.BreakStatement | t.ContinueStatement;

/** A lowered statement that the source can `break` out of, and perhaps `continue`. */
export interface Target {
  readonly names: readonly string[];
  /** Whether a `break` with no label means it. */
  readonly isImplicit: boolean;
  readonly breakLabel: string;
  readonly continueLabel: string | null;
}

export interface Finalizer {
  readonly label: string;
  /** The variables that hold how the `try` ended, and the value that it threw or returned. */
  readonly outcome: string;
  readonly value: string;
  returns: boolean;
  /** The jumps that cross it, by their text, which is also their outcome. */
  readonly jumps: Map<string, Jump>;
}

export class Exits {
  readonly #open: (Target | Finalizer)[] = [];

  within(entry: Target | Finalizer, build: () => void): void {
    this.#open.push(entry);
    build();
    this.#open.pop();
  }

  returning(value: t.Expression | null): t.Statement[] {
    const finalizer = this.#open.findLast((entry) => "outcome" in entry);
    if (finalizer === undefined) return [value === null ? t.returnStatement() : at(value, t.returnStatement(value))];
    finalizer.returns = true;
    return [
      set(finalizer.value, value ?? nothing()),
      set(finalizer.outcome, number(RETURNED)),
      breakTo(finalizer.label),
    ];
  }

  jumping(jump: Jump): t.Statement[] {
    const isBreak = jump.type === "BreakStatement";
    const entry = this.#open.findLast((open) => {
      if ("outcome" in open) return true;
      return jump.label
        ? open.names.includes(jump.label.name)
        : isBreak
          ? open.isImplicit
          : open.continueLabel !== null;
    })!;
    if (!("outcome" in entry)) return [at(jump, breakTo(isBreak ? entry.breakLabel : entry.continueLabel!))];
    const text = (isBreak ? "break" : "continue") + (jump.label ? ` ${jump.label.name}` : "");
    entry.jumps.set(text, jump);
    return [set(entry.value, nothing()), set(entry.outcome, string(text)), breakTo(entry.label)];
  }

  /** Points the exits that leave a plain statement at the lowered code around it. */
  redirect(root: t.Statement): t.Statement[] {
    if (this.#open.length === 0) return [root];
    const exit = (
      node: t.Node,
      labels: readonly string[],
      inLoop: boolean,
      inSwitch: boolean,
    ): t.Statement[] | null => {
      if (node.type === "ReturnStatement") return this.returning(node.argument ?? null);
      if (node.type === "BreakStatement" || node.type === "ContinueStatement") {
        const staysInside = node.label
          ? labels.includes(node.label.name)
          : inLoop || (inSwitch && node.type === "BreakStatement");
        return staysInside ? null : this.jumping(node);
      }
      if (t.isExpression(node)) return null;
      const inner = node.type === "LabeledStatement" ? [...labels, node.label.name] : labels;
      mapChildren(node, (child) => {
        const replacement = exit(child, inner, inLoop || t.isLoop(node), inSwitch || node.type === "SwitchStatement");
        return replacement === null ? child : replacement.length === 1 ? replacement[0]! : block(replacement);
      });
      return null;
    };
    return exit(root, [], false, false) ?? [root];
  }
}

export const outcomeIs = ({ outcome }: Finalizer, value: number | string): t.Expression =>
  t.binaryExpression("===", id(outcome), typeof value === "number" ? number(value) : string(value));
