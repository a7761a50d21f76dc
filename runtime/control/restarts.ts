// Restarts: named ways to go on, which a condition's handler chooses among.
import { badArgument, expectFunction, SegnoError } from "../errors.js";
import { apply, claim, enter, link } from "../machine/calls.js";
import { exitFrom } from "../machine/continuation.js";
import { definePrimitives } from "../machine/origin.js";
import { withinThen } from "../machine/scopes.js";
import { type Callable, CLAUSES, type Code, OUTSIDE, rt, Scope } from "../machine/state.js";
import { claimIfDirect } from "./prompts.js";

const RESTARTS = "restarts";

/** What `invokeRestart` makes the scope of its `restartCase` return. */
export class Restarting {
  declare readonly restart: Callable;
  declare readonly args: unknown[];

  constructor(restart: Callable, args: unknown[]) {
    this.restart = restart;
    this.args = args;
  }
}

const finishRestartCase: Code = (_frame, value, depth, throwing) => {
  if (throwing) throw value;
  return value instanceof Restarting ? apply(link(value.restart, depth), undefined, value.args) : value;
};

/** Runs `body`, and offers named ways to go on from here. One that is invoked gives the result in place of `body`. */
export function restartCase<Result, Restarts extends Record<string, (...args: never[]) => unknown>>(
  body: () => Result,
  restarts: Restarts,
): Result | ReturnType<Restarts[keyof Restarts]> {
  const depth = claim(restartCase);
  if (depth < 0) return enter(restartCase, [body, restarts]);
  if (typeof restarts !== "object" || restarts === null)
    throw badArgument("restartCase", "an object of restarts", restarts);
  for (const fn of [body, ...Object.values(restarts)]) expectFunction("restartCase", fn);
  return withinThen(new Scope(rt.scope, CLAUSES, RESTARTS, restarts), depth, body, finishRestartCase, undefined);
}

/** Leaves for the innermost `restartCase` that offers `name`, running `finally` blocks, and calls that restart there. */
export function invokeRestart(name: string, ...args: unknown[]): never {
  const direct = claimIfDirect(invokeRestart);
  const offered = new Set<string>();
  for (let scope = rt.scope; scope !== OUTSIDE; scope = scope.parent) {
    if (scope.key !== RESTARTS) continue;
    const restarts = scope.value as Record<string, Callable>;
    if (Object.hasOwn(restarts, name)) return exitFrom(scope, new Restarting(restarts[name]!, args), direct);
    for (const other of Object.keys(restarts)) offered.add(JSON.stringify(other));
  }
  const others = offered.size === 0 ? "" : ` These are on offer: ${[...offered].join(", ")}.`;
  throw new SegnoError(
    "SEGNO_NO_RESTART",
    `There is no restart named ${JSON.stringify(name)} here. Offer it with restartCase(body, { ${name}: … }), and ` +
      `invoke it from withHandler: handlerCase unwinds first.${others}`,
  );
}

definePrimitives({ restartCase, invokeRestart, finishRestartCase });
