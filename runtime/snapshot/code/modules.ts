import { MODULE_UNIT } from "../../format.js";
import { type Unit, units } from "../../machine/units.js";
import { cached } from "../records.js";

/** It has no extension, so that a build from `.ts` to `.js` keeps it. */
export const moduleOf = ({ file }: Unit): string => file.replace(/\.[cm]?[jt]sx?$/, "");

/** For each module, the units of its latest load. */
const latest = new Map<string, Unit[]>();
const loads = new WeakMap<Unit, Unit[]>();
let unitsSeen = 0;

function catchUp(): void {
  for (; unitsSeen < units.length; unitsSeen++) {
    const unit = units[unitsSeen]!;
    if (unit.kind === MODULE_UNIT) latest.delete(moduleOf(unit));
    const load = cached(latest, moduleOf(unit), () => []);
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
export function unitsOf(module: string, preferred: (Unit | undefined)[] = []): Unit[] {
  catchUp();
  const known = preferred.find((unit) => unit !== undefined && loads.has(unit) && moduleOf(unit) === module);
  return known === undefined ? (latest.get(module) ?? []) : loadOf(known);
}
