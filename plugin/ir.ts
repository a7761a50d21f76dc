// The intermediate form. The body of a compiled function is a tree of steps in which only a `call` step can suspend.
// Everything that cannot suspend stays Babel AST, so it reaches the engine as the user wrote it.
//
// Invariants, which `verify` checks:
// - No plain statement, test or call expression contains a call that can suspend, but for `return f(…)`: a tail call
//   has nothing to save, so it is a plain statement.
// - Every variable is local to the whole function and has a name of its own. No declaration is left.
// - Control leaves a step by falling out of it, `return`, `throw`, or `break` to the label of a step around it.
//   `continue` and `finally` are gone.
import type * as t from "@babel/types";
import { unreachable } from "./ast/walk.js";
import type { Site } from "./model.js";

export type Step = Plain | Call | If | Block | Loop | Switch | Try;

export interface Plain {
  readonly kind: "plain";
  readonly node: t.Statement;
}

/** `target = expression`, where the callee may unwind instead of returning. */
export interface Call {
  readonly kind: "call";
  readonly target: string | null;
  readonly expression: t.Expression;
  readonly site: Site;
}

export interface If {
  readonly kind: "if";
  readonly test: t.Expression;
  readonly consequent: Step[];
  readonly alternate: Step[];
}

export interface Block {
  readonly kind: "block";
  readonly label: string;
  readonly body: Step[];
}

/** Repeats its body until a `break`. */
export interface Loop {
  readonly kind: "loop";
  readonly label: string;
  readonly body: Step[];
}

/** Cases fall through. A null test is the default. */
export interface Switch {
  readonly kind: "switch";
  readonly label: string;
  readonly discriminant: t.Expression;
  readonly cases: { readonly test: t.Expression | null; readonly body: Step[] }[];
}

/**
 * If the body throws, `recover` runs with the exception in `error`, and control falls out of the step.
 * `cleanup` runs on every way out but a suspension, and may use only variables that `recover` uses.
 */
export interface Try {
  readonly kind: "try";
  readonly body: Step[];
  readonly error: string;
  readonly recover: t.Statement[];
  readonly cleanup: t.Statement | null;
}

/** A faster form of a call: `setup`, and then the shortcut if its test holds, and otherwise `general`. */
export interface FastPath {
  readonly pass: "guard" | "inline" | "announce";
  readonly setup: t.Statement[];
  readonly shortcut: {
    readonly test: t.Expression;
    readonly steps: t.Statement[];
    readonly result: t.Expression;
    readonly mayUnwind: boolean;
  } | null;
  readonly general: t.Expression;
}

/** What a plain statement returns. That may be a tail call. */
export const returnedBy = (node: t.Statement): t.Expression | null =>
  node.type === "ReturnStatement" ? (node.argument ?? null) : null;

/** The lists of steps directly inside a step, in order. */
export function bodiesOf(step: Step): Step[][] {
  switch (step.kind) {
    case "plain":
    case "call":
      return [];
    case "if":
      return [step.consequent, step.alternate];
    case "switch":
      return step.cases.map(({ body }) => body);
    case "block":
    case "loop":
    case "try":
      return [step.body];
    default:
      return unreachable(step);
  }
}

export function eachStep(steps: Step[], visit: (step: Step) => void): void {
  for (const step of steps) {
    visit(step);
    for (const body of bodiesOf(step)) eachStep(body, visit);
  }
}
