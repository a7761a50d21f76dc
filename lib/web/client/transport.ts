// Patches come by two ways: in the response to this tab's own event, and on the stream. Each batch of them ends with
// the version that it leads to, so they are applied once, and in order.
import { announce, type Arguments, boot, hear, hearCommands, OFFLINE } from "./wire.js";

type Events = [type: string, args: Arguments][];

/** How long a batch waits for the one before it, before the whole page is asked for. */
const PATIENCE = 1000;
const LONGEST_PAUSE = 5000;

const tab = Math.random().toString(36).slice(2);
const early = new Map<number, Events>();
let version = 0;
let hasEnded = boot.ended;
let connection: AbortController | undefined;
let wakeUp: (() => void) | undefined;

hearCommands(({ ended }) => (hasEnded ||= ended === true));
hear("segno-reached", () => wakeUp?.());

function apply(events: Events, to: number): void {
  version = to;
  for (const [type, args] of events) announce(type, args);
  announce("segno-patched", {});
  for (const stale of early.keys()) if (stale <= to) early.delete(stale);
  const next = early.get(to + 1);
  if (next !== undefined) apply(next, to + 1);
}

function receive(events: Events, id: string, isStream: boolean): void {
  const to = Number.parseInt(id);
  // A whole page on the stream may come from newer code, even if the version is the same.
  if (id.endsWith("whole") ? to > version || (isStream && to === version) : to === version + 1)
    return apply(events, to);
  if (to <= version) return;
  early.set(to, events);
  setTimeout(() => version < to && reconnect(), PATIENCE);
}

async function readEvents(response: Response, isStream: boolean): Promise<void> {
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
  let events: Events = [];
  let rest = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = (rest + chunk.value).split("\n");
    rest = lines.pop()!;
    for (const line of lines) {
      const [, field, word = "", text = ""] = /^(\w+): (\S*) ?(.*)$/s.exec(line) ?? [];
      if (field === "event") events.push([word, {}]);
      else if (field === "data") {
        const args = events.at(-1)![1] as Record<string, string>;
        args[word] = word in args ? `${args[word]}\n${text}` : text;
      } else if (field === "id") {
        receive(events, word + text, isStream);
        events = [];
      }
    }
  }
}

async function refuse(response: Response): Promise<void> {
  announce("error", { status: String(response.status), message: await response.text() });
}

/** Sends an event, and gives whether the server took it. It is never sent twice. */
export async function post(url: string, body: BodyInit | undefined): Promise<boolean> {
  if (hasEnded) return false;
  const headers = { "Datastar-Request": "true", "Segno-Tab": `${tab} ${version}` };
  try {
    const response = await fetch(url, { method: "POST", headers, body });
    // The server is there, so a stream that waits to try again need not wait.
    wakeUp?.();
    await (response.ok ? readEvents(response, false) : refuse(response));
    return response.ok;
  } catch {
    announce("error", { message: OFFLINE });
    reconnect();
    return false;
  }
}

function reconnect(): void {
  connection?.abort();
  wakeUp?.();
}

/** Keeps the stream open while the tab is visible. A hidden one gives up its connection, of which a browser has few. */
export async function listen(url: string): Promise<void> {
  version = Number(new URLSearchParams(url).get("stream"));
  document.addEventListener("visibilitychange", reconnect);
  addEventListener("online", reconnect);
  let headers: Record<string, string> = { "Datastar-Request": "true" };
  for (let failures = 0; !hasEnded; failures++) {
    if (!document.hidden) {
      try {
        connection = new AbortController();
        const response = await fetch(`${url}&tab=${tab}`, { headers, signal: connection.signal });
        if (!response.ok) await refuse(response);
        if (response.status === 403 || response.status === 410) return;
        if (response.ok) {
          failures = 0;
          announce("segno-connected", {});
          await readEvents(response, true);
        }
      } catch {
        // The pause below is the remedy.
      }
      headers = { ...headers, "Last-Event-ID": String(version) };
    }
    const pause = Math.min(250 * 2 ** failures, LONGEST_PAUSE) * (0.5 + Math.random() / 2);
    await new Promise<void>((resolve) => setTimeout((wakeUp = resolve), pause));
  }
}
