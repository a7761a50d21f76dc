import { registerClass } from "segno";
import { expectDelay, expectText, webError } from "../errors.js";
import { encodeUrlPart } from "./escape.js";

/** A payload travels in a URL. */
const LONGEST_PAYLOAD = 1000;

interface Trigger {
  readonly debounce?: number;
  readonly key?: string;
}

const AT_ONCE: Trigger = {};

/** An event of one instance, for an attribute such as `onClick`. It is data, so a child can be given one as a prop. */
export class Action {
  readonly instance: string;
  readonly event: string;
  readonly payload: unknown;
  /** @internal */
  readonly trigger: Trigger;

  /** @internal */
  constructor(instance: string, event: string, payload: unknown, trigger = AT_ONCE) {
    this.instance = instance;
    this.event = event;
    this.payload = payload;
    this.trigger = trigger;
  }

  /** Fires only once the DOM event has not happened for `ms`. */
  debounce(ms: number): Action {
    const debounce = Math.ceil(expectDelay("debounce", ms));
    return new Action(this.instance, this.event, this.payload, { ...this.trigger, debounce });
  }

  /** Fires only for this key, as `KeyboardEvent.key` names it. */
  key(key: string): Action {
    expectText("key", "the key's name", key);
    return new Action(this.instance, this.event, this.payload, { ...this.trigger, key });
  }
}

/** The action of a Back button, which belongs to no instance. */
export const BACK = new Action("", "back", undefined);

export const isBack = (value: unknown): boolean => value instanceof Action && value.instance === BACK.instance;

/** What the browser sends to fire an action. It is looked up among those that the page offers, and never parsed. */
export function keyOf({ instance, event, payload }: Action): string {
  const name = `${instance}.${event}`;
  if (payload === undefined) return name;
  if (typeof payload === "boolean" || Number.isSafeInteger(payload)) return `${name}.${payload as number}`;
  const json = JSON.stringify(payload, refuseLoss);
  if (json.length <= LONGEST_PAYLOAD) return `${name}.${encodeUrlPart(json)}`;
  throw webError("BAD_VIEW", `The payload of "${event}" is over ${LONGEST_PAYLOAD} characters. Pass an id instead.`);
}

/** Two payloads that JSON cannot tell apart would be one event. */
function refuseLoss(_key: string, value: unknown): unknown {
  const isLost = value instanceof Map || value instanceof Set || /^(function|symbol|bigint)$/.test(typeof value);
  if (!isLost) return value;
  throw webError("BAD_VIEW", "An event's payload must be JSON data. Pass an id, and look the rest up in the handler.");
}

registerClass(Action, "segno/web.Action");
