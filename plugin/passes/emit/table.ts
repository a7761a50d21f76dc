// The table that describes a unit's functions to snapshots and stack traces.
import { DIGIT_ZERO, type FunctionRow, HASH_LIMIT, type SiteRow, TABLE_BASE } from "../../../runtime/format.js";
import type { Compilation } from "../../compilation.js";
import type { Fn, Site } from "../../model.js";
import { labelOf } from "../hoist/access.js";
import { needsHome } from "../lift.js";

/** The labels of the functions from the top of the module down to `fn`. */
export function pathTo(fn: Fn): string {
  return fn.parent === null ? "" : fn.parent.parent === null ? fn.label : `${pathTo(fn.parent)}/${fn.label}`;
}

/** Only a call that has a twin in its function needs its conditions. */
function siteRows(sites: Site[]): SiteRow[] {
  const keyOf = ({ row }: Site): string => `${row[0]} ${row[1]}`;
  const counts = new Map<string, number>();
  for (const site of sites.filter(({ isRecent }) => !isRecent))
    counts.set(keyOf(site), (counts.get(keyOf(site)) ?? 0) + 1);
  return sites.map((site) => {
    const [label, hash, line, cover] = site.row;
    return [label, hash + ((counts.get(keyOf(site)) ?? 1) === 1 ? 0 : site.conditions * HASH_LIMIT), line, cover];
  });
}

function rowsOf(cx: Compilation, members: Fn[]): FunctionRow[] {
  const numbers = new Map(members.map((fn, i) => [fn, i]));
  return members.map((fn) => [
    numbers.get(fn.parent!) ?? pathTo(fn.parent!),
    fn.label,
    fn.hash,
    [...(needsHome(fn) ? ["home"] : []), ...fn.captured.map((variable) => labelOf(cx, variable, fn))],
    siteRows(fn.layout?.sites ?? []),
    fn.layout?.variables.map(({ name, slot, ranges }) => [fn.locals.get(name)!, slot, ...ranges]) ?? [],
  ]);
}

function digitsOf(value: number, isLast = true): string {
  const digit = String.fromCharCode(DIGIT_ZERO + (value % TABLE_BASE) + (isLast ? 0 : TABLE_BASE));
  return value < TABLE_BASE ? digit : digitsOf(Math.floor(value / TABLE_BASE), false) + digit;
}

/** The rows in the form that the runtime's `decodeTable` reads. As JSON they would be larger than the source. */
export function tableOf(cx: Compilation, members: Fn[]): string {
  const items: (number | string)[] = [];
  const list = <T>(
    values: readonly T[],
    write: (value: T) => unknown = (value) => items.push(value as number | string),
  ): void => {
    items.push(values.length);
    values.forEach((value) => write(value));
  };
  let lastLine = 0;
  list(rowsOf(cx, members), ([parent, label, hash, captured, sites, variables]) => {
    items.push(...(typeof parent === "number" ? [parent + 1] : [0, parent]), label, hash);
    list(captured);
    list(sites, ([siteLabel, siteHash, line, cover]) => {
      items.push(siteLabel, siteHash, line >= lastLine ? 2 * (line - lastLine) : 2 * (lastLine - line) - 1, cover);
      lastLine = line;
    });
    list(variables, ([name, slot, ...ranges]) => {
      items.push(name, slot);
      list(ranges);
    });
  });
  return textOf(items, (index) => index);
}

type Tree = number | string | readonly Tree[];

/** Nested lists, in the form that the runtime's `decodeTree` reads. */
export function treeOf(root: Tree): string {
  const items: (number | string)[] = [];
  function add(tree: Tree): void {
    items.push(typeof tree === "string" ? tree : typeof tree === "number" ? 3 * tree : 3 * tree.length + 2);
    if (typeof tree === "object") tree.forEach(add);
  }
  add(root);
  return textOf(items, (index) => 3 * index + 1);
}

function textOf(items: (number | string)[], codeOf: (stringIndex: number) => number): string {
  const uses = new Map<string, number>();
  for (const item of items) if (typeof item === "string") uses.set(item, (uses.get(item) ?? 0) + 1);
  const strings = [...uses.keys()].sort((a, b) => uses.get(b)! - uses.get(a)!);
  const numbers = new Map(strings.map((text, i) => [text, codeOf(i)]));
  const digits = items.map((item) => digitsOf(typeof item === "string" ? numbers.get(item)! : item)).join("");
  return [...strings.map((text) => text.replaceAll("|", "/")), digits].join("|");
}
