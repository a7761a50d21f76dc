// What the browser shows of a page. A view is rendered apart from what is in its slots, so a change to a parent or to
// a child renders only that one.
import { type Address, type Binding, Controls, type Offer, type Owner } from "../view/controls.js";
import { type Template, writeView } from "../view/write.js";
import { type Definition, definitionOf, hidden, type State } from "./component.js";
import { NONE } from "./data.js";
import { FLOW_SLOT, type Instance, Occupants, type Page, read, topOf } from "./page.js";
import type { Ref } from "./ref.js";
import { Roster } from "./roster.js";
import { Viewer } from "./self.js";

/** One instance's view, and all that it was rendered from. */
export interface Rendering extends Template, Pick<Controls, "bindings" | "fields"> {
  readonly offers: readonly Offer[];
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
  /** Children first. */
  readonly nodes: Pick<Roster<Node>, "all" | "get">;
  /** Those of all its views, by signal. */
  readonly bindings: ReadonlyMap<string, Binding>;
}

interface Scene {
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
  const { bindings, fields } = controls;
  // A list that has grown has room to spare, and a server keeps many views.
  const offers = controls.offers.length === 0 ? NONE : controls.offers.slice();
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

class Painter {
  readonly nodes: Node[] = [];
  readonly #scene: Scene;
  readonly #previous: Screen | undefined;
  readonly #occupants: Occupants;

  constructor(scene: Scene, previous: Screen | undefined) {
    this.#scene = scene;
    this.#previous = previous;
    this.#occupants = new Occupants(scene.page);
  }

  /** A flow has no view, and shows what it has called. */
  nodeOf(instance: Instance | undefined): Node | undefined {
    for (; instance !== undefined; instance = this.#occupants.of(instance.id, FLOW_SLOT)) {
      const definition = definitionOf(instance.name);
      if (definition.flow === undefined) return this.#nodeOfView(instance, definition);
    }
    return undefined;
  }

  #nodeOfView(instance: Instance, definition: Definition): Node {
    const { id } = instance;
    const old = this.#previous?.nodes.get(id);
    const isKept = old !== undefined && isCurrent(old.rendering, instance, definition, this.#scene);
    const rendering = isKept ? old.rendering : render(instance, definition, this.#scene);
    const { slots } = rendering;
    const children = slots.length === 0 ? NONE : slots.map((slot) => this.nodeOf(this.#occupants.of(id, slot)));
    const node = isKept && children.every((child, i) => child === old.children[i]) ? old : { id, rendering, children };
    this.nodes.push(node);
    return node;
  }
}

/** Renders what is visible of a page, but for the views of `previous` that still hold. */
export function paint(scene: Scene, previous: Screen | undefined): Screen {
  const painter = new Painter(scene, previous);
  const root = painter.nodeOf(topOf(scene.page));
  return { root, nodes: new Roster(painter.nodes.slice()), bindings: bindingsIn(painter.nodes) };
}

const NO_BINDINGS: ReadonlyMap<string, Binding> = new Map();

function bindingsIn(nodes: readonly Node[]): ReadonlyMap<string, Binding> {
  let all: Map<string, Binding> | undefined;
  for (const { rendering } of nodes) {
    if (rendering.bindings === undefined) continue;
    for (const [signal, binding] of rendering.bindings)
      if (!(all ??= new Map<string, Binding>()).get(signal)?.isEditable) all.set(signal, binding);
  }
  return all ?? NO_BINDINGS;
}

export function htmlOf(node: Node | undefined): string {
  if (node === undefined) return "";
  const { texts } = node.rendering;
  let html = texts[0]!;
  for (let i = 1; i < texts.length; i++) html += htmlOf(node.children[i - 1]) + texts[i]!;
  return html;
}

/** One action can be in several places, even in several views. It has the roles of them all. */
export function findOffer({ nodes }: Screen, key: string): Offer | undefined {
  let found: Offer | undefined;
  for (const { rendering } of nodes.all)
    for (const offer of rendering.offers)
      if (offer.key === key) found = found ? { ...offer, roles: offer.roles | found.roles } : offer;
  return found;
}

/** The names of the controls that are not bound, and whether each takes files. */
export function fieldsOf({ nodes }: Screen): Map<string, boolean> {
  return new Map(nodes.all.flatMap(({ rendering }) => [...(rendering.fields ?? [])]));
}
