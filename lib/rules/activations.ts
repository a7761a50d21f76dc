// The matches of a run. There is one for each derived fact, for as long as the facts live, and most are never looked
// at. So they are numbers in one flat array, which the collector does not visit, and are made readable on demand.
import { matchRegisters, type Registers } from "../datalog/body.js";
import { grown } from "../datalog/keys.js";
import type { Fact } from "../datalog/knowledge.js";
import type { Symbols } from "../datalog/symbols.js";
import type { Compiled, Match } from "./productions.js";

/** A match, by its place among the `Activations`. */
export type Activation = number;

export class Activations {
  private readonly symbols: Symbols;
  /** By rank: the registers that a match fills, and room to put them back beside the constants. */
  private readonly layouts: readonly { rule: Compiled; filled: Registers; registers: Int32Array }[];
  /** For each match, its production's rank and then the registers that it filled. */
  private cells: Int32Array = new Int32Array(0);
  private size = 0;
  private readonly described = new Map<Activation, Match>();

  constructor(symbols: Symbols, rules: readonly Compiled[]) {
    this.symbols = symbols;
    this.layouts = rules.map((rule) => ({
      rule,
      filled: matchRegisters(rule.body),
      registers: rule.body.initial.slice(),
    }));
  }

  add({ rank }: Compiled, registers: Int32Array): Activation {
    const { filled } = this.layouts[rank]!;
    const start = this.size;
    this.size += 1 + filled.length;
    if (this.size > this.cells.length) this.cells = grown(this.cells, this.size);
    this.cells[start] = rank;
    for (let i = 0; i < filled.length; i++) this.cells[start + 1 + i] = registers[filled[i]!]!;
    return start;
  }

  ruleOf(activation: Activation): Compiled {
    return this.layouts[this.cells[activation]!]!.rule;
  }

  /** The array is used again by the next call. */
  registersOf(activation: Activation): Int32Array {
    const { filled, registers } = this.layouts[this.cells[activation]!]!;
    for (let i = 0; i < filled.length; i++) registers[filled[i]!] = this.cells[activation + 1 + i]!;
    return registers;
  }

  /** It gives the same object each time. */
  describe(activation: Activation): Match {
    if (!this.described.has(activation)) this.described.set(activation, this.read(activation));
    return this.described.get(activation)!;
  }

  private read(activation: Activation): Match {
    const { production, body, heads } = this.ruleOf(activation);
    const registers = this.registersOf(activation);
    const valueOf = (register: number): unknown => this.symbols.value(registers[register]!);
    const factOf = ([id, attribute, value]: Registers): Fact => [valueOf(id!), valueOf(attribute!), valueOf(value!)];
    const bound = new Set(matchRegisters(body));
    const named = [...body.variables].filter(([{ name }, register]) => name !== undefined && bound.has(register));
    return {
      production,
      bindings: Object.fromEntries(named.map(([{ name }, register]) => [name, valueOf(register)])),
      premises: body.goals.filter(({ kind }) => kind === "triple").map(({ binds }) => factOf(binds)),
      conclusions: heads.map(factOf),
    };
  }
}
