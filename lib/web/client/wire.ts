// Datastar announces each server-sent event, and each failed request, as a DOM event. The small client does the same,
// so the rest of the page's code works with either.

export type Arguments = Readonly<Record<string, string | undefined>>;

const NAME = "datastar-fetch";

export function announce(type: string, argsRaw: Arguments): void {
  document.dispatchEvent(new CustomEvent(NAME, { detail: { type, el: document.documentElement, argsRaw } }));
}

export function hear(wanted: string, listener: (args: Arguments) => void): void {
  document.addEventListener(NAME, (event) => {
    const { type, argsRaw } = (event as CustomEvent<{ type: string; argsRaw: Arguments }>).detail;
    if (type === wanted) listener(argsRaw);
  });
}

/** What the server put on the root element: see server/document.tsx. */
interface Boot {
  readonly id: string;
  readonly query: string;
  readonly step: number;
  readonly ended: boolean;
  readonly patches: readonly { type: string; signals?: object; html?: string; selector?: string; mode?: string }[];
}

/** What the signal `_segno` can hold: see kernel/patches.ts. */
interface Command {
  readonly step?: number;
  readonly clipboard?: string;
  readonly redirect?: string;
  readonly ended?: true;
}

export const root = document.getElementById("segno-root")!;
export const boot = JSON.parse(root.dataset["segno"]!) as Boot;

export function hearCommands(listener: (command: Command) => void): void {
  hear("datastar-patch-signals", ({ signals }) => {
    const { _segno: command } = JSON.parse(signals!) as { _segno?: Command };
    if (command !== undefined) listener(command);
  });
}

/** Tells the user something, or with an empty text takes the notice away. */
export function notify(text: string): void {
  document.getElementById("segno-notice")!.textContent = text;
}

export const OFFLINE = "The server could not be reached. Check the page, and try again.";
