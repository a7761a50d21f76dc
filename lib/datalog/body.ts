// Turns clauses into goals over registers, and refuses those that could not run. Every term gets a register, which
// holds a symbol's number. A constant is a register that is filled from the start, and so is a parameter.
import { SegnoError } from "segno";
import { badArgument } from "../shared/checks.js";
import { LVar } from "../logic/variables.js";
import { Aggregate } from "./aggregates.js";
import { expectGround } from "./checks.js";
import { type Clause, Computation, Filter, Negation, type Operation } from "./clauses.js";
import { type Symbols, UNKNOWN } from "./symbols.js";

export type Registers = readonly number[];

export interface TripleGoal {
  readonly kind: "triple";
  readonly needs: readonly [];
  readonly binds: Registers;
}

/** A goal can run once the registers that it `needs` are filled. It fills those that it `binds`, or checks them. */
export type Goal =
  | TripleGoal
  | {
      readonly kind: "filter" | "compute";
      readonly needs: Registers;
      readonly binds: Registers;
      readonly call: Operation;
    }
  | { readonly kind: "not"; readonly needs: Registers; readonly binds: Registers; readonly goals: readonly Goal[] };

export interface Body {
  readonly goals: readonly Goal[];
  /** What each register holds at the start. */
  readonly initial: Int32Array;
  /** The terms of `find` or of the heads. For an aggregate, it is the variable. */
  readonly outputs: Registers;
  /** The aggregates among the outputs, by position. */
  readonly aggregates: ReadonlyMap<number, Aggregate>;
  /** Whether an output is a plain variable. If none is, there is one group even when nothing matches. */
  readonly isGrouped: boolean;
  readonly variables: ReadonlyMap<LVar, number>;
}

/** Gives a parameter's value, or else a variable: the same one, or another that it stands for. */
export type Given = (variable: LVar) => unknown;

/** `role` says in errors where the outputs stand. */
export function compileBody(
  symbols: Symbols,
  role: string,
  outputTerms: readonly unknown[],
  clauses: readonly Clause[],
  given: Given = (variable) => variable,
): Body {
  const terms: unknown[] = [];
  const initial: number[] = [];
  const variables = new Map<LVar, number>();

  function registerOf(term: unknown): number {
    if (term instanceof Aggregate) {
      throw badArgument("A clause", "variables and constants, with aggregates only in find or a rule's head", term);
    }
    const isNamed = term instanceof LVar && term.name !== "_";
    const value = isNamed ? given(term) : term;
    if (isNamed) {
      const variable = value instanceof LVar ? value : term;
      if (variables.has(variable)) return variables.get(variable)!;
      variables.set(variable, terms.length);
    }
    if (!(value instanceof LVar)) expectGround(value, "a constant");
    initial.push(value instanceof LVar ? UNKNOWN : symbols.intern(value));
    return terms.push(term) - 1;
  }

  function expectBound(registers: Registers, bound: ReadonlySet<number>, place: string): void {
    const unbound = registers.find((register) => initial[register] === UNKNOWN && !bound.has(register));
    if (unbound === undefined) return;
    throw new SegnoError(
      "SEGNO_UNBOUND_VARIABLE",
      `${terms[unbound]} is used in ${place}, but nothing binds it. Use the same variable in a triple outside any not.`,
    );
  }

  function positiveGoal(clause: Clause): Goal {
    if (clause instanceof Filter)
      return { kind: "filter", needs: clause.terms.map(registerOf), binds: [], call: clause.test };
    if (clause instanceof Computation) {
      const needs = clause.terms.map(registerOf);
      return { kind: "compute", needs, binds: [registerOf(clause.result)], call: clause.operation };
    }
    return { kind: "triple", needs: [], binds: Array.from(clause as readonly unknown[], registerOf) };
  }

  /** Adds to `bound` what these clauses bind. */
  function goalsOf(conjuncts: readonly Clause[], bound: Set<number>): Goal[] {
    const goals = conjuncts.flatMap((clause) => (clause instanceof Negation ? [] : [positiveGoal(clause)]));
    const isFilled = (register: number): boolean => initial[register] !== UNKNOWN || bound.has(register);
    for (let before = -1; before < bound.size;) {
      before = bound.size;
      for (const { needs, binds } of goals) if (needs.every(isFilled)) binds.forEach((each) => bound.add(each));
    }
    for (const { kind, needs } of goals) expectBound(needs, bound, `a ${kind}`);
    for (const clause of conjuncts) {
      if (!(clause instanceof Negation)) continue;
      const inner = goalsOf(clause.clauses, new Set(bound));
      const needs = inner.flatMap(registersOf).filter((register) => bound.has(register));
      goals.push({ kind: "not", needs, binds: [], goals: inner });
    }
    return goals;
  }

  const bound = new Set<number>();
  const goals = goalsOf(clauses, bound);
  const outputs = Array.from(outputTerms, (term) => registerOf(term instanceof Aggregate ? term.variable : term));
  expectBound(outputs, bound, role);
  return {
    goals,
    initial: Int32Array.from(initial),
    outputs,
    aggregates: new Map(outputTerms.flatMap((term, at) => (term instanceof Aggregate ? [[at, term]] : []))),
    isGrouped: outputTerms.some((term) => term instanceof LVar),
    variables,
  };
}

export function registersOf({ needs, binds }: Goal): Registers {
  return [...needs, ...binds];
}

/** The registers that a match fills. Two matches differ in at least one of them. */
export function matchRegisters({ goals, initial }: Body): Registers {
  return [...new Set(goals.flatMap(({ binds }) => binds))].filter((register) => initial[register] === UNKNOWN);
}

/** Whether it can make values that are in no fact. Only such a rule can go on for ever. */
export function isInventive({ goals }: Body): boolean {
  return goals.some(({ kind }) => kind === "compute");
}
