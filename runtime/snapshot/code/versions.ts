// Short names for the loaded code and for places in it, for a library that keeps track of deploys.
import { badArgument } from "../../errors.js";
import { type CallShape, type FunctionShape, MODULE_UNIT } from "../../format.js";
import { Continuation } from "../../machine/continuation.js";
import { originOf } from "../../machine/origin.js";
import { localTables, pathOf, rowsOf, type Unit, units } from "../../machine/units.js";
import { eachSegment } from "../kinds/control.js";
import { unitOfFunction } from "../names/paths.js";
import { cached, hashOf } from "../records.js";
import { decodeShapes, type Definition, definitionOf } from "./definitions.js";
import { digitsOf } from "./likeness.js";
import { moduleOf, unitsOf } from "./modules.js";
import { hasName } from "./reach.js";

const keyOf = (path: string, name: number): string => digitsOf(hashOf(path)) + digitsOf(name);

/**
 * A key for a call of the user's own code that a continuation waits at. It is the same in every build. The call is the
 * innermost whose first argument is a string, since a wrapper that passes a name on has many callers; or else the innermost.
 */
export function siteOf(continuation: (value: never) => unknown): string | undefined {
  const k = originOf(continuation)?.[2];
  if (!(k instanceof Continuation)) throw badArgument("siteOf", "a continuation", continuation);
  let found: [Definition, CallShape] | undefined;
  let isFinal = false;
  eachSegment(k, (frame) => {
    for (; frame !== null && !isFinal; frame = frame.next) {
      const definition = definitionOf(frame.code);
      const call = definition?.callAt((frame.point >> 1) - 1);
      isFinal = call !== undefined && hasName(call[0]);
      if (call !== undefined && (isFinal || found === undefined)) found = [definition!, call];
    }
  });
  return found && `${moduleOf(found[0].unit)} ${keyOf(found[0].portablePath, found[1][3])}`;
}

const keysByShapes = new Map<string, Set<string>>();

function keysIn(shapes: string, unit: Pick<Unit, "table">): Set<string> {
  return cached(keysByShapes, shapes, () => {
    const functions = decodeShapes(shapes).slice(1) as FunctionShape[];
    const pathAt = (row: number): string => functions[row]![0] || pathOf(unit, rowsOf(unit)[row]!);
    return new Set(functions.flatMap((shape, row) => shape[5].map((call) => keyOf(pathAt(row), call[3]))));
  });
}

/** Whether the loaded code still has the call that `siteOf` gave this key for. `names` are those of `deserialize`. */
export function hasSite(site: string, options: { readonly names?: Readonly<Record<string, unknown>> } = {}): boolean {
  if (typeof site !== "string") throw badArgument("hasSite", "a key from siteOf", site);
  const [module, key] = [site.slice(0, site.lastIndexOf(" ")), site.slice(site.lastIndexOf(" ") + 1)];
  const near = Object.values(options.names ?? {}).map(unitOfFunction);
  const local = [...localTables].filter(([, unit]) => moduleOf(unit as Unit) === module);
  const tables = [...unitsOf(module, near).map((unit) => [unit.shapes, unit] as const), ...local];
  return tables.some(([shapes, unit]) => shapes !== undefined && keysIn(shapes, unit).has(key));
}

/** A hash of the user's compiled modules that are loaded now. It is the same for every build of one source. */
export function codeVersion(): string {
  const modules = units.filter(({ kind, shapes }) => kind === MODULE_UNIT && shapes !== undefined);
  const versions = new Map(modules.map((unit) => [moduleOf(unit), decodeShapes(unit.shapes!)[0]]));
  const text = [...versions].sort().join();
  return [text, [...text].reverse().join("")].map((part) => hashOf(part).toString(36)).join("");
}
