// What a piece of plain code does to variables. Sets of variables are bit sets.
import type * as t from "@babel/types";
import { eachChild, isMereName } from "../../ast/walk.js";

/** The set of all variables, which is what code that never ends normally may be said to assign. */
const ALL = -1n;

export interface Effects {
  /** The variables that it may read before it assigns them. */
  reads: bigint;
  /** The variables that it has surely assigned when it ends normally. */
  assigns: bigint;
  /** The labels that it may break to, each with what it has surely assigned by then. */
  readonly breaks: [label: string, assigns: bigint][];
}

/** `steps` has the labels of the steps around the code. */
export function effectsOf(
  root: t.Node,
  bits: ReadonlyMap<string, bigint>,
  steps: { has(label: string): boolean },
): Effects {
  const effects: Effects = { reads: 0n, assigns: 0n, breaks: [] };

  const maybe = (node: t.Node | null | undefined, assigned: bigint): bigint => (node ? scan(node, assigned) : assigned);

  function scanTarget(node: t.Node, assigned: bigint): bigint {
    if (node.type === "Identifier") return assigned | (bits.get(node.name) ?? 0n);
    if (node.type === "MemberExpression") return scan(node, assigned);
    // A default is read before its target is assigned, and may not run.
    if (node.type === "AssignmentPattern") return scanTarget(node.left, scanOptional([node.right], assigned));
    eachChild(node, (child, key) => {
      if (!isMereName(node, key)) assigned = key === "key" ? scan(child, assigned) : scanTarget(child, assigned);
    });
    return assigned;
  }

  /** Takes what is surely assigned before `node`, and gives what is surely assigned after it. */
  function scan(node: t.Node, assigned: bigint): bigint {
    switch (node.type) {
      case "Identifier":
      case "JSXIdentifier": {
        const bit = bits.get(node.name);
        if (bit !== undefined) effects.reads |= bit & ~assigned;
        return assigned;
      }
      case "PrivateName":
      case "MetaProperty":
        return assigned;
      case "AssignmentExpression":
        if (node.operator === "=" && node.left.type !== "MemberExpression")
          return scanTarget(node.left, scan(node.right, assigned));
        return scanOptional([node.right], scan(node.left, assigned));
      case "IfStatement":
      case "ConditionalExpression":
        assigned = scan(node.test, assigned);
        return scan(node.consequent, assigned) & maybe(node.alternate, assigned);
      case "LogicalExpression":
        return scanOptional([node.right], scan(node.left, assigned));
      case "ForStatement":
        assigned = maybe(node.test, maybe(node.init, assigned));
        return scanOptional([node.body, node.update], assigned);
      case "WhileStatement":
        return scanOptional([node.body], scan(node.test, assigned));
      case "DoWhileStatement":
        return scanRepeated(node, assigned);
      case "ForInStatement":
      case "ForOfStatement":
        assigned = scan(node.right, assigned);
        scan(node.body, scanTarget(node.left, assigned));
        return assigned;
      case "CatchClause":
        return scan(node.body, scanTarget(node.param!, assigned));
      case "SwitchCase":
        scanOptional([node.test], assigned);
        node.consequent.reduce((soFar, statement) => scan(statement, soFar), assigned);
        return assigned;
      case "BreakStatement":
      case "ContinueStatement":
        effects.breaks.push([node.label?.name ?? "", assigned]);
        return ALL;
      case "ReturnStatement":
      case "ThrowStatement":
        maybe(node.argument, assigned);
        return ALL;
      case "LabeledStatement":
      case "TryStatement":
      case "OptionalMemberExpression":
      case "ArrowFunctionExpression":
        eachChild(node, (child, key) => void (isMereName(node, key) || scan(child, assigned)));
        return assigned;
      default:
        eachChild(node, (child, key) => void (isMereName(node, key) || (assigned = scan(child, assigned))));
        return assigned;
    }
  }

  /** Scans parts that may not run, or may not finish. */
  function scanOptional(parts: (t.Node | null | undefined)[], assigned: bigint): bigint {
    for (const part of parts) maybe(part, assigned);
    return assigned;
  }

  /** A `do` loop's body runs once at least, so what it assigns counts, unless a jump inside can cut it short. */
  function scanRepeated({ body, test }: t.DoWhileStatement, assigned: bigint): bigint {
    const first = effects.breaks.length;
    let surely = scan(body, assigned);
    for (const [label, atJump] of effects.breaks.slice(first)) if (!steps.has(label)) surely &= atJump;
    scan(test, surely);
    return surely;
  }

  effects.assigns = scan(root, 0n);
  return effects;
}
