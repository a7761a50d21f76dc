// How a snapshot names a function, and how it finds that function in code that may have been edited since.
import { type FunctionRow, LOCAL_UNIT, type VariableRow } from "../../format.js";
import { pathOf, rowsOf, type Unit, unitOf } from "../../machine/units.js";
import { count, expectType, mismatch, text, Unstorable } from "../errors.js";
import { unitOfFunction } from "../names/paths.js";
import type { Reader } from "../reader.js";
import { cached, type Draft, draft } from "../records.js";
import type { Writer } from "../writer.js";
import { align, type Item } from "./align.js";
import { loadOf, moduleOf, unitsOf } from "./modules.js";
import type { Outline } from "./sites.js";

interface Namesakes {
  /** How many units of the module they were looked for in. */
  readonly loaded: number;
  readonly hashes: string;
  /** Which of them this function is. */
  readonly index: number;
}

/** A function of the loaded code. */
export class Definition {
  readonly unit: Unit;
  readonly row: FunctionRow;
  readonly path: string;
  readonly factory: object | 0;
  readonly resume: object | 0;
  // What `sites.ts` has worked out about it.
  readonly liveBySite: VariableRow[][] = [];
  outline: Outline | undefined;
  #namesakes: Namesakes | undefined;

  constructor(unit: Unit, index: number) {
    this.unit = unit;
    this.row = rowsOf(unit)[index]!;
    this.path = pathOf(unit, this.row);
    this.factory = unit.helpers[2 * index]!;
    this.resume = unit.helpers[2 * index + 1]!;
  }

  get hash(): string {
    return this.row[2].toString(36);
  }

  /** The functions of its module that have its path. There can be more once more of the module has loaded. */
  get namesakes(): Namesakes {
    const units = loadOf(this.unit);
    if (this.#namesakes?.loaded === units.length) return this.#namesakes;
    const all = namesakes(units, this.path);
    const hashes = all.map(({ hash }) => hash).join(" ");
    return (this.#namesakes = { loaded: units.length, index: all.indexOf(this), hashes });
  }

  /** How a message names it. */
  place(line?: number): string {
    return `the function ${this.path || "(anonymous)"} (${this.unit.file}${line === undefined ? "" : `:${line}`})`;
  }
}

const definitions = new WeakMap<Unit, Definition[]>();

const definitionsIn = (unit: Unit): Definition[] =>
  cached(definitions, unit, () => rowsOf(unit).map((_, i) => new Definition(unit, i)));

/** The function that a factory or a resume code belongs to. */
export function definitionOf(helper: unknown): Definition | undefined {
  const unit = unitOf(helper);
  return unit && definitionsIn(unit)[unit.helpers.indexOf(helper as object) >> 1];
}

const namesakes = (units: Unit[], path: string): Definition[] =>
  units.flatMap((unit) => definitionsIn(unit).filter((other) => other.path === path));

/** `function FILE PATH INDEX HASHES ANCHOR`. The hashes are those of all functions with that path. */
export function draftOfDefinition(definition: Definition, writer: Writer): Draft | Unstorable {
  const { unit, path } = definition;
  const anchor = unit.kind === LOCAL_UNIT ? writer.namer.anchorOf(unit) : null;
  if (anchor === undefined) {
    return new Unstorable(
      `code of ${definition.place()}, which uses variables of the native function around it`,
      'Mark that outer function "use cps" too, move this one to the top of its module, or pass it in the option names.',
    );
  }
  return writer.once(definition, () => {
    const { index, hashes } = definition.namesakes;
    const code = draft("function", unit.file, path, index, hashes);
    if (anchor !== null) code.parts.push(draft("name", ...anchor));
    return code;
  });
}

const parentOf = (path: string): string => path.slice(0, Math.max(0, path.lastIndexOf("/")));

function find(groups: Unit[][], path: string, hashes: string[], index: number): Definition | "unclear" | undefined {
  const itemOf = (hash: string): Item => ({ label: "", hash });
  for (const units of groups) {
    const candidates = namesakes(units, path);
    if (candidates.length === 0) continue;
    const at = align(
      hashes.map(itemOf),
      index,
      candidates.map(({ hash }) => itemOf(hash)),
      true,
    );
    return at === undefined ? "unclear" : candidates[at];
  }
  // A callback takes its label from the declaration around it, which may have been renamed.
  const same = groups
    .flat()
    .flatMap(definitionsIn)
    .filter((other) => other.hash === hashes[index] && parentOf(other.path) === parentOf(path));
  return new Set(same).size === 1 ? same[0] : undefined;
}

export function findDefinition(
  [file, savedPath, savedIndex, savedHashes, anchor]: unknown[],
  { given, migration }: Reader,
): Definition {
  const [module, path, index, hashes] = [
    moduleOf({ file: text(file) } as Unit),
    text(savedPath),
    count(savedIndex),
    text(savedHashes).split(" "),
  ];
  expectType(index < hashes.length, "the index of a function");
  const near = [anchor, ...Object.values(given)].map(unitOfFunction);
  const groupsOf = (name: string): Unit[][] => [
    ...near.flatMap((unit) => (unit?.kind === LOCAL_UNIT && moduleOf(unit) === name ? [[unit]] : [])),
    unitsOf(name, near),
  ];
  const found = find(groupsOf(module), path, hashes, index);
  if (found instanceof Definition) return found;
  const moved = migration.function?.({ module, function: path });
  const again = moved && find(groupsOf(moved.module ?? module), moved.function ?? path, [hashes[index]!], 0);
  if (again instanceof Definition) return again;
  const orMigrate = "or say where it is now with a migration's function().";
  if (groupsOf(module).flat().length === 0)
    throw mismatch(
      `the function ${path} is in the module ${module}, which is not loaded`,
      `Import that module first, ${orMigrate}`,
    );
  if (found === "unclear") {
    throw mismatch(
      `several functions of ${module} go by ${path}, and the edits leave it unclear which was saved`,
      `Give each a name of its own, or undo one edit, ${orMigrate}`,
    );
  }
  throw mismatch(`the function ${path} is no longer in ${module}`, `Put it back, ${orMigrate}`);
}
