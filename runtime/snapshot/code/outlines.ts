// Finding a call by a function's outline: for each call, a short hash of its label and one of its statement. That is all
// that snapshots of version 1 hold, and all that is kept for libraries, whose edits come with migrations.
import { HASH_LIMIT, type SiteRow } from "../../format.js";
import { count, expectType, text } from "../errors.js";
import { cached, hashOf } from "../records.js";
import { align, type Item } from "./align.js";
import type { Definition } from "./definitions.js";
import { digits } from "./likeness.js";
import { GONE, type Match, type Misfit, unclear } from "./misfits.js";
import { hasName } from "./reach.js";

const [LABEL_DIGITS, ITEM_DIGITS] = [3, 7];

const labelText = ([label]: SiteRow): string => digits(hashOf(label), LABEL_DIGITS);
const callText = (row: SiteRow): string => labelText(row) + digits(row[1] % HASH_LIMIT, ITEM_DIGITS - LABEL_DIGITS);
const conditionsText = ([, hash]: SiteRow): string =>
  hash < HASH_LIMIT ? "" : Math.floor(hash / HASH_LIMIT).toString(36);

interface Outline {
  /** The indices of the sites that it covers. */
  readonly sites: number[];
  readonly calls: string;
  /** The conditions of the calls that have twins. */
  readonly conditions: string;
}

function outlineOver({ row }: Definition, sites: number[]): Outline {
  const rows = sites.map((index) => row[4][index]!);
  return { sites, calls: rows.map(callText).join(""), conditions: rows.map(conditionsText).join(" ").trimEnd() };
}

const outlines = new WeakMap<Definition, [whole: Outline, ofVersion1: Outline]>();

function outlinesOf(definition: Definition): [whole: Outline, ofVersion1: Outline] {
  return cached(outlines, definition, () => {
    const all = definition.row[4].map((_, index) => index);
    return [
      outlineOver(definition, all),
      outlineOver(
        definition,
        all.filter((index) => !definition.isRecent(index)),
      ),
    ];
  });
}

export function outlineFields(definition: Definition, index: number): unknown[] {
  const [{ calls, conditions }] = outlinesOf(definition);
  return [index, calls, conditions];
}

function itemsIn({ calls, conditions }: Pick<Outline, "calls" | "conditions">): Item[] {
  const each = conditions.split(" ");
  return Array.from({ length: calls.length / ITEM_DIGITS }, (_, i) => {
    const item = calls.slice(i * ITEM_DIGITS, (i + 1) * ITEM_DIGITS);
    return { label: item.slice(0, LABEL_DIGITS), hash: item.slice(LABEL_DIGITS), conditions: each[i] };
  });
}

export function findInOutline(
  definition: Definition,
  label: string,
  [saved, calls, conditions = ""]: unknown[],
): Match | Misfit {
  const [then, at] = [{ calls: text(calls), conditions: text(conditions) }, count(saved)];
  expectType((at + 1) * ITEM_DIGITS <= then.calls.length, "the index of a call");
  const [rows, both] = [definition.row[4], outlinesOf(definition)];
  const same = both.find((now) => now.calls === then.calls && now.conditions === then.conditions);
  if (same !== undefined && rows[same.sites[at]!]![0] === label) return { index: same.sites[at]!, isEdited: false };

  const before = itemsIn(then);
  const indexIn = (now: Outline): number | undefined =>
    now.sites[align(before, at, itemsIn(now), hasName(label)) ?? -1];
  const index = indexIn(both[1]) ?? indexIn(both[0]);
  if (index === undefined || rows[index]![0] !== label)
    return rows.some(([other]) => other === label) ? unclear() : GONE;
  const isEdited = callText(rows[index]!) !== before[at]!.label + before[at]!.hash;
  if (definition.shape === undefined) return { index, isEdited };

  // Nothing shows what the arguments of such a call were.
  if (isEdited && !hasName(label)) return unclear(index);
  const moved = rows.find((row, i) => {
    const wasOn = (isBefore: boolean): number =>
      before.filter((item, j) => item.label === labelText(row) && j !== at && j < at === isBefore).length;
    const isOn = (isBefore: boolean): number =>
      rows.filter((other, j) => other[0] === row[0] && j !== index && j < index === isBefore).length;
    const isBefore = i < index;
    const maySuspend = (definition.callAt(i)?.[3] ?? 0) !== 0;
    return (
      i !== index &&
      maySuspend &&
      hasName(row[0]) &&
      isOn(isBefore) > wasOn(isBefore) &&
      isOn(!isBefore) < wasOn(!isBefore)
    );
  });
  return moved ? { cause: `${moved[0]}, on line ${moved[2]}, has moved across it`, index } : { index, isEdited };
}
