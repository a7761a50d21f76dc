// Rewrites the records of an earlier format version as the present one would have written them.
import { MARKED } from "../machine/cells.js";
import { WAITING } from "../machine/cleanup.js";

type Record = unknown[];

/** Version 1 knew nothing of when a cell was made, kept bindings in plain objects, and gave `resume` no methods. */
export function fromVersion1(records: Record[]): Record[] {
  const root = records.at(-1)!;
  const at = (field: unknown): Record => (Array.isArray(field) && records[field[0] as number]) || [];
  const add = (...record: Record): [number] => [records.push(record) - 1];

  /** The innermost of a scope and its parents that `test` takes, or else the outermost. */
  function scopeAround(field: unknown, test: (scope: Record) => boolean): Record {
    let scope = at(field);
    // A sound snapshot has no cycle here, and this ends the walk in one that is not.
    for (let left = records.length; left > 0 && scope[0] === "scope" && scope[1] !== null && !test(scope); left--)
      scope = at(scope[1]);
    return scope;
  }
  const regionOf = (scope: Record): unknown => scope[scope[0] === "entry" ? 2 : 5];
  const delimiterOf = (k: Record): Record => scopeAround(k[1], () => false);
  const isOfHandler = (k: Record): boolean => k[0] === "continuation" && delimiterOf(k)[3] === "handler";

  for (const record of records) {
    if (record[0] === "cell") record.push(0, MARKED);
    else if (record[0] === "region") record.push(0);
  }
  for (const record of records.slice()) {
    const [tag, first, second] = record;
    if (tag === "runtime closure" && first === "composable" && isOfHandler(at(second))) {
      record[1] = "resumption";
    } else if (tag === "continuation") {
      const outside = isOfHandler(record) && (at(regionOf(delimiterOf(record)))[1] ?? add("region", null, 0, 0));
      // The field before it may be left out.
      record.splice(6, Infinity, record[6] ?? false, outside ? add("cell", outside, 0, WAITING, 0, 0) : null);
    } else if (tag === "scope" && record[3] === "binding" && at(record[7])[0] === "object") {
      const region = regionOf(scopeAround(first, (scope) => regionOf(scope) !== null));
      const binding = at(record[7]);
      binding.splice(0, Infinity, "cell", region, 0, binding[2], 0, 0);
    }
  }
  if (records.at(-1) !== root) records.push([...root]);
  return records;
}
