import { SegnoError } from "segno";
import { badArgument } from "../shared/checks.js";
import { isInventive } from "../datalog/body.js";
import { type Facts, type KnowledgeBase, load } from "../datalog/knowledge.js";
import { Matcher, type Watch } from "../datalog/matcher.js";
import { byLevel, stratify } from "../datalog/strata.js";
import { END } from "../datalog/keys.js";
import { type Activation, Activations } from "./activations.js";
import { type Agenda, agendaFor, type Selection } from "./agenda.js";
import { Memory } from "./memory.js";
import { type Compiled, compileProduction, type Productions } from "./productions.js";

/** A run reached its limit, and had more facts to add. */
export class RuleLimitError extends SegnoError {
  /** The facts so far. `explain` works on them. */
  readonly state: KnowledgeBase;

  /** @internal */
  constructor(reached: string, state: KnowledgeBase) {
    super(
      "SEGNO_RULE_LIMIT",
      `The rules were stopped after ${reached}, and had more facts to add. Bound them with a filter, or raise maxSteps.`,
    );
    if (new.target === RuleLimitError) this.name = "RuleLimitError";
    this.state = state;
  }
}

export interface Settings {
  readonly select?: Selection | undefined;
  readonly seed?: number | undefined;
  readonly maxSteps?: number | undefined;
}

const LEAST_MAX_STEPS = 1_000_000;
const STEPS_PER_FACT = 20;

/** A runaway join can pile up matches much faster than they fire, so those have a limit too. */
const MATCHES_PER_STEP = 5;

/** Matches and fires. A production that negates waits until those that could make the negated facts are done. */
export class Engine {
  readonly memory: Memory;
  readonly log: Activations;
  private readonly agenda: Agenda;
  private readonly strata: Compiled[][];
  private readonly maxSteps: number;
  private readonly maxMatches: number;
  private matcher: Matcher | undefined;
  private steps = 0;
  private matches = 0;

  constructor(operator: string, facts: Facts, productions: Productions, { select, seed, maxSteps }: Settings) {
    if (!Array.isArray(productions)) throw badArgument(operator, "an array of productions", productions);
    const start = load(operator, facts);
    const { symbols, table } = start;
    const rules = Array.from(productions, (each, rank) => compileProduction(operator, symbols, each, rank));
    this.log = new Activations(symbols, rules);
    this.memory = new Memory(start, facts, this.log);
    const bodies = rules.map(({ body }) => body);
    const levels = stratify(symbols, bodies);
    this.strata = byLevel(rules, ({ rank }) => levels[rank]!);
    select ??= seed === undefined ? "first" : "random";
    this.agenda = agendaFor(this.log, select, seed ?? Math.random(), (activation) => this.isUseful(activation));
    const usual = Math.max(LEAST_MAX_STEPS, STEPS_PER_FACT * table.size);
    this.maxSteps = maxSteps ?? usual;
    this.maxMatches = MATCHES_PER_STEP * Math.max(usual, this.maxSteps);
  }

  /** Fires one match, and says whether there was one. */
  step(): boolean {
    let activation = this.take();
    while (activation === undefined && this.openStratum()) activation = this.take();
    if (activation === undefined) return false;
    if (this.steps++ === this.maxSteps) throw new RuleLimitError(`${this.maxSteps} steps`, this.memory.snapshot());
    const registers = this.log.registersOf(activation);
    for (const head of this.log.ruleOf(activation).heads) this.memory.add(activation, registers, head);
    return true;
  }

  /** Removes from the agenda the next match that adds a fact. */
  take(): Activation | undefined {
    this.matcher?.catchUp();
    for (;;) {
      const activation = this.agenda.take();
      if (activation === undefined || this.isUseful(activation)) return activation;
    }
  }

  /** Goes on to the next stratum, if there is one. */
  openStratum(): boolean {
    const stratum = this.strata.shift();
    if (stratum === undefined) return false;
    const { symbols, table } = this.memory;
    const watches = stratum.map((rule) => this.watch(rule));
    this.matcher = new Matcher({ symbols, fixed: [], growing: table, mayGrow: () => true }, watches);
    return true;
  }

  private isUseful(activation: Activation): boolean {
    return this.adds(this.log.ruleOf(activation), this.log.registersOf(activation));
  }

  private adds({ heads }: Compiled, registers: ArrayLike<number>): boolean {
    for (const head of heads) if (this.memory.table.find(registers, head) === END) return true;
    return false;
  }

  private watch(rule: Compiled): Watch {
    const { body } = rule;
    const alwaysCounts = isInventive(body);
    const found = (registers: Int32Array): void => {
      const isUseful = this.adds(rule, registers);
      if ((isUseful || alwaysCounts) && ++this.matches > this.maxMatches) {
        throw new RuleLimitError(`${this.maxMatches} matches`, this.memory.snapshot());
      }
      if (isUseful) this.agenda.add(this.log.add(rule, registers));
    };
    return { body, wanted: [...body.variables.values()], found };
  }
}
