// The functions of the loaded code.
import {
  CALLBACK,
  type CallShape,
  type FunctionRow,
  type FunctionShape,
  type UnitShape,
  type VariableRow,
} from "../../format.js";
import { originOf } from "../../machine/origin.js";
import { decodeTree } from "../../machine/table.js";
import { pathOf, rowsOf, type Unit, unitOf, units } from "../../machine/units.js";
import { currentConstants } from "../names/catalog.js";
import { unitOfFunction } from "../names/paths.js";
import { cached } from "../records.js";
import { currentUnits } from "./modules.js";

const shapes = new Map<string, UnitShape>();

export const decodeShapes = (text: string): UnitShape => cached(shapes, text, () => decodeTree(text) as UnitShape);

export class Definition {
  readonly unit: Unit;
  readonly row: FunctionRow;
  readonly shape: FunctionShape | undefined;
  readonly path: string;
  /** Its path as every build has it. */
  readonly portablePath: string;
  readonly factory: object | 0;
  readonly resume: object | 0;
  /** The variables that are live at each site, once someone has asked. */
  readonly liveBySite: VariableRow[][] = [];

  constructor(unit: Unit, index: number) {
    this.unit = unit;
    this.row = rowsOf(unit)[index]!;
    this.shape = unit.shapes === undefined ? undefined : (decodeShapes(unit.shapes)[index + 1] as FunctionShape);
    this.path = pathOf(unit, this.row);
    this.portablePath = this.shape?.[0] || this.path;
    this.factory = unit.helpers[2 * index]!;
    this.resume = unit.helpers[2 * index + 1]!;
  }

  get hash(): string {
    return this.row[2].toString(36);
  }

  get calls(): readonly CallShape[] {
    return this.shape?.[5] ?? [];
  }

  /** The call that the site with this index waits at, if the shape has one. */
  callAt(site: number): CallShape | undefined {
    return this.calls[((this.shape?.[6][site] ?? 0) >> 1) - 1];
  }

  /** Whether compilers that wrote version 1 snapshots had no such site. */
  isRecent(site: number): boolean {
    return (this.shape?.[6][site] ?? 0) % 2 === 1;
  }

  /** How a message names it. */
  place(line?: number): string {
    return `the function ${this.path || "(anonymous)"} (${this.unit.file}${line === undefined ? "" : `:${line}`})`;
  }
}

const definitions = new WeakMap<Unit, Definition[]>();

export const definitionsIn = (unit: Unit): Definition[] =>
  cached(definitions, unit, () => rowsOf(unit).map((_, i) => new Definition(unit, i)));

/** The functions of the user's modules that are loaded. */
export const usersDefinitions = (): Definition[] =>
  currentUnits().flatMap((unit) => (unit.shapes === undefined ? [] : definitionsIn(unit)));

let byName = { loaded: -1, definitions: new Map<string, Definition[]>() };

/** The functions and methods with this name, in the user's modules that are loaded. */
export function definitionsNamed(name: string): Definition[] {
  if (byName.loaded !== units.length) {
    byName = { loaded: units.length, definitions: new Map() };
    for (const definition of usersDefinitions().filter(({ shape }) => shape![3] !== CALLBACK))
      cached(byName.definitions, /[\w$]*$/.exec(definition.portablePath)![0], () => []).push(definition);
  }
  return byName.definitions.get(name) ?? [];
}

/** The function that a factory or a resume code belongs to. */
export function definitionOf(helper: unknown): Definition | undefined {
  const unit = unitOf(helper);
  return unit && definitionsIn(unit)[unit.helpers.indexOf(helper as object) >> 1];
}

/** The function that a value is. A declaration has no factory, so it is found by its unit or by its name. */
export function definitionOfValue(fn: unknown): Definition | undefined {
  const origin = originOf(fn);
  if (origin === undefined || origin[1]) return definitionOf(origin?.[1]);
  const inPlace = unitOfFunction(fn);
  if (inPlace !== undefined) return definitionsIn(inPlace)[0];
  for (const { unit, path } of currentConstants().get(fn) ?? []) {
    const declared = path.length === 3 && definitionsIn(unit).find((one) => one.path === path[2] && one.factory === 0);
    if (declared) return declared;
  }
  return undefined;
}
