// Components are known by name, so a conversation is data, and a new definition takes over the instances of the old.
import { isCps, registerClass } from "segno";
import { serialize } from "segno/snapshot";
import { badArgument, expectFunction, expectKeys } from "../../shared/checks.js";
import { unknown, webError } from "../errors.js";
import { Element } from "../view/element.js";
import { isRunning } from "./running.js";
import type { AnswerOf, Behaviour, Empty, Handlers, Named, Outcome, Parts, PropsArgument, Self } from "./types.js";

declare const types: unique symbol;

/** What `component` gives: something to `call`, to `embed`, or to serve as a page. */
export class Component<Props = Empty, Answer = unknown, State = unknown> {
  declare readonly [types]?: (props: Props) => [Answer, State];
  readonly name: string;

  /** @internal */
  constructor(name: string) {
    this.name = name;
  }
}

/** A component with its props, as `embed` makes it. */
export class Embedding<Answer = unknown> {
  declare readonly [types]?: Answer;
  /** The component's name. */
  readonly name: string;
  readonly props: unknown;

  /** @internal */
  constructor(name: string, props: unknown) {
    this.name = name;
    this.props = props;
  }
}

export type State = Readonly<Record<string, unknown>>;

export interface Definition extends Named, Parts<unknown, State> {
  readonly flow?: (props: unknown) => unknown;
  readonly handle: Handlers<unknown, State>;
  /** The file and line of the definition. */
  readonly source: string | undefined;
}

/** By name. It is an object, so that a snapshot can find its way to the code in it. */
export const definitions: Record<string, Definition> = Object.create(null) as Record<string, Definition>;

export function definitionOf(name: string): Definition {
  const definition = definitions[name];
  if (definition === undefined) throw unknown("No loaded module defines the component", name, Object.keys(definitions));
  return definition;
}

export function handlerOf({ name, handle }: Definition, event: string): (...args: never[]) => unknown {
  if (Object.hasOwn(handle, event)) return handle[event]!;
  throw unknown(`${name} has no handler for the event`, event, Object.keys(handle));
}

const FUNCTIONS = ["init", "slots", "render", "start", "stop", "wakeup", "flow"] as const;

function define(operator: string, parts: Omit<Definition, "handle" | "source"> & Parts<unknown, State>): Component {
  const isFlow = typeof parts === "object" && parts?.flow !== undefined;
  expectKeys(operator, parts, isFlow ? ["name", "doc", "flow"] : ["name", "doc", "handle", ...FUNCTIONS]);
  const { name, handle = {}, flow } = parts;
  if (typeof name !== "string" || name === "") throw badArgument(operator, 'a name, such as "shop/cart"', name);
  for (const key of FUNCTIONS)
    if (parts[key] !== undefined) expectFunction(operator, parts[key], `${key} to be a function`);
  if (typeof handle !== "object" || handle === null) throw badArgument(operator, "handle to be an object", handle);
  for (const [event, handler] of Object.entries(handle)) {
    if (!/^[\w-]+$/.test(event)) throw badArgument(operator, "an event's name to be letters, digits, _ and -", event);
    expectFunction(operator, handler, `the handler "${event}" to be a function`);
  }
  if (isFlow && !isCps(flow)) throw badArgument(operator, 'a flow that is compiled: begin it with "use cps"', flow);
  if (isRunning()) {
    const message = `${name} was defined while a conversation ran, and would replace that component for every user.`;
    throw webError("OUTSIDE", `${message} Define it once, at module level, and pass what varies as props.`);
  }
  // The frames above the caller's are this function's and the operator's.
  const source = /([^\s(]+:\d+):\d+\)?$/.exec(new Error().stack?.split("\n")[3] ?? "")?.[1];
  definitions[name] = { ...parts, handle, source };
  // Snapshots note what is in a function's surroundings when they are first given it, which must be before it runs.
  for (const code of [...Object.values(parts), ...Object.values(handle)].filter(isCps))
    serialize(null, { names: { code } });
  return new Component(name);
}

/**
 * Defines a flow: compiled code that shows other components by `call`. What it returns is its answer, and what it
 * throws is thrown by its caller's `call`.
 */
export function component<Answer, Props = Empty>(
  definition: Named & { readonly flow: (props: Props) => Answer },
): Component<Props, Answer>;
/**
 * Defines a component with a state and a view. Its answer's type is that of the values that it passes to `answer`.
 * Write `init` first and `handle` before `render`: TypeScript infers in that order, and then checks each `on(…)`.
 */
export function component<
  Props = Empty,
  State extends object = Empty,
  // The handlers are inferred twice. A `render` that comes before them settles `Events` early, but leaves `Results` open.
  Events extends Handlers<Props, State> = Handlers<Props, State>,
  Results = Empty,
  Started extends Outcome<State> = void,
>(
  definition: Named &
    Behaviour<Props, State, NoInfer<Events>> & {
      /** Gives the first state. The type of its parameter is the type of the props. */
      readonly init?: (props: Props) => State;
      /** A handler for each event. One that begins with "use cps" may `call` and `wait`. */
      readonly handle?: Events & {
        readonly [Event in keyof Results]: (self: Self<Props, State>, ...args: never[]) => Results[Event];
      };
      /** Runs once, before the first render, a parent before its children. */
      readonly start?: (self: Self<Props, State>) => Started;
    },
): Component<Props, AnswerOf<Results[keyof Results] | Started>, State>;
export function component(definition: Named): Component<never> {
  return define("component", definition);
}

/**
 * Defines a copy of a component under another name. `change` gets the parts of the original, and gives those to
 * replace. Its handlers are added to the original's.
 */
export function decorate<Props, Answer, State>(
  original: Component<Props, Answer, State>,
  change: (
    parts: Parts<Props, State> & Required<Pick<Parts<Props, State>, "render" | "handle">>,
  ) => Named & Parts<Props, State>,
): Component<Props, Answer, State> {
  const { source: _source, ...parts } = definitionOf(embeddingOf("decorate", original).name);
  if (parts.flow !== undefined) throw badArgument("decorate", "a component with a view, not a flow", original.name);
  expectFunction("decorate", change, "the second argument to be a function");
  const changes = change({ render: hidden, ...parts } as never) as Named & Parts<unknown, never>;
  const copy = { ...parts, ...changes, name: changes?.name, handle: { ...parts.handle, ...changes?.handle } };
  return define("decorate", copy as never) as Component<Props, Answer, State>;
}

export const hidden = (): Element => new Element("div", { hidden: true });

export function embeddingOf(operator: string, component: unknown, props: unknown = {}): Embedding<never> {
  if (component instanceof Component) return new Embedding(component.name, props);
  throw badArgument(operator, "the result of component(…)", component);
}

/** Where a component or an embedding is allowed. */
export function toEmbedding(operator: string, root: unknown): Embedding {
  return root instanceof Embedding ? root : embeddingOf(operator, root);
}

/** Pairs a component with its props: for a slot, a page or `replay`. */
export function embed<Props, Answer>(
  component: Component<Props, Answer>,
  ...[props]: PropsArgument<NoInfer<Props>>
): Embedding<Answer> {
  return embeddingOf("embed", component, props);
}

registerClass(Component, "segno/web.Component");
registerClass(Embedding, "segno/web.Embedding");
