// The variables and constraints of `satisfy`, and the narrowing of domains that needs none of the user's code.
import { SegnoError } from "segno";
import { badArgument, expectFunction, expectKeys, isIterable } from "../shared/checks.js";
import { type Slot, Trail, type Version } from "./trail.js";

/** A domain may have this many values. The limit turns an endless one into an error. */
const MAX_DOMAIN = 1_000_000;

/** Its value is its domain: the positions in `Network.values` of the values that it may still take. */
export interface Variable extends Slot<readonly number[]> {
  readonly name: string;
  readonly checks: Check[];
  readonly groups: Group[];
}

export interface Check {
  readonly variables: readonly Variable[];
  readonly predicate: (...values: unknown[]) => unknown;
}

/** Variables that must all differ. */
export type Group = readonly Variable[];

/**
 * Whether no two of `values` are the same, as a `Set` sees it. As the predicate of a constraint for `satisfy`, it
 * prunes long before all of its variables have values.
 */
export function allDifferent(...values: unknown[]): boolean {
  return new Set(values).size === values.length;
}

export class Network extends Trail {
  readonly values: unknown[] = [];
  readonly variables: Variable[] = [];
  readonly checks: Check[] = [];
  /** The variables that are down to one value, and whose constraints have not yet been told. */
  readonly fixed: Variable[] = [];
  /** The groups in which a domain has shrunk since they were last counted. */
  readonly shrunk = new Set<Group>();

  constructor(operator: string, problem: { variables: object; constraints?: Iterable<unknown> | undefined }) {
    super();
    expectKeys(operator, problem, ["variables", "constraints"]);
    const { variables, constraints = [] } = problem;
    if (typeof variables !== "object" || variables === null || isIterable(variables)) {
      throw badArgument(operator, "variables to be an object of domains, as in { x: [1, 2] }", variables);
    }
    if (!isIterable(constraints)) throw badArgument(operator, "an array of constraints", constraints);
    const positions = new Map<unknown, number>();
    for (const [name, domain] of Object.entries(variables)) this.addVariable(operator, name, domain, positions);
    const byName = new Map(this.variables.map((variable) => [variable.name, variable]));
    for (const constraint of constraints) this.addConstraint(operator, constraint, byName);
  }

  addVariable(operator: string, name: string, domain: unknown, positions: Map<unknown, number>): void {
    if (!isIterable(domain)) throw badArgument(operator, `the domain of ${name} to be iterable`, domain);
    const distinct = new Set<number>();
    let count = 0;
    for (const value of domain) {
      if (++count > MAX_DOMAIN) {
        const message = `The domain of ${name} has more than ${MAX_DOMAIN} values. Narrow it, or search it with amb.`;
        throw new SegnoError("SEGNO_DOMAIN_TOO_LARGE", message);
      }
      if (!positions.has(value)) positions.set(value, this.values.push(value) - 1);
      distinct.add(positions.get(value)!);
    }
    const variable = { name, value: [...distinct], checks: [], groups: [] };
    this.variables.push(variable);
    if (distinct.size === 1) this.fixed.push(variable);
  }

  addConstraint(operator: string, constraint: unknown, byName: Map<string, Variable>): void {
    if (!Array.isArray(constraint) || !Array.isArray(constraint[0])) {
      throw badArgument(operator, 'each constraint to be like [["x", "y"], predicate]', constraint);
    }
    const [names, predicate] = constraint as [unknown[], Check["predicate"]];
    expectFunction(operator, predicate, "a function as the predicate of a constraint");
    const variables = names.map((name) => {
      const variable = byName.get(String(name));
      if (variable !== undefined) return variable;
      const message = `A constraint names the variable "${String(name)}", which has no domain. Add it to variables.`;
      throw new SegnoError("SEGNO_UNKNOWN_VARIABLE", message);
    });
    const distinct = new Set(variables);
    if (predicate === allDifferent && distinct.size === variables.length) {
      for (const variable of variables) variable.groups.push(variables);
      this.shrunk.add(variables);
    } else {
      const check = { variables, predicate };
      for (const variable of distinct) variable.checks.push(check);
      this.checks.push(check);
    }
  }

  /** Goes back to `version`, forgets the work that a failed branch left, and gives `variable` one value. */
  assume(version: Version<this>, variable: Variable, position: number): void {
    this.moveTo(version);
    this.fixed.length = 0;
    if (this.shrunk.size > 0) this.shrunk.clear();
    this.narrow(variable, [position]);
  }

  /** Gives `variable` a domain that is no larger. This and the methods below return false at a dead end. */
  narrow(variable: Variable, domain: readonly number[]): boolean {
    if (domain.length === variable.value.length) return true;
    if (domain.length === 0) return false;
    this.set(variable, domain);
    if (domain.length === 1) this.fixed.push(variable);
    for (const group of variable.groups) this.shrunk.add(group);
    return true;
  }

  /** Takes the value of a fixed variable from the others in its groups. */
  exclude(variable: Variable): boolean {
    const taken = variable.value[0]!;
    for (const group of variable.groups) {
      for (const other of group) {
        const at = other === variable ? -1 : other.value.indexOf(taken);
        if (at >= 0 && !this.narrow(other, other.value.toSpliced(at, 1))) return false;
      }
    }
    return true;
  }

  /** A group needs as many values as variables. With none to spare, a value that only one can take is that one's. */
  countValues(group: Group): boolean {
    // The variable that can take each value, or null if several can.
    const takers = new Map<number, Variable | null>();
    for (const variable of group) {
      for (const value of variable.value) takers.set(value, takers.has(value) ? null : variable);
      if (takers.size > group.length) return true;
    }
    if (takers.size < group.length) return false;
    for (const [value, taker] of takers) {
      if (taker !== null && !(taker.value.includes(value) && this.narrow(taker, [value]))) return false;
    }
    return true;
  }

  /** Counts the groups that have shrunk, until that fixes a variable. */
  countShrunk(): boolean {
    for (const group of this.shrunk) {
      if (this.fixed.length > 0) break;
      this.shrunk.delete(group);
      if (!this.countValues(group)) return false;
    }
    return true;
  }

  /** The first of the open variables that have the fewest values left. */
  tightest(): Variable | undefined {
    let tightest: Variable | undefined;
    for (const variable of this.variables) {
      const { length } = variable.value;
      if (length === 2) return variable;
      if (length > 1 && (tightest === undefined || length < tightest.value.length)) tightest = variable;
    }
    return tightest;
  }

  assignment(): Record<string, unknown> {
    return Object.fromEntries(this.variables.map(({ name, value }) => [name, this.values[value[0]!]]));
  }
}
