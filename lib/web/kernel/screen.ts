// What the browser shows of a page. A view is rendered apart from what is in its slots, so a change to a parent or to
// a child renders only that one.
import { type Address, type Binding, Controls, type Offer, type Owner } from "../view/controls.js";
import { type Template, writeView } from "../view/write.js";
import { type Definition, definitionOf, hidden, type State } from "./component.js";
import { isSame, NONE } from "./data.js";
import { childrenOf, FLOW_SLOT, type Instance, type Page, read, topOf } from "./page.js";
import { type Patch, ROOT } from "./patches.js";
import type { Ref } from "./ref.js";
import { Viewer } from "./self.js";

/** One instance's view, and all that it was rendered from. */
export interface Rendering extends Template, Pick<Controls, "offers" | "bindings" | "fields"> {
  readonly definition: Definition;
  readonly props: unknown;
  readonly state: State;
  readonly reads: readonly (readonly [Ref<unknown>, unknown])[] | undefined;
  /** Undefined if the view did not ask. */
  readonly canGoBack: boolean | undefined;
}

export interface Node {
  readonly id: string;
  readonly rendering: Rendering;
  /** One for each of the rendering's slots. */
  readonly children: readonly (Node | undefined)[];
}

export interface Screen {
  readonly root: Node | undefined;
  /** By id, children first. */
  readonly nodes: ReadonlyMap<string, Node>;
}

export interface Scene {
  readonly page: Page;
  readonly address: Address;
  readonly canGoBack: boolean;
}

/** Notes what a view depends on. */
class Witness implements Owner {
  readonly id: string;
  readonly address: Address;
  readonly #scene: Scene;
  reads: [Ref<unknown>, unknown][] | undefined;
  askedForBack = false;

  constructor(id: string, scene: Scene) {
    this.id = id;
    this.address = scene.address;
    this.#scene = scene;
  }

  get canGoBack(): boolean {
    this.askedForBack = true;
    return this.#scene.canGoBack;
  }

  read(ref: Ref<unknown>): unknown {
    const value = read(this.#scene.page, ref);
    if (ref.instance !== this.id) (this.reads ??= []).push([ref, value]);
    return value;
  }
}

function render(instance: Instance, definition: Definition, scene: Scene): Rendering {
  const witness = new Witness(instance.id, scene);
  const controls = new Controls(witness);
  const { texts, slots } = writeView(
    (definition.render ?? hidden)(new Viewer(instance, definition, witness)),
    controls,
  );
  const { offers, bindings, fields } = controls;
  const { props, state } = instance;
  const canGoBack = witness.askedForBack ? scene.canGoBack : undefined;
  return { texts, slots, offers, bindings, fields, definition, props, state, reads: witness.reads, canGoBack };
}

/** Whether a view would come out the same again. */
export function isCurrent(
  old: Rendering,
  { props, state }: Instance,
  definition: Definition,
  scene: Pick<Scene, "page" | "canGoBack">,
): boolean {
  if (old.state !== state || !Object.is(old.props, props) || old.definition !== definition) return false;
  if (old.canGoBack !== undefined && old.canGoBack !== scene.canGoBack) return false;
  return old.reads?.every(([ref, value]) => Object.is(read(scene.page, ref), value)) ?? true;
}

/** In each slot, the last child that was called covers the earlier ones and the embedded one. */
function occupantsOf(children: readonly Instance[] = []): Map<string | null, Instance> {
  const occupants = new Map<string | null, Instance>();
  for (const child of children) if (child.caller || !occupants.has(child.slot)) occupants.set(child.slot, child);
  return occupants;
}

/** Renders what is visible of a page, but for the views of `previous` that still hold. */
export function paint(scene: Scene, previous: Screen | undefined): Screen {
  const nodes = new Map<string, Node>();
  let children: Map<string, Instance[]> | undefined;
  const occupantsIn = ({ id }: Instance) => occupantsOf((children ??= childrenOf(scene.page)).get(id));

  function nodeOf(instance: Instance | undefined): Node | undefined {
    while (instance !== undefined && definitionOf(instance.name).flow !== undefined)
      instance = occupantsIn(instance).get(FLOW_SLOT);
    if (instance === undefined) return undefined;
    const definition = definitionOf(instance.name);
    const { id } = instance;
    const old = previous?.nodes.get(id);
    const isKept = old !== undefined && isCurrent(old.rendering, instance, definition, scene);
    const rendering = isKept ? old.rendering : render(instance, definition, scene);
    const occupants = rendering.slots.length > 0 ? occupantsIn(instance) : undefined;
    const inside = occupants ? rendering.slots.map((slot) => nodeOf(occupants.get(slot))) : NONE;
    const node =
      isKept && inside.every((child, i) => child === old.children[i]) ? old : { id, rendering, children: inside };
    nodes.set(id, node);
    return node;
  }
  return { root: nodeOf(topOf(scene.page)), nodes };
}

export function htmlOf(node: Node | undefined): string {
  if (node === undefined) return "";
  const { texts } = node.rendering;
  return node.children.reduce((html, child, index) => html + htmlOf(child) + texts[index + 1]!, texts[0]!);
}

export const fillRoot = (html: string): Patch => ({ type: "elements", html, selector: `#${ROOT}`, mode: "inner" });

/** The patches that turn one screen into another. Each sends the smallest instance that holds a change. */
export function elementPatches(from: Screen, to: Screen): Patch[] {
  if (from.root?.id !== to.root?.id) return [fillRoot(htmlOf(to.root))];
  const patches: Patch[] = [];
  function compare(old: Node | undefined, node: Node | undefined): void {
    if (old === node || old === undefined || node === undefined) return;
    const [before, now] = [old.rendering.texts, node.rendering.texts];
    const isSameText = before === now || (before.length === now.length && now.every((text, i) => text === before[i]));
    if (isSameText && node.children.every((child, i) => child?.id === old.children[i]?.id))
      node.children.forEach((child, i) => compare(old.children[i], child));
    else patches.push({ type: "elements", html: htmlOf(node) });
  }
  compare(from.root, to.root);
  return patches;
}

export function findOffer({ nodes }: Screen, key: string): Offer | undefined {
  for (const { rendering } of nodes.values()) if (rendering.offers?.has(key)) return rendering.offers.get(key);
  return undefined;
}

const NO_BINDINGS: ReadonlyMap<string, Binding> = new Map();

export function bindingsOf({ nodes }: Screen): ReadonlyMap<string, Binding> {
  let all: Map<string, Binding> | undefined;
  for (const { rendering } of nodes.values()) {
    if (rendering.bindings === undefined) continue;
    for (const [signal, binding] of rendering.bindings)
      if (!(all ??= new Map<string, Binding>()).get(signal)?.isEditable) all.set(signal, binding);
  }
  return all ?? NO_BINDINGS;
}

/** The names of the controls that are not bound, and whether each takes files. */
export function fieldsOf({ nodes }: Screen): Map<string, boolean> {
  return new Map([...nodes.values()].flatMap(({ rendering }) => [...(rendering.fields ?? [])]));
}

/**
 * The signals whose values the browser does not have. It has those that it has just `sent`, and otherwise those of the
 * last screen, unless the user is typing: so what the server did not change is left alone.
 */
export function changedSignals(
  from: Screen,
  to: Screen,
  sent: ReadonlyMap<string, unknown> | "unknown" | undefined,
): Record<string, unknown> | undefined {
  const [before, now] = [bindingsOf(from), bindingsOf(to)];
  let signals: Record<string, unknown> | undefined;
  for (const [signal, { value }] of now)
    if (sent === "unknown" || !isSame(sent?.get(signal) ?? before.get(signal)?.value, value))
      (signals ??= {})[signal] = value;
  for (const signal of before.keys()) if (!now.has(signal)) (signals ??= {})[signal] = null;
  return signals;
}
