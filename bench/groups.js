// A group is a file in cases/. It exports a list of cases, and may export `mean`, a target for their geometric mean.
//
// A case has:
// - name, size and quick, which is its size under --quick. A case with no `quick` is left out there.
// - contenders. Each takes the size, does its set-up, and gives the function to time, which returns the answer. That
//   function may have a `close` method. A contender that cannot run here gives { skipped: reason }. The first is the
//   baseline, and only those named "segno…" are compiled.
// - targets?, each { of = "segno", against?, atMost? }. Lower values are better.
// - expected?, the answers as { quick, full }.
// - unit?, if the function measures for itself, and returns { value, answer }.
// - figures?, if one run gives several. It maps their names to { unit, targets? }, and `value` maps them to numbers.
// - runs?, processes? and cold?, which measure.js explains, and nodeFlags?.
import { readdirSync } from "node:fs";

export const GROUPS = readdirSync(new URL("cases/", import.meta.url))
  .map((file) => file.replace(".js", ""))
  .sort();

export async function loadGroup(name) {
  const { default: cases, mean } = await import(`./cases/${name}.js`);
  return { name, cases, mean };
}

/** A case's rows in a table, one for each figure. `read` takes that figure from the value of a run. */
export function rowsOf({ name, size, contenders, figures, unit = "ms", targets }) {
  const shared = { size, contenders: Object.keys(contenders) };
  if (figures === undefined) return [{ ...shared, name, unit, targets, read: (value) => value }];
  return Object.entries(figures).map(([key, figure]) => ({
    ...shared,
    ...figure,
    name: `${name}, ${key}`,
    read: (value) => value[key],
  }));
}

/** A group's name selects that group alone. Any other word selects the cases whose names contain it. */
export function isSelected(words, group, benchmark) {
  const selects = (word) => (GROUPS.includes(word) ? word === group.name : benchmark.name.includes(word));
  return words.length === 0 || words.some(selects);
}
