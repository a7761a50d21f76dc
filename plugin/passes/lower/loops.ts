// Every loop that can suspend becomes `for (;;)`, with all its state in variables.
import * as t from "@babel/types";
import { binary, breakTo, dot, id, index, not, number, set, statement, string, when } from "../../ast/build.js";
import { keyOf } from "../../ast/walk.js";
import { assignTo } from "./assignments.js";
import { type Builder, NOWHERE } from "./builder.js";
import { helperCall } from "./calls.js";
import { lowerAndSpill, lowerInto, lowerValue } from "./expressions.js";
import { lowerStatement } from "./statements.js";

export function lowerLoop(b: Builder, node: t.Loop, names: readonly string[]): void {
  /** `before` and `after` are the parts of each pass around the body. `stop` leaves the loop. */
  function repeat(before: (stop: () => t.Statement) => void, after?: (stop: () => t.Statement) => void): void {
    const label = b.label();
    const stop = (): t.Statement => breakTo(label);
    const body = b.collect(() => {
      before(stop);
      b.block((continueLabel) =>
        b.exits.within({ names, isImplicit: true, breakLabel: label, continueLabel }, () =>
          lowerStatement(b, node.body),
        ),
      );
      after?.(stop);
    });
    b.add({ kind: "loop", label, body });
  }
  const unless = (test: t.Expression | null | undefined) => (stop: () => t.Statement) => {
    if (test && !t.isBooleanLiteral(test, { value: true })) b.plain(when(not(lowerValue(b, b.begin(test))), [stop()]));
  };
  const effect = (expression: t.Node | null | undefined): void => {
    if (expression) lowerInto(b, b.begin(expression as t.Expression), NOWHERE);
  };

  switch (node.type) {
    case "WhileStatement":
      return repeat(unless(node.test));
    case "DoWhileStatement":
      return repeat(() => {}, unless(node.test));
    case "ForStatement":
      effect(node.init);
      return repeat(unless(node.test), () => effect(node.update));
    case "ForInStatement":
      return lowerForIn(b, node, repeat);
    case "ForOfStatement":
      return lowerForOf(b, node, repeat);
  }
}

type Repeat = (before: (stop: () => t.Statement) => void) => void;

const increment = (name: string): t.Expression => t.updateExpression("++", id(name));

/** The variables of a loop's hidden state, named after its source so that a snapshot can tell loops apart. */
function stateOf<Role extends string>(b: Builder, source: t.Node, ...roles: Role[]): Record<Role, string> {
  const { label } = b.cx.describe(source);
  return Object.fromEntries(roles.map((role) => [role, b.temporary(`${role} ${label}`)])) as Record<Role, string>;
}

function assignItem(b: Builder, left: t.Node, item: string): void {
  b.begin(t.assignmentExpression("=", left as t.LVal, id(item)));
  assignTo(b, left, () => id(item));
}

function lowerForIn(b: Builder, { left, right }: t.ForInStatement, repeat: Repeat): void {
  const { object, keys, position, key } = stateOf(b, right, "object", "keys", "position", "key");
  b.plain(
    set(object, lowerValue(b, b.begin(right))),
    set(keys, b.cx.callHelper("keysIn", id(object))),
    set(position, number(0)),
  );
  repeat((stop) => {
    const next = [
      when(binary(id(position), ">=", dot(id(keys), "length")), [stop()]),
      set(key, index(id(keys), increment(position))),
    ];
    b.plain(t.doWhileStatement(not(b.cx.callHelper("stillHas", id(object), id(key))), t.blockStatement(next)));
    assignItem(b, left, key);
  });
}

function lowerForOf(b: Builder, loop: t.ForOfStatement, repeat: Repeat): void {
  const { left, right } = loop;
  const { cx } = b;
  const { items, cursor, position, item } = stateOf(b, right, "items", "cursor", "position", "item");
  const view = takeView(b, b.begin(right));
  b.plain(set(items, lowerValue(b, right)));
  const opened = cx.callHelper("openUnlessArray", id(items), string(cx.describe(right).text));
  b.plain(
    set(cursor, view === null ? cx.standIn(right, opened) : cx.callHelper("noteView", opened, ...view)),
    set(position, number(0)),
  );
  // The cursor stands for the view's iterator, which a snapshot could not hold.
  if (view !== null) b.plain(when(id(cursor), [set(items, t.nullLiteral())]));
  withCursor(b, cursor, () =>
    repeat((stop) => {
      const byIndex = [
        when(binary(id(position), ">=", dot(id(items), "length")), [stop()]),
        set(item, index(id(items), increment(position))),
      ];
      const byCursor = (next: t.Expression): t.Statement[] => [
        set(cursor, next),
        when(dot(id(cursor), "done"), [stop()]),
        set(item, dot(id(cursor), "value")),
      ];
      const lazily = (): void => {
        helperCall(b, right, "advanceLazily", id(cursor), item);
        b.plain(...byCursor(id(item)));
      };
      const isArray = binary(id(cursor), "===", t.nullLiteral());
      if (cx.lazySources.has(loop)) b.branch(isArray, () => b.plain(...byIndex), lazily);
      else b.plain(when(isArray, byIndex, byCursor(cx.callHelper("advance", id(cursor)))));
      assignItem(b, left, item);
    }),
  );
}

/** For a source such as `x.entries()`: evaluates `x` now, and gives it with the method's name. */
function takeView(b: Builder, source: t.Expression): [t.Expression, t.Expression] | null {
  if (source.type !== "CallExpression" || source.arguments.length > 0) return null;
  const { callee } = source;
  if (callee.type !== "MemberExpression" || callee.object.type === "Super" || b.cx.cellAccesses.has(callee))
    return null;
  const method = keyOf(callee);
  if (method !== "entries" && method !== "keys" && method !== "values") return null;
  const collection = (callee.object = b.cx.standIn(callee.object, lowerAndSpill(b, callee.object)));
  return [b.again(collection), string(method)];
}

/** Runs `build` with an open cursor, and closes the cursor on every way out but a suspension. */
export function withCursor(b: Builder, cursor: string, build: () => void): void {
  const error = b.temporary("error");
  const abandoned = b.temporary("abandoned");
  const recover = [
    set(abandoned, id(cursor)),
    set(cursor, t.nullLiteral()),
    t.throwStatement(b.cx.callHelper("abandon", id(abandoned), id(error))),
  ];
  b.attempt(build, error, recover, statement(b.cx.callHelper("close", id(cursor))));
}
