import { type FrameOutline, outline } from "segno/snapshot";
import { definitionOf } from "./component.js";
import type { Conversation } from "./conversation.js";
import { lastOf } from "./history.js";
import { childrenOf, type Instance, type Page, topOf } from "./page.js";
import { htmlOf } from "./screen.js";

/** One instance of a component, as `inspect` shows it. */
export interface InstanceReport {
  readonly id: string;
  /** Its component's name, doc, and the file and line that define it. */
  readonly name: string;
  readonly doc: string | undefined;
  readonly source: string | undefined;
  readonly props: unknown;
  readonly state: Readonly<Record<string, unknown>>;
  /** The parent's slot that it is in. A whole page has none, and neither has what a flow has called. */
  readonly slot: string | undefined;
  /** Undefined while it is covered, and for a flow. */
  readonly html: string | undefined;
  /** The stack that waits for its answer, innermost frame first. */
  readonly waiting: readonly FrameOutline[];
  readonly timers: readonly { readonly due: number; readonly event: string; readonly payload: unknown }[];
  readonly topics: readonly string[];
  readonly children: readonly InstanceReport[];
}

/** A conversation, as `inspect` shows it. */
export interface Report {
  /** The whole pages, the root first and the visible one last, each with the tree of what is in it. */
  readonly stack: readonly InstanceReport[];
  /** Every instance, by id. */
  readonly instances: Readonly<Record<string, InstanceReport>>;
  readonly step: number;
  /** The other steps that are kept. `page` names what each shows, unless it is only in the store. */
  readonly history: readonly { readonly step: number; readonly page: string | undefined }[];
  readonly lastEvent: { readonly id: string; readonly event: string; readonly payload: unknown } | undefined;
  readonly ended: boolean;
}

/** The instance that fills the page: the top one, or what that flow has called. */
export function shownOn(page: Page): Instance | undefined {
  const children = childrenOf(page);
  let shown = topOf(page);
  while (shown !== undefined && definitionOf(shown.name).flow !== undefined) shown = children.get(shown.id)?.at(-1);
  return shown;
}

function eventOf(key: string): Report["lastEvent"] {
  const [, id = "", event = "", payload] = /^(\w*)\.([\w-]+)(?:\.(.*))?$/.exec(key) ?? [];
  return { id, event, payload: payload && JSON.parse(decodeURIComponent(payload)) };
}

export function reportOn({ page, screen, history, lastEvent, ending }: Conversation): Report {
  const children = childrenOf(page);
  const instances: Record<string, InstanceReport> = {};
  function describe({ id, name, props, state, slot, caller, timers, subscriptions }: Instance): InstanceReport {
    const { doc, source } = definitionOf(name);
    const node = screen.nodes.get(id);
    const bytes = caller?.bytes;
    const frames = bytes === undefined ? [] : (outline(bytes).at(-1) ?? []);
    return (instances[id] = {
      id,
      name,
      doc,
      source,
      props,
      state,
      slot: slot || undefined,
      html: node && htmlOf(node),
      // The innermost frame is that of `call` itself.
      waiting: frames.slice(1),
      timers: [...timers],
      topics: subscriptions.map(({ topic }) => topic),
      children: (children.get(id) ?? []).map(describe),
    });
  }
  const steps = Array.from({ length: lastOf(history) - history.first + 1 }, (_, index) => {
    const kept = history.pages[index];
    return { step: history.first + index, page: kept && shownOn(kept)?.name };
  });
  return {
    stack: page.instances.all.filter(({ slot }) => slot === null).map(describe),
    instances,
    step: history.step,
    history: steps.filter(({ step }) => step !== history.step),
    lastEvent: lastEvent === undefined ? undefined : eventOf(lastEvent),
    ended: ending !== undefined,
  };
}
