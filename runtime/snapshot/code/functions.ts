// How a snapshot names a function, and how it finds that function in code that may have been edited since.
import { LOCAL_UNIT, NAMED } from "../../format.js";
import type { Unit } from "../../machine/units.js";
import { count, expectType, mismatch, text, Unstorable } from "../errors.js";
import { unitOfFunction } from "../names/paths.js";
import type { Reader } from "../reader.js";
import { type Draft, draft } from "../records.js";
import type { Writer } from "../writer.js";
import { align, type Item } from "./align.js";
import { type Definition, definitionsIn } from "./definitions.js";
import { identify, isExtension, printOf, printsIn, textOfPrints } from "./likeness.js";
import { loadOf, moduleOf, unitsOf } from "./modules.js";

/** The fields that tell a function from the others of its module that have its path. */
const fieldsOf = new WeakMap<Definition, { readonly loaded: number; readonly fields: [number, string] }>();

function amongNamesakes(definition: Definition): [index: number, namesakes: string] {
  // There can be more once more of the module has loaded.
  const units = loadOf(definition.unit);
  const known = fieldsOf.get(definition);
  if (known?.loaded === units.length) return known.fields;
  const all = units.flatMap(definitionsIn).filter(({ portablePath }) => portablePath === definition.portablePath);
  const namesakes = definition.shape ? textOfPrints(all.map(printOf)) : all.map(({ hash }) => hash).join(" ");
  const fields: [number, string] = [all.indexOf(definition), namesakes];
  fieldsOf.set(definition, { loaded: units.length, fields });
  return fields;
}

export function draftOfDefinition(definition: Definition, writer: Writer): Draft | Unstorable {
  const { unit, path, portablePath, shape } = definition;
  const anchor = unit.kind === LOCAL_UNIT ? writer.namer.anchorOf(unit) : null;
  if (anchor === undefined) {
    return new Unstorable(
      `code of ${definition.place()}, which uses variables of the native function around it`,
      'Mark that outer function "use cps" too, move this one to the top of its module, or pass it in the option names.',
    );
  }
  return writer.once(definition, () => {
    const code = draft(shape ? "definition" : "function", unit.file, path, ...amongNamesakes(definition));
    if (anchor !== null || portablePath !== path) code.parts.push(anchor && draft("name", ...anchor));
    if (portablePath !== path) code.parts.push(portablePath);
    return code;
  });
}

const parentOf = (path: string): string => path.slice(0, Math.max(0, path.lastIndexOf("/")));

/** A label such as `undo.push` or `total:items.map` says where a function was, and not which it is. */
const isNamed = ({ shape }: Definition): boolean => (shape?.[3] ?? NAMED) === NAMED;

/** What else is known of a function that is on the stack: whether a candidate has the call that it waits at. */
export type Evidence = (candidate: Definition) => boolean;

/** A function as a snapshot has it. What it is in the loaded code can depend on the call that it waits at. */
export class SavedFunction {
  /** Whether it was saved with a shape. Its variables then have origins in their labels. */
  readonly hasShape: boolean;
  readonly #module: string;
  readonly #path: string;
  readonly #portablePath: string;
  readonly #index: number;
  readonly #namesakes: string;
  readonly #near: (Unit | undefined)[];
  readonly #reader: Reader;
  #found: Definition | undefined;

  constructor(hasShape: boolean, [file, path, index, namesakes, anchor, portablePath]: unknown[], reader: Reader) {
    this.hasShape = hasShape;
    this.#module = moduleOf({ file: text(file) } as Unit);
    this.#path = text(path);
    this.#portablePath = text(portablePath ?? path);
    this.#index = count(index);
    this.#namesakes = text(namesakes);
    this.#near = [anchor, ...Object.values(reader.given)].map(unitOfFunction);
    this.#reader = reader;
    expectType(this.#index < this.#namesakes.split(" ").length, "the index of a function");
  }

  resolve(evidence?: Evidence): Definition {
    return (this.#found ??= this.#find(evidence));
  }

  #groupsOf(module: string): Definition[][] {
    const local = this.#near.flatMap((unit) =>
      unit?.kind === LOCAL_UNIT && moduleOf(unit) === module ? [[unit]] : [],
    );
    return [...local, unitsOf(module, this.#near)].map((units) => units.flatMap(definitionsIn));
  }

  #find(evidence: Evidence | undefined): Definition {
    const pathOf = (one: Definition): string => (this.hasShape ? one.portablePath : one.path);
    const groups = this.#groupsOf(this.#module);
    const namesakes = groups
      .map((all) => all.filter((one) => pathOf(one) === this.#portablePath))
      .find((all) => all.length > 0);
    // A callback takes its label from the declaration around it, which may have been renamed.
    const renamed = new Set(
      groups.flat().filter((one) => this.hasSameText(one) && parentOf(pathOf(one)) === parentOf(this.#portablePath)),
    );
    const found = namesakes ? this.#among(namesakes, evidence) : renamed.size === 1 ? [...renamed][0] : undefined;
    const migrated = found ?? this.#migrated(evidence);
    if (migrated !== undefined) return migrated;
    throw this.#refusal(groups.flat().length > 0, namesakes);
  }

  hasSameText(candidate: Definition): boolean {
    if (!this.hasShape) return candidate.hash === this.#namesakes.split(" ")[this.#index];
    return candidate.shape !== undefined && printOf(candidate).hash === printsIn(this.#namesakes)[this.#index]!.hash;
  }

  #among(candidates: Definition[], evidence: Evidence | undefined): Definition | undefined {
    const { shape } = candidates[0]!;
    if (!this.hasShape) {
      const itemOf = (hash: string): Item => ({ label: "", hash });
      const hashes = this.#namesakes.split(" ").map(itemOf);
      const found =
        candidates[
          align(
            hashes,
            this.#index,
            candidates.map(({ hash }) => itemOf(hash)),
            true,
          ) ?? -1
        ];
      return found && (evidence !== undefined || isNamed(found) || this.hasSameText(found)) ? found : undefined;
    }
    const before = printsIn(this.#namesakes);
    if (shape === undefined) return before.length === 1 && candidates.length === 1 ? candidates[0] : undefined;
    const after = candidates.map(printOf);
    const mayBe = (at: number, isOnlyEdit: boolean): boolean =>
      (isOnlyEdit && isNamed(candidates[at]!)) ||
      (evidence?.(candidates[at]!) ?? isExtension(before[this.#index]!, after[at]!));
    return candidates[identify(before, this.#index, after, mayBe) ?? -1];
  }

  #migrated(evidence: Evidence | undefined): Definition | undefined {
    const moved = this.#reader.migration.function?.({ module: this.#module, function: this.#path, index: this.#index });
    if (!moved) return undefined;
    const path = moved.function ?? this.#path;
    const isMeant = (one: Definition): boolean =>
      (one.path === path || one.portablePath === path) && (moved.line === undefined || one.shape?.[2] === moved.line);
    const meant =
      this.#groupsOf(moved.module ?? this.#module)
        .map((all) => all.filter(isMeant))
        .find((all) => all.length > 0) ?? [];
    const choices = [meant, meant.filter((one) => this.hasSameText(one)), meant.filter((one) => evidence?.(one))];
    return choices.find((all) => all.length === 1)?.[0];
  }

  #refusal(isLoaded: boolean, namesakes: Definition[] | undefined): Error {
    const [module, path] = [this.#module, this.#path];
    const which = this.#namesakes.includes(" ") ? ` && gap.index === ${this.#index}` : "";
    const migration = (answer: string): string =>
      `the migration { function: (gap) => (gap.function === ${JSON.stringify(path)}${which} ? { ${answer} } : undefined) }.`;
    if (!isLoaded) {
      const problem = `the function ${path} is in the module ${module}, which is not loaded or has no marked code`;
      return mismatch(
        problem,
        `If the function is still there, import that module first, or put its "use cps" back. If it has moved, say where with ${migration('module: "…"')}`,
      );
    }
    if (namesakes === undefined) {
      const problem = `the function ${path} is no longer in ${module}`;
      return mismatch(
        problem,
        `Put it back, or give its new name or module with ${migration('function: "…", module: "…"')}`,
      );
    }
    // One whose text was saved is some other function. If as many are new as are gone, their order gives the likeliest.
    const before = this.hasShape ? printsIn(this.#namesakes).map(({ hash }) => hash) : [];
    const now = namesakes.flatMap((one) => (one.shape ? { hash: printOf(one).hash, line: one.shape[2] } : []));
    const gone = before.flatMap((hash, i) => (now.some((one) => one.hash === hash) ? [] : i));
    const lines = now.flatMap(({ hash, line }) => (before.includes(hash) ? [] : line));
    const likeliest = gone.length === lines.length ? lines[gone.indexOf(this.#index)] : undefined;
    const where = lines.length > 0 ? ` It may be the one on line ${lines.join(" or ")}.` : "";
    return mismatch(
      `a function that goes by ${path} in ${module} was saved, and none has its text or makes its calls now`,
      `Undo that edit.${where} If you are sure which it is, use ${migration(now.length > 0 ? `line: ${likeliest ?? "…"}` : "")}`,
    );
  }
}
