// What a view lets the browser do: fire the actions that it shows, and set the values that it binds.
import { webError } from "../errors.js";
import { Ref, signalOf } from "../kernel/ref.js";
import { type Action, keyOf } from "./action.js";
import { escapeHtml, literal } from "./escape.js";

export type SignalValue = string | number | boolean | readonly string[];

export interface Binding {
  readonly ref: Ref<unknown>;
  readonly value: SignalValue;
  /** The values of its options or radio buttons, if it has those. */
  choices: Set<string> | undefined;
  /** False if every control that shows it is disabled or read-only. */
  isEditable: boolean;
}

export interface Offer {
  /** What the browser sends to fire it. */
  readonly key: string;
  readonly action: Action;
  /** Those of the DOM events that fire it. */
  readonly roles: number;
}

/** Back undoes it. Typing, focus and the pointer's moves are no steps of their own. */
export const STEP = 1;
/** The change to a control is itself the step. */
export const CHANGE = 2;
/** It comes with a form. */
export const SUBMIT = 4;

const ROLES = new Map([
  ["click", STEP],
  ["dblclick", STEP],
  ["keydown", STEP],
  ["change", STEP | CHANGE],
  ["submit", STEP | SUBMIT],
]);

export interface DomEvent {
  readonly type: string;
  readonly roles: number;
  /** The name of the Datastar attribute that listens to it, with a space before. */
  readonly attribute: string;
}

/** The event that an attribute such as `onClick` is for. */
export function domEventOf(name: string): DomEvent | undefined {
  if (!/^on[A-Z][A-Za-z]*$/.test(name)) return undefined;
  const type = name.slice(2).toLowerCase();
  return { type, roles: ROLES.get(type) ?? 0, attribute: ` data-on:${type}` };
}

/** Where a conversation's events are sent. */
export interface Address {
  /** Escaped for an attribute. An action's key is added to it. */
  readonly url: string;
  /** Options for `@post`, as the members of an object. */
  readonly options: string;
}

/** What controls need from the instance whose view they are in. */
export interface Owner {
  readonly id: string;
  readonly address: Address;
  readonly canGoBack: boolean;
  read(ref: Ref<unknown>): unknown;
}

const isSignalValue = (value: unknown): value is SignalValue =>
  Array.isArray(value)
    ? value.every((item) => typeof item === "string")
    : /^(string|number|boolean)$/.test(typeof value);

export class Controls {
  readonly owner: Owner;
  readonly offers: Offer[] = [];
  // Most views have none of these, and a server keeps many views.
  bindings: Map<string, Binding> | undefined;
  /** The names of the controls that are not bound, and whether each takes files. */
  fields: Map<string, boolean> | undefined;

  constructor(owner: Owner) {
    this.owner = owner;
  }

  /** The attributes that make a DOM event fire `action`. */
  offer(tag: string, { type, roles, attribute }: DomEvent, action: Action): string {
    const key = keyOf(action);
    this.offers.push({ key, action, roles });

    const { debounce, key: pressed } = action.trigger;
    const { address } = this.owner;
    const url = address.url + key;
    const isSubmit = tag === "form" && type === "submit";
    const options = isSubmit ? `contentType:'form'${address.options && ","}${address.options}` : address.options;
    let text = isSubmit ? ` method="post" action="${url}"${attribute}` : attribute;
    if (tag === "a" && type === "click") text += "__prevent";
    if (debounce) text += `__debounce.${debounce}ms`;
    text += pressed === undefined ? `="@post('` : `="${escapeHtml(`evt.key===${literal(pressed)}&&`)}@post('`;
    return text + url + (options === "" ? `')"` : `',{${options}})"`);
  }

  bind(ref: unknown, isEditable: boolean): [signal: string, binding: Binding] {
    if (!(ref instanceof Ref)) throw webError("BAD_VIEW", 'bind takes a reference, as in bind={ref.at("name")}.');
    const value = this.owner.read(ref);
    if (!isSignalValue(value)) {
      const message = `bind needs text, a number, a boolean or a list of texts at ${String(ref)}.`;
      throw webError("BAD_VIEW", `${message} Give it one in init, or a default with .or(…).`);
    }
    const signal = signalOf(ref);
    const binding = (this.bindings ??= new Map<string, Binding>()).get(signal) ?? {
      ref,
      value,
      choices: undefined,
      isEditable,
    };
    binding.isEditable ||= isEditable;
    this.bindings.set(signal, binding);
    return [signal, binding];
  }

  field(name: string, takesFiles: boolean): void {
    (this.fields ??= new Map()).set(name, takesFiles);
  }
}

/** What the browser sent, as a value of the binding's type. Anything that its controls could not send is undefined. */
export function acceptSignal({ value, choices, isEditable }: Binding, sent: unknown): SignalValue | undefined {
  if (!isEditable || !isSignalValue(sent)) return undefined;
  const isChoice = (item: unknown): boolean => choices === undefined || choices.has(String(item));
  // A form sends every value as a list of texts. The empty one before a checkbox or a list says that it was there.
  if (typeof value === "object") {
    const items = typeof sent === "object" ? sent.filter((item) => item !== "") : undefined;
    return items?.every(isChoice) ? items : undefined;
  }
  const last = typeof sent === "object" ? sent.at(-1) : sent;
  if (last === undefined || !isChoice(last)) return undefined;
  if (typeof value === "boolean") return last === true || last === "on";
  if (typeof value === "string") return String(last).replaceAll("\r\n", "\n");
  return Number.isFinite(Number(last)) ? Number(last) : undefined;
}
