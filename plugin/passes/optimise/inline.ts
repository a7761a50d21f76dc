// Makes an array method a loop in its caller, under a guard that it is the built-in one. A literal callback gets a
// direct entry, and no closure at all:
//
//   for (; i < length; i++) if (i in list) { value = callback$direct(depth, …captured, list[i]); if (rt.u) break; … }
//
// If the callback is captured, `leaveLoop` adds the frames that the method's twin would have had, and the rest runs there.
import * as t from "@babel/types";
import { INLINED_METHODS, type InlinedMethod } from "../../../runtime/format.js";
import {
  at,
  binary,
  block,
  call,
  declare,
  dot,
  id,
  index,
  not,
  nothing,
  number,
  set,
  statement,
  string,
  when,
} from "../../ast/build.js";
import { copy } from "../../ast/walk.js";
import type { Compilation } from "../../compilation.js";
import type { Fn } from "../../model.js";
import { canHaveEntry } from "../link.js";
import { and, announcement, eachLinkedCall, isBuiltIn, isFunction, type LinkedCall } from "./calls.js";

export function inline(cx: Compilation): void {
  eachLinkedCall(cx, (linked) => {
    const { method } = linked;
    if (!isInlined(method)) return;
    const count = linked.args.length;
    if (count > 0 && count <= (method === "reduce" ? 2 : 1)) loopInPlace(cx, linked, method);
  });
}

const isInlined = (method: string | null): method is InlinedMethod => INLINED_METHODS.some((one) => one === method);

/** The variables of a loop, each as a function that makes a new node. `kept` is the result so far, and `to` is where that goes. */
type Variables = Record<"i" | "length" | "item" | "value" | "kept" | "to", () => t.Identifier>;

function variablesOf(cx: Compilation): Variables {
  const named = (hint: string) => (): t.Identifier => id(cx.shared(hint));
  return {
    i: named("i"),
    length: named("length"),
    item: named("item"),
    value: named("last"),
    kept: named("kept"),
    to: named("to"),
  };
}

interface Loop {
  readonly visitsHoles?: true;
  /** For a method that makes an array: whether that starts at the length of the list. */
  readonly isSized?: boolean;
  /** Whether the callback's value ends the loop. */
  stops?(v: Variables): t.Expression;
  keep?(v: Variables, cx: Compilation): t.Statement;
  result?(v: Variables): t.Expression;
}

const hasStopped = (v: Variables): t.Expression => binary(v.i(), "<", v.length());

const LOOPS: Record<InlinedMethod, Loop> = {
  forEach: { result: nothing },
  map: { isSized: true, keep: (v) => set(index(v.kept(), v.i()), v.value()) },
  filter: { isSized: false, keep: (v) => when(v.value(), [set(index(v.kept(), dot(v.kept(), "length")), v.item())]) },
  flatMap: { isSized: false, keep: (v, cx) => statement(cx.callHelper("flattenInto", v.kept(), v.value())) },
  some: { stops: (v) => v.value(), result: hasStopped },
  every: { stops: (v) => not(v.value()), result: (v) => not(hasStopped(v)) },
  find: {
    visitsHoles: true,
    stops: (v) => v.value(),
    result: (v) => t.conditionalExpression(hasStopped(v), v.item(), nothing()),
  },
  findIndex: {
    visitsHoles: true,
    stops: (v) => v.value(),
    result: (v) => t.conditionalExpression(hasStopped(v), v.i(), t.unaryExpression("-", number(1))),
  },
  reduce: { result: (v) => v.value() },
};

/** How a loop calls its callback. */
interface Callback {
  readonly setup: t.Statement[];
  readonly tests: t.Expression[];
  /** The callback as a function, for its frames. It is null if it cannot be captured. */
  readonly closure: t.Expression | null;
  call(args: t.Expression[]): t.CallExpression;
}

function byEntry(cx: Compilation, linked: LinkedCall, literal: Fn): Callback {
  const [creation, setup] = [linked.args[0] as t.CallExpression, [] as t.Statement[]];
  creation.arguments = creation.arguments.map((value, i) => linked.pin(value as t.Expression, `captured${i}`, setup));
  literal.direct = cx.fresh(`${literal.name}$direct`);
  const first = [...(literal.isLeaf ? [] : [id(cx.shared("depth"))]), ...creation.arguments];
  return {
    setup,
    tests: [],
    closure: literal.isLeaf ? null : copy(creation),
    call: (given) => call(id(literal.direct!), [...first.map(copy), ...given.slice(0, literal.parameters.length)]),
  };
}

function byValue(cx: Compilation, linked: LinkedCall): Callback {
  const setup: t.Statement[] = [];
  const { name } = linked.pin(linked.args[0]!, "callback", setup);
  linked.setArgument(0, id(name));
  const general = cx.callHelper("link", id(name), id(cx.shared("depth")));
  const announced = t.conditionalExpression(cx.register("hooked"), general, announcement(cx, name));
  return { setup, tests: [isFunction(name)], closure: id(name), call: (given) => call(announced, given) };
}

function callbackOf(cx: Compilation, linked: LinkedCall): Callback {
  const [node] = linked.args;
  const literal =
    t.isCallExpression(node) && t.isIdentifier(node.callee) ? cx.factories.get(node.callee.name) : undefined;
  const hasEntry = literal !== undefined && canHaveEntry(literal) && literal.implicit.self === undefined;
  return hasEntry ? byEntry(cx, linked, literal) : byValue(cx, linked);
}

/** The loop's variables with their first values, which read the list in the order that the language does. */
function declarationOf(cx: Compilation, linked: LinkedCall, method: InlinedMethod, v: Variables): t.Statement {
  const [{ isSized }, initial] = [LOOPS[method], linked.args[1]];
  const takesFirst = method === "reduce" && initial === undefined;
  const first = takesFirst ? index(linked.receiver, t.updateExpression("++", v.i())) : initial && copy(initial);
  const variables: [t.Identifier, t.Expression?][] = [
    [v.length(), cx.callHelper("toLength", dot(linked.receiver, "length"))],
    [v.i(), takesFirst ? cx.callHelper("firstIndex", linked.receiver, v.length()) : number(0)],
    [v.item()],
    [v.value(), first],
  ];
  if (isSized !== undefined) {
    const size = (): t.Expression => (isSized ? v.length() : number(0));
    const empty = isSized ? t.newExpression(dot(cx.helper("builtIns"), "Array"), [size()]) : t.arrayExpression([]);
    variables.push(
      [v.to(), cx.callHelper("unlessArray", dot(linked.receiver, "constructor"), size())],
      [v.kept(), empty],
    );
  }
  return declare(
    "let",
    variables.map(([{ name }, value]) => [name, value]),
  );
}

function loopInPlace(cx: Compilation, linked: LinkedCall, method: InlinedMethod): void {
  const { visitsHoles, isSized, stops, keep, result } = LOOPS[method];
  const [setup, callee] = linked.pinCallee();
  const callback = callbackOf(cx, linked);
  const v = variablesOf(cx);

  const called = callback.call([...(method === "reduce" ? [v.value()] : []), v.item(), v.i(), linked.receiver]);
  at(linked.expression, called.callee);
  const exits = [...(callback.closure ? [cx.register("u")] : []), ...(stops ? [stops(v)] : [])];
  const pass = [
    set(v.item(), index(linked.receiver, v.i())),
    set(v.value(), at(linked.expression, called)),
    ...(exits.length > 0
      ? [
          when(
            exits.reduce((a, b) => t.logicalExpression("||", a, b)),
            [t.breakStatement()],
          ),
        ]
      : []),
    ...(keep ? [keep(v, cx)] : []),
  ];
  const body = visitsHoles ? block(pass) : when(binary(v.i(), "in", linked.receiver), pass);
  const loop = t.forStatement(null, hasStopped(v), t.updateExpression("++", v.i()), body);

  let value = result?.(v) ?? t.conditionalExpression(v.to(), cx.callHelper("deliver", v.to(), v.kept()), v.kept());
  if (callback.closure) {
    const state = [v.length(), v.i(), v.item(), ...(isSized === undefined ? [] : [v.to(), v.kept()])];
    const left = cx.callHelper("leaveLoop", v.value(), string(method), linked.receiver, callback.closure, ...state);
    value = t.conditionalExpression(cx.register("u"), left, value);
  }
  const isArray = call(dot(cx.helper("builtIns"), "Array$isArray"), [linked.receiver]);
  // Storing an item would run a setter that `Array.prototype` had for its index.
  const hasNoIndices = isSized === undefined ? [] : [not(dot(dot(cx.helper("builtIns"), "Array$prototype"), "length"))];
  linked.fn.fastPaths.set(linked.original, {
    pass: "inline",
    setup: [...setup, ...callback.setup],
    shortcut: {
      test: and(isBuiltIn(cx, callee, method), isArray, ...hasNoIndices, ...callback.tests),
      steps: [declarationOf(cx, linked, method, v), loop],
      result: value,
      mayUnwind: callback.closure !== null,
    },
    general: linked.expression,
  });
}
