import { badArgument } from "../shared/checks.js";

declare const holds: unique symbol;

/** The value of a variable that has none. It is registered, so that a snapshot can hold it. */
export const UNBOUND = Symbol.for("segno.logic.unbound");

/** A logic variable. `T` is the type that `resolve` gives for it; nothing checks that at run time. */
export class LVar<T = unknown> {
  declare readonly [holds]?: T;
  /** For reading and printing. Two variables with one name are still two variables. */
  declare readonly name: string | undefined;
  /** @internal The bindings that it was made under. Only those keep its value here; others keep it in a map. */
  declare readonly home: object | null;
  /** @internal */
  declare value: unknown;
  /** @internal The goals that wait for it, from the time that one first does. */
  declare watchers: object | null;

  /** @internal */
  constructor(name: string | undefined, home: object | null) {
    this.name = name;
    this.home = home;
    this.value = UNBOUND;
    this.watchers = null;
  }

  toString(): string {
    return `?${this.name ?? "_"}`;
  }

  toJSON(): string {
    return this.toString();
  }
}

Object.defineProperty(LVar.prototype, Symbol.for("nodejs.util.inspect.custom"), { value: LVar.prototype.toString });

/** Whether `value` is a logic variable. On a result of `resolve`, that means an unbound one. */
export function isLVar(value: unknown): value is LVar {
  return value instanceof LVar;
}

export function checkName(operator: string, name: unknown): void {
  if (typeof name !== "string") throw badArgument(operator, "a string as a name", name);
}

/** The variables that one call of `lvars` has given out. */
interface Namespace {
  readonly home: object | null;
  readonly variables: Map<string, LVar>;
}

const ON_DEMAND: ProxyHandler<Namespace> = {
  get({ home, variables }, name) {
    if (typeof name !== "string") return undefined;
    let variable = variables.get(name);
    if (variable === undefined) variables.set(name, (variable = new LVar(name, home)));
    return variable;
  },
  ownKeys: () => [],
};

/** An object that has a variable under every name. */
export function namespace(home: object | null): Record<string, LVar> {
  return new Proxy({ home, variables: new Map() }, ON_DEMAND) as unknown as Record<string, LVar>;
}
