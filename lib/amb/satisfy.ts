"use cps";
// Constraints over finite domains: choose a value for the variable with the fewest left, and check forward.
import { ensure } from "./backtracking.js";
import { amb } from "./choices.js";
import { findAll, findFirst } from "./find.js";
import { type Check, Network, type Variable } from "./network.js";
import { checkOptions, LIMITS, type SearchLimits } from "./options.js";

type Domains = Readonly<Record<string, Iterable<unknown>>>;

/** A value for each variable. */
export type Assignment<Variables extends Domains> = {
  -readonly [Name in keyof Variables]: Variables[Name] extends Iterable<infer Value> ? Value : never;
};

type Names<Variables> = readonly (keyof Variables & string)[];

/** As a method's type, it also takes a function that declares narrower parameters. */
type Predicate<Values> = Values extends readonly unknown[] ? { holds(...values: Values): unknown }["holds"] : never;

/** The names of some variables, and a predicate that gets their values in that order. */
export type Constraint<Variables extends Domains, Of = Names<Variables>> = readonly [
  names: Of,
  predicate: NoInfer<Predicate<{ -readonly [I in keyof Of]: Assignment<Variables>[Of[I] & keyof Variables] }>>,
];

/** Variables with finite domains, and the constraints on them, for `satisfy`. `Lists` are the names in each. */
export interface ConstraintProblem<Variables extends Domains, Lists extends readonly unknown[] = Names<Variables>[]> {
  /** The values that each variable may take. */
  readonly variables: Variables;
  readonly constraints?: { readonly [I in keyof Lists]: Constraint<Variables, Lists[I]> } | undefined;
}

/** Once a check has at most one open variable, it keeps only those values of it that pass. */
function checkForward(network: Network, { variables, predicate }: Check): boolean {
  let open: Variable | undefined;
  for (const variable of variables) {
    if (variable.value.length === 1 || variable === open) continue;
    if (open !== undefined) return true;
    open = variable;
  }
  const values: unknown[] = [];
  for (const variable of variables) values.push(network.values[variable.value[0]!]);
  if (open === undefined) return Boolean(predicate(...values));
  const passing: number[] = [];
  for (const position of open.value) {
    for (let i = 0; i < variables.length; i++) if (variables[i] === open) values[i] = network.values[position];
    if (predicate(...values)) passing.push(position);
  }
  return network.narrow(open, passing);
}

function propagate(network: Network): void {
  do {
    for (let variable = network.fixed.pop(); variable !== undefined; variable = network.fixed.pop()) {
      ensure(network.exclude(variable));
      for (const check of variable.checks) ensure(checkForward(network, check));
    }
    ensure(network.countShrunk());
  } while (network.fixed.length > 0);
}

function solve(network: Network): Record<string, unknown> {
  ensure(network.variables.every(({ value }) => value.length > 0));
  for (const check of network.checks) ensure(checkForward(network, check));
  for (;;) {
    propagate(network);
    const variable = network.tightest();
    if (variable === undefined) return network.assignment();
    const version = network.present;
    const position = amb(variable.value);
    network.assume(version, variable, position);
  }
}

/** Values for `variables` that meet all `constraints`, or `undefined` if there are none. */
export function satisfy<
  Variables extends Domains,
  const Lists extends readonly Names<Variables>[] = Names<Variables>[],
>(problem: ConstraintProblem<Variables, Lists>, limits: SearchLimits = {}): Assignment<Variables> | undefined {
  checkOptions("satisfy", limits, LIMITS);
  const network = new Network("satisfy", problem);
  return findFirst(() => solve(network) as Assignment<Variables>, limits);
}

/** Every assignment that meets all `constraints`, each once, in no promised order. */
export function satisfyAll<
  Variables extends Domains,
  const Lists extends readonly Names<Variables>[] = Names<Variables>[],
>(
  problem: ConstraintProblem<Variables, Lists>,
  options: SearchLimits & { readonly limit?: number | undefined } = {},
): Assignment<Variables>[] {
  checkOptions("satisfyAll", options, ["limit", ...LIMITS]);
  const network = new Network("satisfyAll", problem);
  return findAll(() => solve(network) as Assignment<Variables>, options);
}
