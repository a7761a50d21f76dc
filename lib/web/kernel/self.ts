// What a component's functions get as their first argument.
import { registerClass } from "segno";
import { unknown, webError } from "../errors.js";
import { Action } from "../view/action.js";
import { Hole } from "../view/element.js";
import { type Definition, handlerOf, type State } from "./component.js";
import { frozen } from "./data.js";
import type { Instance } from "./page.js";
import { expectRef, type Ref, refTo } from "./ref.js";
import { runningTurn } from "./running.js";
import type { Turn } from "./turn.js";
import type { Self, View } from "./types.js";

/** The turn that a handler last ran in. Its `self` reads that once it is not running: after an `await`, or in a task. */
export interface Anchor {
  turn: Turn | undefined;
}

/** It holds no state, so a handler can keep it across a `call`, and then sees the state of that time. */
export class Handle implements Self<unknown, State> {
  readonly id: string;
  readonly #anchor: Anchor | undefined;

  constructor(id: string, anchor: Anchor | undefined) {
    this.id = id;
    this.#anchor = anchor;
  }

  get props(): unknown {
    return this.#instance.props;
  }

  get state(): State {
    return this.#instance.state;
  }

  get ref(): Ref<State> {
    return refTo(this.id);
  }

  get #instance(): Instance {
    const own = this.#anchor?.turn;
    const running = runningTurn();
    // Another conversation's handler can call a closure that holds this, and has instances with the same ids.
    const turn = own === undefined || running?.conversation === own.conversation ? running : own;
    const instance = turn?.instances.get(this.id);
    if (instance !== undefined) return instance;
    throw webError("OUTSIDE", "This instance is gone, or its handler has ended. Read its state before that.");
  }
}

let loading: Anchor | undefined;

/** Gives `anchor` to each `self` that `load` reads from a snapshot. */
export function anchoring<T>(anchor: Anchor | undefined, load: () => T): T {
  loading = anchor;
  try {
    return load();
  } finally {
    loading = undefined;
  }
}

registerClass(Handle, "segno/web.Self", { save: ({ id }) => id, load: (id) => new Handle(id, loading) });

/** What a view can depend on besides its own props and state. */
interface Surroundings {
  read(ref: Ref<unknown>): unknown;
  readonly canGoBack: boolean;
}

export class Viewer implements View<unknown, State> {
  readonly id: string;
  readonly props: unknown;
  readonly state: State;
  readonly #definition: Definition;
  readonly #surroundings: Surroundings;
  #slots: object | undefined;

  constructor({ id, props, state }: Instance, definition: Definition, surroundings: Surroundings) {
    this.id = id;
    this.props = props;
    this.state = state;
    this.#definition = definition;
    this.#surroundings = surroundings;
  }

  get ref(): Ref<State> {
    return refTo(this.id);
  }

  get canGoBack(): boolean {
    return this.#surroundings.canGoBack;
  }

  readonly on = (event: string, payload?: unknown): Action => {
    handlerOf(this.#definition, event);
    return new Action(this.id, event, frozen(payload));
  };

  readonly slot = (name: string): Hole => {
    const slots = (this.#slots ??= this.#definition.slots?.(this) ?? {});
    if (!Object.hasOwn(slots, name)) throw unknown(`${this.#definition.name} has no slot`, name, Object.keys(slots));
    return new Hole(String(name));
  };

  readonly read = <T>(ref: Ref<T>): T => {
    expectRef("read", ref);
    return this.#surroundings.read(ref) as T;
  };

  readonly each = <T>(list: Ref<readonly T[]>): { value: T; ref: Ref<T> }[] =>
    this.read(list).map((value, index) => ({ value, ref: list.at(index) }));
}
