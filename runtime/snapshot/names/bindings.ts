// The variables that a unit gives names to, and how a stored name finds one in another build of the same source.
import { CHANGING_PREFIX, ORIGIN_INFIX, REASSIGNED_PREFIX } from "../../format.js";
import { originOf } from "../../machine/origin.js";
import { type Unit, unitOf } from "../../machine/units.js";
import { cached } from "../records.js";

export interface Binding {
  /** What a path has for it: its local name and, for an import, its origin. */
  readonly name: string;
  /** As the code has it: `db`, or `store_1.db` in CommonJS. */
  readonly local: string;
  /** The module and the export that an import comes from: `./store#db`, or `./store#*` for all of it. */
  readonly origin: string | undefined;
  readonly isReassigned: boolean;
  /** Whether it is a list that the program adds to or takes from. */
  readonly isChanging: boolean;
  readonly get: () => unknown;
}

/** The unit that holds a function's code. A declaration's origin has a helper in place of captured values. */
export function unitOfFunction(value: unknown): Unit | undefined {
  const origin = originOf(value);
  return origin && unitOf(origin[1] === 0 ? origin[2] : origin[1]);
}

export const localIn = (name: string): string => name.split(ORIGIN_INFIX)[0]!;

const tables = new WeakMap<Unit, Map<string, Binding>>();

function tableOf(unit: Unit): Map<string, Binding> {
  const table = new Map<string, Binding>();
  for (const [key, get] of Object.entries(unit.bindings())) {
    const [isReassigned, isChanging] = [key.startsWith(REASSIGNED_PREFIX), key.startsWith(CHANGING_PREFIX)];
    const name = isReassigned || isChanging ? key.slice(1) : key;
    const [local = "", origin] = name.split(ORIGIN_INFIX);
    table.set(name, { name, local, origin, isReassigned, isChanging, get });
  }
  return table;
}

const bindingsByName = (unit: Unit): Map<string, Binding> => cached(tables, unit, () => tableOf(unit));

export const bindingsOf = (unit: Unit): Binding[] => [...bindingsByName(unit).values()];

/** Undefined for a binding that is missing, or still in its dead zone. */
export function valueOf(binding: Binding | undefined): unknown {
  try {
    return binding?.get();
  } catch {
    return undefined;
  }
}

/** An import is the same if it has the same origin. Failing that, it has moved, and its local name tells. */
function counterpartOf(unit: Unit, name: string): Binding | undefined {
  const [local, origin] = name.split(ORIGIN_INFIX);
  const all = bindingsOf(unit);
  return (
    all.find((binding) => origin !== undefined && binding.origin === origin) ??
    all.find((binding) => binding.local === local)
  );
}

export const bindingNamed = (unit: Unit, name: string): Binding | undefined =>
  bindingsByName(unit).get(name) ?? counterpartOf(unit, name);

export const readBinding = (unit: Unit, name: string): unknown => valueOf(bindingNamed(unit, name));
