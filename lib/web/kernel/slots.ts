// Keeps each instance's children in line with what its `slots` function asks for.
import { badArgument } from "../../shared/checks.js";
import { webError } from "../errors.js";
import { Action } from "../view/action.js";
import { Element, Markup } from "../view/element.js";
import { Component, type Definition, definitionOf, Embedding } from "./component.js";
import { frozen, isPlain, isSame } from "./data.js";
import { childrenOf, type Instance, read } from "./page.js";
import { Ref } from "./ref.js";
import { isCurrent } from "./screen.js";
import { Viewer } from "./self.js";
import type { Turn } from "./turn.js";
import type { Slots } from "./types.js";

const DATA = [Ref, Action, Element, Markup, Component, Embedding];
const isData = (value: object): boolean => DATA.some((type) => value instanceof type);

/** Rendering recurses once for each level. */
const DEEPEST = 200;

export function slotsOf(turn: Turn, instance: Instance): Slots {
  const definition = definitionOf(instance.name);
  if (definition.slots === undefined) return {};
  const surroundings = { read: (ref: Ref<unknown>) => read(turn, ref), canGoBack: turn.canGoBack };
  const slots = definition.slots(new Viewer(instance, definition, surroundings));
  if (!isPlain(slots)) throw badArgument(instance.name, "slots to return an object", slots);
  return slots;
}

export function fillSlots(turn: Turn): void {
  let children: Map<string, Instance[]> | undefined;
  // A parent comes first, so its children have their new props by the time that their own slots are asked for.
  // Those that are made here come last, and have yet to start.
  for (let i = 0, count = turn.instances.all.length; i < count; i++) {
    const instance = turn.instances.all[i]!;
    const definition = definitionOf(instance.name);
    if (definition.slots === undefined || isUnchanged(turn, instance, definition)) continue;
    fill(turn, instance, (children ??= childrenOf(turn)).get(instance.id) ?? []);
  }
}

/** A view that shows a slot has asked for its slots, so while the view holds, they do. */
function isUnchanged(turn: Turn, instance: Instance, definition: Definition): boolean {
  const shown = turn.wishes.redraw ? undefined : turn.screen?.nodes.get(instance.id)?.rendering;
  const scene = { page: turn, canGoBack: turn.canGoBack };
  return shown !== undefined && shown.slots.length > 0 && isCurrent(shown, instance, definition, scene);
}

function fill(turn: Turn, parent: Instance, children: readonly Instance[]): void {
  const slots = slotsOf(turn, parent);
  const filled = new Set<string>();
  for (const child of children) {
    const slot = child.slot!;
    const wanted = slots[slot];
    if (child.caller === undefined) filled.add(slot);
    if (!Object.hasOwn(slots, slot) || (child.caller === undefined && (!wanted || wanted.name !== child.name)))
      turn.later(child.id, (gone) => turn.remove(gone, { cancelsCaller: true }));
    else if (child.caller === undefined && wanted && !isSame(child.props, wanted.props, isData))
      turn.edit(child.id, { props: frozen(wanted.props) });
  }
  for (const slot in slots) {
    const wanted = slots[slot];
    if (!wanted) continue;
    if (!(wanted instanceof Embedding))
      throw badArgument(parent.name, `the slot "${slot}" to hold embed(component, props) or null`, wanted);
    if (filled.has(slot)) continue;
    expectRoom(turn, parent);
    turn.create(wanted, { parent: parent.id, slot, caller: undefined });
  }
}

function expectRoom(turn: Turn, parent: Instance): void {
  let depth = 0;
  for (let at = parent; at.slot !== null && at.caller === undefined; at = turn.instances.get(at.parent!)!) depth++;
  if (depth < DEEPEST) return;
  throw webError("LIMIT", `${parent.name} is embedded ${DEEPEST} deep. Give its slots a case with no child.`);
}
