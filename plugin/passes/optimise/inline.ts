// Makes the callbacks of array methods cheap, under a guard that the method is the built-in one.
//
// A literal callback that cannot suspend is left to the built-in, and gets no origin, as nothing else will see it.
// Any other callback is called from a loop in place. A literal one then has a direct entry, and no closure at all:
//
//   for (; i < length; i++) if (i in list) { value = callback$direct(depth, …captured, list[i]); if (rt.u) break; … }
//
// If it is captured, `leaveLoop` adds the frames that the method's twin would have had, and the rest runs there.
import * as t from "@babel/types";
import { ARRAY_METHODS, type InlinedMethod } from "../../../runtime/format.js";
import { at, binary, block, call, declare, dot, id, index, not, nothing, number, set, statement, string, when } from "../../ast/build.js";
import { copy } from "../../ast/walk.js";
import type { Compilation } from "../../compilation.js";
import type { Fn } from "../../model.js";
import { canHaveEntry } from "../link.js";
import { announceInPlace } from "./announce.js";
import { and, announcement, eachLinkedCall, isBuiltIn, isFunction, type LinkedCall, register } from "./calls.js";

export function inline(cx: Compilation): void {
  eachLinkedCall(cx, (linked) => {
    const { method, args } = linked;
    if (method === null || !ARRAY_METHODS.includes(method)) return;
    const literal = madeBy(cx, args[0]);
    if (literal?.isLeaf) leaveBare(cx, linked, literal, method);
    else if (Object.hasOwn(LOOPS, method) && args.length === (method === "reduce" ? 2 : 1))
      loopInPlace(cx, linked, method as InlinedMethod, literal);
  });
}

const madeBy = (cx: Compilation, node: t.Node | undefined): Fn | undefined =>
  t.isCallExpression(node) && t.isIdentifier(node.callee) ? cx.factories.get(node.callee.name) : undefined;

function leaveBare(cx: Compilation, linked: LinkedCall, literal: Fn, method: string): void {
  if (literal.implicit.self !== undefined || literal.isAsync || !cx.isHelperCall(linked.linking, "link")) return;
  const callee = announceInPlace(cx, linked, "inline");
  literal.mayBeBare = true;
  (linked.args[0] as t.CallExpression).arguments.push(isBuiltIn(cx, callee, method));
}

/** The variables of a loop, each as a function that makes a new node. `kept` is the result so far. */
type Variables = Record<"i" | "length" | "item" | "value" | "kept", () => t.Identifier>;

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
  find: { visitsHoles: true, stops: (v) => v.value(), result: (v) => t.conditionalExpression(hasStopped(v), v.item(), nothing()) },
  findIndex: { visitsHoles: true, stops: (v) => v.value(), result: (v) => t.conditionalExpression(hasStopped(v), v.i(), t.unaryExpression("-", number(1))) },
  reduce: { result: (v) => v.value() },
};

/** How a loop calls its callback, and how it gets that as a function if it is captured. */
interface Callback {
  readonly setup: t.Statement[];
  readonly tests: t.Expression[];
  readonly closure: t.Expression;
  call(args: t.Expression[]): t.Expression;
}

/** Has `value` evaluated by `setup`, unless it is one of the function's variables, which no callback can change. */
function pinned(cx: Compilation, fn: Fn, value: t.Expression, hint: string, setup: t.Statement[]): t.Identifier {
  if (t.isIdentifier(value) && fn.locals.has(value.name)) return value;
  fn.scratch.add(cx.shared(hint));
  setup.push(set(cx.shared(hint), value));
  return id(cx.shared(hint));
}

function byEntry(cx: Compilation, { fn, args }: LinkedCall, literal: Fn): Callback {
  const [creation, setup] = [args[0] as t.CallExpression, [] as t.Statement[]];
  creation.arguments = creation.arguments.map((value, i) => pinned(cx, fn, value as t.Expression, `captured${i}`, setup));
  literal.direct = cx.fresh(`${literal.name}$direct`);
  const first = [id(cx.shared("depth")), ...creation.arguments];
  return {
    setup,
    tests: [],
    closure: copy(creation),
    call: (given) => call(id(literal.direct!), [...first.map(copy), ...given.slice(0, literal.parameters.length)]),
  };
}

function byValue(cx: Compilation, linked: LinkedCall): Callback {
  const setup: t.Statement[] = [];
  const { name } = pinned(cx, linked.fn, linked.args[0]!, "callback", setup);
  linked.setArgument(0, id(name));
  const general = cx.callHelper("link", id(name), id(cx.shared("depth")));
  const announced = t.conditionalExpression(register(cx, "hooked"), general, announcement(cx, name));
  return { setup, tests: [isFunction(name)], closure: id(name), call: (given) => call(announced, given) };
}

function loopInPlace(cx: Compilation, linked: LinkedCall, method: InlinedMethod, literal: Fn | undefined): void {
  const { visitsHoles, isSized, stops, keep, result } = LOOPS[method];
  const hasEntry = literal?.kind === "function" && canHaveEntry(literal) && literal.implicit.self === undefined;
  const [setup, callee] = linked.pinCallee();
  const callback = hasEntry ? byEntry(cx, linked, literal) : byValue(cx, linked);
  const variable = (hint: string) => (): t.Identifier => id(cx.shared(hint));
  const [i, length, item, value, kept, to] = ["i", "length", "item", "last", "kept", "to"].map(variable) as Variables["i"][];
  const v = { i: i!, length: length!, item: item!, value: value!, kept: kept! };
  const list = (): t.Expression => linked.receiver;

  const variables: [t.Identifier, t.Expression?][] = [
    [v.length(), cx.callHelper("toLength", dot(list(), "length"))],
    [v.i(), number(0)],
    [v.item()],
    method === "reduce" ? [v.value(), copy(linked.args[1]!)] : [v.value()],
  ];
  if (isSized !== undefined) {
    const size = (): t.Expression => (isSized ? v.length() : number(0));
    variables.push([to!(), cx.callHelper("unlessArray", dot(list(), "constructor"), size())]);
    variables.push([v.kept(), isSized ? t.newExpression(dot(cx.helper("builtIns"), "Array"), [size()]) : t.arrayExpression([])]);
  }

  const called = callback.call([...(method === "reduce" ? [v.value()] : []), v.item(), v.i(), list()]);
  at(linked.expression, (called as t.CallExpression).callee);
  const pass = [
    set(v.item(), index(list(), v.i())),
    set(v.value(), at(linked.expression, called)),
    when(stops ? t.logicalExpression("||", register(cx, "u"), stops(v)) : register(cx, "u"), [t.breakStatement()]),
    ...(keep ? [keep(v, cx)] : []),
  ];
  const body = visitsHoles ? block(pass) : when(binary(v.i(), "in", list()), pass);
  const state = [v.length(), v.i(), v.item(), ...(isSized === undefined ? [] : [to!(), v.kept()])];
  const delivered = (): t.Expression => t.conditionalExpression(to!(), cx.callHelper("deliver", to!(), v.kept()), v.kept());
  linked.fn.fastPaths.set(linked.original, {
    pass: "inline",
    setup: [...setup, ...callback.setup],
    shortcut: {
      test: and(isBuiltIn(cx, callee, method), call(dot(cx.helper("builtIns"), "Array$isArray"), [list()]), ...callback.tests),
      steps: [
        declare("let", variables.map(([{ name }, initial]) => [name, initial])),
        t.forStatement(null, hasStopped(v), t.updateExpression("++", v.i()), body),
      ],
      result: t.conditionalExpression(
        register(cx, "u"),
        cx.callHelper("leaveLoop", v.value(), string(method), list(), callback.closure, ...state),
        result?.(v) ?? delivered(),
      ),
      mayUnwind: true,
    },
    general: linked.expression,
  });
}
