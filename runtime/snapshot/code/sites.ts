// How a snapshot names a suspension point, and how it finds that point in code that may have been edited since.
import { GUARDED, HASH_LIMIT, type SiteRow, type VariableRow } from "../../format.js";
import { isLiveAt } from "../../machine/units.js";
import { count, expectType, instanceOf, mismatch, text } from "../errors.js";
import type { Reader } from "../reader.js";
import { type Draft, draft, hashOf } from "../records.js";
import type { Writer } from "../writer.js";
import { align, type Item } from "./align.js";
import { Definition } from "./functions.js";
import { moduleOf } from "./modules.js";

export const liveAt = ({ row, liveBySite }: Definition, site: number): readonly VariableRow[] =>
  (liveBySite[site] ??= row[5].filter((variable) => isLiveAt(site, variable)));

/** For each call of a function, a short hash of its label and one of its statement; and the conditions of twins. */
export interface Outline {
  readonly calls: string;
  readonly conditions: string;
}

const [LABEL_DIGITS, ITEM_DIGITS] = [3, 7];
const digits = (hash: number, length: number): string => (hash % 36 ** length).toString(36).padStart(length, "0");

const callText = ([label, hash]: SiteRow): string =>
  digits(hashOf(label), LABEL_DIGITS) + digits(hash % HASH_LIMIT, ITEM_DIGITS - LABEL_DIGITS);
const conditionsText = ([, hash]: SiteRow): string =>
  hash < HASH_LIMIT ? "" : Math.floor(hash / HASH_LIMIT).toString(36);

function outlineOf(definition: Definition): Outline {
  const sites = definition.row[4];
  return (definition.outline ??= {
    calls: sites.map(callText).join(""),
    conditions: sites.map(conditionsText).join(" ").trimEnd(),
  });
}

function itemsIn({ calls, conditions }: Outline): Item[] {
  const each = conditions.split(" ");
  return Array.from({ length: calls.length / ITEM_DIGITS }, (_, i) => {
    const item = calls.slice(i * ITEM_DIGITS, (i + 1) * ITEM_DIGITS);
    return { label: item.slice(0, LABEL_DIGITS), hash: item.slice(LABEL_DIGITS), conditions: each[i] };
  });
}

export function draftOfSite(definition: Definition, code: Draft, site: number, writer: Writer): Draft {
  const row = definition.row[4][site - 1]!;
  return writer.once(row, () => {
    const outline = outlineOf(definition);
    return draft("site", code, row[0], row[2], row[3] >> 1, site - 1, outline.calls, outline.conditions);
  });
}

/** A call in the loaded code. */
export class Site {
  readonly definition: Definition;
  readonly point: number;
  readonly live: readonly VariableRow[];
  readonly newFinallies: number;
  /** Whether its statement differs from the one that was saved. */
  readonly isEdited: boolean;

  constructor(definition: Definition, index: number, savedFinallies: number, savedCall: string) {
    const row = definition.row[4][index]!;
    this.definition = definition;
    this.point = 2 * (index + 1) + (row[3] & GUARDED);
    this.live = liveAt(definition, index + 1);
    this.newFinallies = (row[3] >> 1) - savedFinallies;
    this.isEdited = callText(row) !== savedCall;
  }
}

export function findSite(
  [code, call, line, finallies, savedIndex, calls, conditions = ""]: unknown[],
  { migration }: Reader,
): Site {
  const [definition, label, index] = [instanceOf(Definition, code), text(call), count(savedIndex)];
  const then: Outline = { calls: text(calls), conditions: text(conditions) };
  expectType((index + 1) * ITEM_DIGITS <= then.calls.length, "the index of a call");
  const siteAt = (at: number): Site =>
    new Site(definition, at, count(finallies), then.calls.slice(index * ITEM_DIGITS, (index + 1) * ITEM_DIGITS));
  const now = outlineOf(definition);
  const at =
    then.calls === now.calls && then.conditions === now.conditions
      ? index
      : align(itemsIn(then), index, itemsIn(now), label.endsWith('")'));
  if (at !== undefined && definition.row[4][at]![0] === label) return siteAt(at);

  const points = definition.row[4].map((row) => ({ call: row[0], line: row[2] }));
  const chosen = migration.call?.({
    module: moduleOf(definition.unit),
    function: definition.path,
    call: label,
    line: count(line),
    calls: points,
  });
  const match =
    chosen &&
    (points.includes(chosen)
      ? chosen
      : points.find((point) => point.call === chosen.call && point.line === chosen.line));
  if (match) return siteAt(points.indexOf(match));
  const cause = points.some((point) => point.call === label)
    ? "the edits leave it unclear which call that is now"
    : "that call is gone, or is now the function's last act";
  throw mismatch(
    `${definition.place()} was waiting at ${label}, on line ${count(line)}, and ${cause}`,
    "Put that statement back as it was, or choose a call with a migration's call().",
  );
}
