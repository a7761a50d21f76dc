// The constants and conditions that a snapshot has already acted on. New code must not decide the same thing again
// from other values, or a step would be taken on both sides of the wait, or on neither.
import { type CallShape, COUNTED } from "../../format.js";
import { dataMarkOf } from "../names/marks.js";
import type { Definition } from "./definitions.js";
import { nameFor } from "./likeness.js";
import type { Guard, Reach } from "./reach.js";
import { constantAt } from "./targets.js";

/** A hash of the setting, and what to say if it differs. One that only past calls use can change freely. */
export interface Setting {
  readonly value: string;
  readonly complaint: string | undefined;
}

/** A call of the waiting function, with the side that it is on and all that it may run. */
export type Placed = readonly [call: CallShape, side: string, reach: Reach];

const isShared = (one: Guard, other: Guard): boolean =>
  one.call === other.call || (one.text === other.text && one.call[5][1] !== 0);

const without = (own: Guard[], others: Guard[]): string =>
  own.flatMap((one) => (others.some((other) => isShared(one, other)) ? [] : one.text)).join(";");

/** By a hash of their names. */
export function settingsOf(definition: Definition, waiting: CallShape, calls: readonly Placed[]): Map<string, Setting> {
  const settings = new Map<string, Setting>();
  const on = (sides: RegExp): Reach[] => calls.flatMap(([, side, reach]) => (sides.test(side) ? [reach] : []));

  // Inside a loop around the wait, a table is that loop's own, and goes on from its position.
  const later = new Set(on(/^a$/).flatMap(({ tables, indexed }) => [...tables.keys(), ...indexed]));
  for (const [name, table] of on(/^[bi]/).flatMap(({ tables }) => [...tables])) {
    const complaint = later.has(name) ? `${name} has changed, and is used on both sides of it` : undefined;
    settings.set(nameFor(`table ${name}`), { value: nameFor(dataMarkOf(table)), complaint });
  }

  const guardsOf = (reaches: Reach[], name: string): Guard[] => reaches.flatMap(({ guards }) => guards.get(name) ?? []);
  const [before, after] = [on(/^b/), on(/^a/)];
  for (const [name, { call }] of before.flatMap((reach) => [...reach.calls])) {
    // A condition that both sides have, as in a helper that both call, does not choose between them.
    const [early, late] = [guardsOf(before, name), guardsOf(after, name)];
    const [then, now] = [without(early, late), without(late, early)];
    if (then === "" || now === "") continue;
    const complaint = `${call} is on both sides of it, under conditions that have changed`;
    settings.set(nameFor(`guard ${name}`), { value: nameFor(`${then} ${now}`), complaint });
  }

  for (const [[label, line, identity, , place, , , , [target]]] of calls) {
    const isAround = place.every((part, i) => part === waiting[4][i]);
    const list = label === "" && identity === COUNTED && isAround ? constantAt(definition, target!) : undefined;
    if (list === undefined || list.items.length === 0) continue;
    const complaint = `the list that its loop counts through, on line ${line}, has changed`;
    const value = nameFor(list.items.map(({ name }) => name).join("\n"));
    settings.set(nameFor(`list ${list.name}`), { value, complaint });
  }

  for (const constant of waiting[8].flatMap((target) => constantAt(definition, target) ?? [])) {
    const isName = waiting[0].split(/[(,)]/)[1]?.split(".").at(-1) === constant.name;
    if (isName && typeof constant.value === "string")
      settings.set(nameFor("name"), {
        value: nameFor(constant.value),
        complaint: `${constant.name} has another value`,
      });
  }
  return settings;
}
