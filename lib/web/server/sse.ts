// Patches as Datastar 1.0's server-sent events.
import { type Change, type Conversation, redrawOf } from "../kernel/conversation.js";
import type { Patch } from "../kernel/patches.js";

/** A lone CR ends a line too. Were it left in, the text after it could be an event of its own. */
const lines = (key: string, text: string): string =>
  `data: ${key} ${text.includes("\n") || text.includes("\r") ? text.replace(/\r\n?|\n/g, `\ndata: ${key} `) : text}\n`;

function eventOf(patch: Patch): string {
  if (patch.type === "signals") {
    const condition = patch.onlyIfMissing ? "data: onlyIfMissing true\n" : "";
    return `event: datastar-patch-signals\n${condition}${lines("signals", JSON.stringify(patch.signals))}\n`;
  }
  const selector = patch.selector === undefined ? "" : lines("selector", patch.selector);
  const mode = patch.mode === undefined ? "" : lines("mode", patch.mode);
  return `event: datastar-patch-elements\n${selector}${mode}${lines("elements", patch.html)}\n`;
}

function eventsOf(patches: readonly Patch[]): string {
  let text = "";
  for (const patch of patches) text += eventOf(patch);
  return text;
}

/** Nearly every change ends with `command({ step })`, which is quicker to write as it is than by way of JSON. */
const moveTo = (step: number): string => `event: datastar-patch-signals\ndata: signals {"_segno":{"step":${step}}}\n\n`;

export const textOf = ({ patches, step }: Change): string =>
  eventsOf(patches) + (step === undefined ? "" : moveTo(step));

/** Closes the events that lead from the version before to this one. A browser applies them together, and in order. */
export const stepTo = (version: number): string => `id: ${version}\n\n`;

/** The events that lead from any version to this one. */
export const redraw = (conversation: Conversation): string =>
  `${eventsOf(redrawOf(conversation))}id: ${conversation.version} whole\n\n`;

export const SSE_HEADERS = {
  "Content-Type": "text/event-stream",
  "Cache-Control": "no-store",
};
