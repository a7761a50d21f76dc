// The model's language: as much JavaScript as the random programs use. No name in them shadows another.
import { parse } from "acorn";
import { DEAD_ZONE, find, give, initialize, leave, push, raise, read, regionOf } from "./machine.js";
import { share, pushNext, variable, write } from "./machine.js";

/** A function of the model. `call(args, stack)` gives the next step. */
export class Procedure {
  constructor(call, source = "") {
    Object.assign(this, { call, source });
  }
}

export function apply(callee, args, stack, receiver) {
  if (callee instanceof Procedure) return callee.call(args, stack);
  return typeof callee === "function" ? give(stack, callee.apply(receiver, args)) : raise(stack, new TypeError());
}

const isNode = (value) => typeof value?.type === "string";
const childrenOf = (node) => Object.values(node).flat().filter(isNode);
const namesIn = (node) => (node.type === "Identifier" ? [node.name] : childrenOf(node).flatMap(namesIn));

function varsIn(node) {
  if (node.kind === "var") return node.declarations.map(({ id }) => id.name);
  return /Function|Class/.test(node.type) ? [] : childrenOf(node).flatMap(varsIn);
}

const declare = (env, stack, entries) =>
  new Map([...env, ...entries.map(([name, value]) => [name, variable(regionOf(stack), value)])]);

const closeOver = (node, env) =>
  new Map([...env].map(([name, place]) => [name, namesIn(node).includes(name) ? share(place) : place]));

function closure(node, outer) {
  const env = closeOver(node, outer);
  const call = (args, stack) => {
    const parameters = node.params.map(({ name }, i) => [name, args[i]]);
    const inner = declare(env, stack, [...varsIn(node.body).map((name) => [name, undefined]), ...parameters]);
    if (node.expression) return run(node.body, inner, stack);
    const onExit = (exit, rest) => (exit.type === "return" ? give(rest, exit.value) : undefined);
    return run(node.body, inner, push(stack, { onExit, next: (_, rest) => give(rest) }));
  };
  return new Procedure(call, node.sourceFile.slice(node.start, node.end));
}

const run = (node, env, stack) => () => (node ? NODES[node.type](node, env, stack) : give(stack));
const after = (node, env, stack, next) => run(node, env, pushNext(stack, next));

function afterAll([first, ...others], env, stack, next, values = []) {
  if (first === undefined) return next(values, stack);
  return after(first, env, stack, (value, rest) => afterAll(others, env, rest, next, [...values, value]));
}

function scopeOf(statements, env, stack) {
  const declared = statements.flatMap((node) => {
    if (node.type === "FunctionDeclaration") return [[node.id.name, undefined]];
    if (node.type === "ClassDeclaration") return [[node.id.name, DEAD_ZONE]];
    return node.declarations && node.kind !== "var" ? [[node.declarations[0].id.name, DEAD_ZONE]] : [];
  });
  return declare(env, stack, declared);
}

const declarationsIn = (statements) => statements.filter(({ type }) => type === "FunctionDeclaration");
const define = (node, env) => write(env.get(node.id.name), closure(node, env));

/** Makes the declared functions that `node` names, and those that they name. Gives the ones that are left. */
function defineNamed(node, waiting, env) {
  const due = waiting.find(({ id }) => namesIn(node).includes(id.name));
  if (due === undefined) return waiting;
  define(due, env);
  const others = waiting.filter((other) => other !== due);
  return defineNamed(node, defineNamed(due, others, env), env);
}

function sequence([first, ...others], env, stack, waiting = []) {
  if (first === undefined) return give(stack);
  const left = first.type === "FunctionDeclaration" ? waiting : defineNamed(first, waiting, env);
  return after(first, env, stack, (_, rest) => sequence(others, env, rest, left));
}

const catching = (stack, type) =>
  push(stack, { onExit: (exit, rest) => (exit.type === type ? give(rest) : undefined) });

/** A later exit replaces an earlier one, unless that is a cancellation. Of two cancellations, the outer goes on. */
function prevail(earlier, later, stack) {
  if (!earlier?.failures || !later) return later ?? earlier;
  if (later.type === "throw") return { ...earlier, failures: [...earlier.failures, later.value] };
  if (!later.failures) return earlier;
  const inner = find(stack, ({ id }) => id === earlier.id || id === later.id);
  return { ...(inner?.id === earlier.id ? later : earlier), failures: [...earlier.failures, ...later.failures] };
}

/** What goes on after a `finally` that `pending` entered and `exit` left. Either is undefined for a normal end. */
function outcome(pending, exit, { deferred }, stack) {
  const isThrown = exit?.type === "throw" || exit?.type === "jump";
  if (deferred === undefined) return isThrown ? prevail(pending, exit, stack) : (exit ?? pending);
  deferred.hasBegun = true;
  const last = isThrown ? prevail(pending, exit, stack) : pending?.failures && pending;
  return prevail(deferred.jump, last, stack);
}

/** The stack inside a `try` whose `finally` is `cleanUp(stack)`. */
function protect(stack, cleanUp) {
  function finish(pending, rest) {
    const cleanup = {};
    const end = (exit, under) => {
      const next = outcome(pending, exit, cleanup, under);
      return next ? leave(under, next) : give(under);
    };
    return cleanUp(push(rest, { id: {}, cleanup, onExit: end, next: (_, under) => end(undefined, under) }));
  }
  return push(stack, { id: {}, onExit: finish, next: (_, rest) => finish(undefined, rest) });
}

const OPERATORS = {
  "+": (a, b) => a + b,
  "%": (a, b) => a % b,
  "<": (a, b) => a < b,
  "===": (a, b) => a === b,
};

const checked = (place, stack, next) => (read(place) === DEAD_ZONE ? raise(stack, new ReferenceError()) : next());

const member = ({ object, property, computed }, env, stack, next) =>
  afterAll(
    [object, computed ? property : { type: "Literal", value: property.name }],
    env,
    stack,
    ([from, key], rest) =>
      from === undefined || from === null ? raise(rest, new TypeError()) : next(from[key], from, rest),
  );

const NODES = {
  Literal: ({ value }, _env, stack) => give(stack, value),
  Identifier: ({ name }, env, stack) =>
    env.has(name)
      ? checked(env.get(name), stack, () => give(stack, read(env.get(name))))
      : give(stack, env.get("*")[name]),
  ArrayExpression: ({ elements }, env, stack) => afterAll(elements, env, stack, (values, rest) => give(rest, values)),
  ObjectExpression({ properties }, env, stack) {
    const build = (values) => Object.fromEntries(properties.map(({ key }, i) => [key.name, values[i]]));
    const nodes = properties.map(({ value }) => value);
    return afterAll(nodes, env, stack, (values, rest) => give(rest, build(values)));
  },
  ArrowFunctionExpression: (node, env, stack) => give(stack, closure(node, env)),
  MemberExpression: (node, env, stack) => member(node, env, stack, (value, _from, rest) => give(rest, value)),
  CallExpression({ callee, arguments: args }, env, stack) {
    const call = (fn, receiver, rest) =>
      afterAll(args, env, rest, (values, under) => apply(fn, values, under, receiver));
    if (callee.type === "MemberExpression") return member(callee, env, stack, call);
    return after(callee, env, stack, (fn, rest) => call(fn, undefined, rest));
  },
  NewExpression: ({ callee }, env, stack) => run(callee, env, stack),
  BinaryExpression: ({ operator, left, right }, env, stack) =>
    afterAll([left, right], env, stack, (values, rest) => give(rest, OPERATORS[operator](...values))),
  SequenceExpression: ({ expressions }, env, stack) =>
    afterAll(expressions, env, stack, (values, rest) => give(rest, values.at(-1))),
  ConditionalExpression: ({ test, consequent, alternate }, env, stack) =>
    after(test, env, stack, (holds, rest) => run(holds ? consequent : alternate, env, rest)),
  AssignmentExpression({ operator, left, right }, env, stack) {
    const value = operator === "=" ? right : { type: "BinaryExpression", operator: "+", left, right };
    const place = env.get(left.name);
    return after(value, env, stack, (result, rest) =>
      checked(place, rest, () => (write(place, result), give(rest, result))),
    );
  },

  ExpressionStatement: ({ expression }, env, stack) => run(expression, env, stack),
  IfStatement: (node, env, stack) => NODES.ConditionalExpression(node, env, stack),
  BlockStatement: ({ body }, env, stack) => sequence(body, scopeOf(body, env, stack), stack, declarationsIn(body)),
  FunctionDeclaration: (_node, _env, stack) => give(stack),
  // A class has only methods here, so it can stand for its instances.
  ClassDeclaration({ id, body }, env, stack) {
    const methods = body.body.map(({ key, value }) => [key.name, closure(value, env)]);
    initialize(env.get(id.name), Object.fromEntries(methods));
    return give(stack);
  },
  VariableDeclaration: ({ kind, declarations: [{ id, init }] }, env, stack) =>
    after(
      init,
      env,
      stack,
      (value, rest) => ((kind === "var" ? write : initialize)(env.get(id.name), value), give(rest)),
    ),
  ReturnStatement: ({ argument }, env, stack) =>
    after(argument, env, stack, (value, rest) => leave(rest, { type: "return", value })),
  ThrowStatement: ({ argument }, env, stack) => after(argument, env, stack, (value, rest) => raise(rest, value)),
  BreakStatement: (_node, _env, stack) => leave(stack, { type: "break" }),
  ContinueStatement: (_node, _env, stack) => leave(stack, { type: "continue" }),
  ForStatement({ init, test, update, body }, outer, stack) {
    const { name } = init.declarations[0].id;
    const copied = (env, rest) => declare(env, rest, [[name, read(env.get(name))]]);
    const pass = (env, rest) =>
      after(test, env, rest, (holds, under) => {
        if (!holds) return give(under);
        const again = (_, below) => {
          const next = copied(env, below);
          return after(update, next, below, (_value, last) => pass(next, last));
        };
        return run(body, env, catching(pushNext(under, again), "continue"));
      });
    const first = scopeOf([init], outer, stack);
    return after(init, first, catching(stack, "break"), (_, rest) => pass(copied(first, rest), rest));
  },
  SwitchStatement: ({ discriminant, cases }, outer, stack) =>
    after(discriminant, outer, stack, (value, rest) => {
      const statementsFrom = (index) => cases.slice(index).flatMap(({ consequent }) => consequent);
      const env = scopeOf(statementsFrom(0), outer, rest);
      for (const node of declarationsIn(statementsFrom(0))) define(node, env);
      const index = cases.findIndex(({ test }) => test === null || test.value === value);
      return sequence(index < 0 ? [] : statementsFrom(index), env, catching(rest, "break"));
    }),
  TryStatement({ block, handler, finalizer }, env, stack) {
    const guarded = finalizer ? protect(stack, (rest) => run(finalizer, env, rest)) : stack;
    const onExit = (exit, rest) =>
      exit.type === "throw"
        ? run(handler.body, declare(env, rest, [[handler.param.name, exit.value]]), rest)
        : undefined;
    return run(block, env, handler ? push(guarded, { onExit }) : guarded);
  },
};

/** Runs `source`, which is an expression. Names that it does not declare are looked up in `globals`. */
export function evaluate(source, globals, stack) {
  const [{ expression }] = parse(`(${source})`, { ecmaVersion: 2023, directSourceFile: `(${source})` }).body;
  return run(expression, new Map([["*", globals]]), stack);
}
