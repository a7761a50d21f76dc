// Follows a module's constants to the calls that they reach, since their items may give steps their names.
import * as t from "@babel/types";
import { EACH } from "../../../runtime/format.js";
import { boundIdentifiers } from "../../ast/walk.js";
import type { Compilation } from "../../compilation.js";
import type { Variable } from "../../model.js";
import { fixedPathOf, isCommonMethod } from "./calls.js";

/** A binding, and the keys that lead on from it. */
export type Path = string[];

/** A variable or a condition is followed back to this many constants, the latest that it has read. */
const MOST_PATHS = 8;

export const distinct = (paths: Path[]): Path[] => [...new Map(paths.map((path) => [path.join(), path])).values()];

export const joined = (earlier: Path[], later: Path[]): Path[] => distinct([...earlier, ...later]).slice(-MOST_PATHS);

const iterated = (path: Path): Path => (path.at(-1) === EACH ? path : [...path, EACH]);

/** The constants that one function's current statement has read. Each method takes the `count` from before its node. */
export class Reads {
  readonly #cx: Compilation;
  readonly #byVariable: Map<Variable, Path[]>;
  readonly #paths: Path[] = [];

  /** `byVariable` has the constants that each variable's value may come from. */
  constructor(cx: Compilation, byVariable: Map<Variable, Path[]>) {
    this.#cx = cx;
    this.#byVariable = byVariable;
  }

  get count(): number {
    return this.#paths.length;
  }

  since(count: number): Path[] {
    return this.#paths.slice(count);
  }

  forget(count: number): void {
    this.#paths.length = count;
  }

  name(variable: Variable): void {
    if (variable.constantFunction !== null) return;
    this.#paths.push(...(variable.isManaged ? (this.#byVariable.get(variable) ?? []) : [[variable.name]]));
  }

  /** A constant's member stands in place of that constant. */
  member(count: number, path: Path): void {
    this.#paths.splice(count, Infinity, path);
  }

  /** The receiver of a built-in's method is data. That of any other is not. */
  callee(count: number, { callee, arguments: [first] }: t.CallExpression | t.OptionalCallExpression): void {
    const [path, isCommon] = [fixedPathOf(this.#cx, callee), isCommonMethod(this.#cx, callee)];
    if (path !== undefined) this.#paths.splice(count, Infinity, ...(isCommon ? [path.slice(0, -1)] : []));
    if (isCommon && t.isFunction(first)) this.#paths.push(...this.#paths.splice(count).map(iterated));
  }

  /** `isItem` says that the target takes each item of the value in turn. */
  assign(count: number, target: t.Node, isItem: boolean): void {
    const paths = this.since(count).map((path) => (isItem ? iterated(path) : path));
    for (const name of paths.length > 0 ? boundIdentifiers(target) : []) {
      const variable = this.#cx.references.get(name)?.variable;
      if (variable) this.#byVariable.set(variable, joined(this.#byVariable.get(variable) ?? [], paths));
    }
  }
}
