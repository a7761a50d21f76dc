// The shapes that a component's author sees.
import type { Action } from "../view/action.js";
import type { Child } from "../view/element.js";
import type { Embedding } from "./component.js";
import type { Effect } from "./effects.js";
import type { Ref } from "./ref.js";

/** The props or the state of a component that has none. */
export type Empty = Record<never, never>;

/** The props argument, which may be left out if nothing in it is required. */
export type PropsArgument<Props> = Empty extends Props ? [props?: Props] : [props: Props];

/** The instance that a handler or a hook runs for. `state` and `props` are always the current ones, also after a `call`. */
export interface Self<Props = Empty, State = Empty> {
  /** Also the id of its outermost element. */
  readonly id: string;
  /** What it was called or embedded with. */
  readonly props: Props;
  /** It is frozen. To change it, return the new members from a handler. */
  readonly state: Readonly<State>;
  /** The reference to its whole state. */
  readonly ref: Ref<State>;
}

/** A file that was sent with a form. It is in memory only. */
export interface Upload {
  /** The name of its input. */
  readonly field: string;
  /** What the browser called it, without folders or control characters. It is for showing, and never a path. */
  readonly name: string;
  /** The media type that the browser claims. */
  readonly type: string;
  readonly size: number;
  readonly bytes: Uint8Array;
}

/** The controls of a submitted form that have a `name`. It is the last argument of an `onSubmit` handler. */
export interface Form {
  /** The value of each field. */
  readonly fields: Readonly<Record<string, string | undefined>>;
  /** All the values of each field, for controls that share a name. */
  readonly lists: Readonly<Record<string, readonly string[] | undefined>>;
  readonly files: readonly Upload[];
}

type PayloadOf<Handler> = Handler extends (self: never, ...args: infer Args) => unknown
  ? [Args] extends [never[]]
    ? Args extends []
      ? []
      : [payload?: unknown]
    : Args extends [...infer Payload, Form]
      ? Payload
      : Args
  : never;

/** What `render` and `slots` are given. */
export interface View<Props = Empty, State = Empty, Events = Handlers<Props, State>> extends Self<Props, State> {
  /** The action that runs one of its handlers. The browser can fire only the actions that the page shows. */
  readonly on: <Event extends keyof Events & string>(event: Event, ...payload: PayloadOf<Events[Event]>) => Action;
  /** Shows what is in one of its slots. */
  readonly slot: (name: string) => Child;
  /** The value at a reference. The view is rendered again when that changes. */
  readonly read: <T>(ref: Ref<T>) => T;
  /** The items of a list, each with a reference by position, which still reaches the list after `filter` or `slice`. */
  readonly each: <T>(list: Ref<readonly T[]>) => { value: T; ref: Ref<T> }[];
  /** Whether there is a step to go back to. */
  readonly canGoBack: boolean;
}

type Step<State> = NoInfer<Partial<State>> | Effect<unknown, unknown> | false | null | undefined | void;

/** What a handler or a hook returns: members to merge into the state, an effect, a list of both, or nothing. */
export type Outcome<State> = Step<State> | readonly Step<State>[] | Promise<Step<State> | readonly Step<State>[]>;

export type Handlers<Props, State> = Record<string, (self: Self<Props, State>, ...args: never[]) => Outcome<State>>;

type AnswerIn<Result> =
  Result extends Effect<unknown, infer Answer>
    ? Answer
    : Result extends readonly (infer Item)[]
      ? AnswerIn<Item>
      : never;

/** All that is passed to `answer` in these outcomes. */
export type AnswerOf<Outcomes> = AnswerIn<Awaited<Outcomes>> extends infer Answer ? Answer : never;

/** What is in each slot. `null` keeps a slot empty, for `callIn`. */
export type Slots = Readonly<Record<string, Embedding | null | undefined | false>>;

export interface Named {
  /** What stored conversations know it by, such as `"shop/cart"`. A later definition with this name replaces it. */
  readonly name: string;
  /** Shown by `inspect` and the halos. */
  readonly doc?: string;
}

/** What a component does. Its `start` is apart, because what that answers is inferred. */
export interface Behaviour<Props, State, Events = Handlers<Props, State>> {
  /** Its children. It is asked again after each change: new names start, missing ones stop, and the rest get their props. */
  readonly slots?: (view: View<Props, State, Events>) => Slots;
  /** A pure function of its props, its state and what it reads. Without it the component is hidden. */
  readonly render?: (view: View<Props, State, Events>) => Child;
  /** Runs before it is removed, a parent before its children. */
  readonly stop?: (self: Self<Props, State>) => Outcome<State>;
  /** Runs after Back and after the browser reconnects, if it is part of the top page. */
  readonly wakeup?: (self: Self<Props, State>) => Outcome<State>;
}

/** Every part of a component with a view, as `decorate` shows them. */
export interface Parts<Props, State> extends Behaviour<Props, State> {
  readonly init?: (props: Props) => State;
  readonly handle?: Handlers<Props, State>;
  readonly start?: (self: Self<Props, State>) => Outcome<State>;
}
