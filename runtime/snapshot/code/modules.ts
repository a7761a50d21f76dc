import { MODULE_UNIT, withoutExtension } from "../../format.js";
import { type Unit, units } from "../../machine/units.js";
import { cached } from "../records.js";

/** For the id of a built file, the module that it is built from, or null if several claim it. */
const sources = new Map<string, string | null>();

/** The id that a stored one stands for now. */
export function currentModule(id: string): string {
  catchUp();
  return latest.has(id) ? id : (sources.get(id) ?? id);
}

export const moduleOf = ({ file }: Pick<Unit, "file">): string => currentModule(withoutExtension(file));

/** For each module, the units of its latest load. */
const latest = new Map<string, Unit[]>();
const loads = new WeakMap<Unit, Unit[]>();
let unitsSeen = 0;

function catchUp(): void {
  for (; unitsSeen < units.length; unitsSeen++) {
    const unit = units[unitsSeen]!;
    const id = withoutExtension(unit.file);
    if (unit.kind === MODULE_UNIT) latest.delete(id);
    for (const alias of unit.aliases ?? [])
      sources.set(alias, sources.has(alias) && sources.get(alias) !== id ? null : id);
    const load = cached(latest, id, () => []);
    loads.set(unit, load);
    load.push(unit);
  }
}

/** The units that were loaded with this one. A local unit stands alone. */
export function loadOf(unit: Unit): Unit[] {
  catchUp();
  return loads.get(unit) ?? [unit];
}

/** A module's units. If it was loaded more than once, the load that one of `preferred` belongs to wins, and else the last. */
export function unitsOf(id: string, preferred: (Unit | undefined)[] = []): Unit[] {
  const module = currentModule(id);
  const known = preferred.find((unit) => unit !== undefined && loads.has(unit) && moduleOf(unit) === module);
  return known === undefined ? (latest.get(module) ?? []) : loadOf(known);
}

/** The units of each module's latest load. */
export function currentUnits(): Unit[] {
  catchUp();
  return [...latest.values()].flat();
}
