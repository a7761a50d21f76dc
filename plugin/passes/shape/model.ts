// What the pass `shape` finds.
import { NAMED } from "../../../runtime/format.js";
import type { Compilation } from "../../compilation.js";
import type { Fn, Variable } from "../../model.js";
import type { Callee } from "./calls.js";
import { changedVariables } from "./changes.js";
import type { Path } from "./constants.js";
import { Origins } from "./origins.js";

/** `CallShape`, before its functions have rows. */
export interface Call {
  readonly label: string;
  readonly line: number;
  readonly identity: number;
  readonly name: number;
  readonly place: number[];
  readonly marks: [statement: number, conditions: number, neighbours: number];
  readonly cleanups: number;
  readonly constants: Path[];
  readonly callee: Callee | undefined;
  readonly given: Callee[];
  readonly branches: Fn[];
  /** Whether the program does anything with its value. */
  readonly isUsed: boolean;
  /** When its operands begin, as `Origins` counts. */
  readonly time: number;
}

export class Shape {
  readonly calls: Call[] = [];
  /** The names of the calls that may suspend, in it and in the functions that it holds, but for the bodies of named calls. */
  readonly suspending = new Set<number>();
  /** The names of its other calls. */
  readonly others = new Set<number>();
  /** The names of the calls whose results it may return. */
  readonly results = new Set<number>();
  createdAt = 0;
  naming: number = NAMED;
}

export class Shapes {
  readonly origins = new Origins();
  /** The variables that hold part of a function's first argument for good, with the keys that lead to it. */
  readonly parameters = new Map<Variable, string[]>();
  readonly changed: Set<Variable | undefined>;
  /** For each variable, the constant data that its value may come from. */
  readonly data = new Map<Variable, Path[]>();
  readonly #shapes = new Map<Fn, Shape>();

  constructor(cx: Compilation) {
    this.changed = changedVariables(cx);
  }

  of(fn: Fn): Shape {
    return this.#shapes.get(fn) ?? this.#shapes.set(fn, new Shape()).get(fn)!;
  }
}
