// What a conversation needs beyond Datastar: the Back button, notices, the clipboard and the keyboard's focus.
import "./steps.js";
import { announce, boot, hear, hearCommands, notify, OFFLINE, root } from "./wire.js";

/** Datastar's own client gives only the status of a failed request. */
const MESSAGES: Record<string, string> = {
  403: "This conversation belongs to another browser. Reload the page to start your own.",
  410: "This conversation has ended or expired. Reload the page to start again.",
  413: "That is too much to send.",
  503: "This page cannot go on now. Reload it to see why.",
};

let hasEnded = boot.ended;
let isUnavailable = false;

hear("error", ({ status = "", message }) => {
  isUnavailable = status === "503";
  if (!hasEnded) notify(message ?? MESSAGES[status] ?? "Something went wrong, so that was not done.");
});
hear("retries-failed", () => hasEnded || notify(OFFLINE));
hear("segno-connected", () => isUnavailable && notify(""));
root.addEventListener("click", () => notify(""), true);
root.addEventListener("submit", () => notify(""), true);

async function copy(text: string): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    notify(`The browser did not allow copying. The text is:\n${text}`);
  }
}

hearCommands(({ clipboard, redirect, ended }) => {
  hasEnded ||= ended === true;
  if (clipboard !== undefined) void copy(clipboard);
  if (redirect !== undefined) location.assign(redirect);
});

/** What a click there would send. */
function actionAt(target: EventTarget | null): string | undefined {
  const element = (target as Element).closest("[data-on\\:click], [data-on\\:click__prevent], button");
  const form = element instanceof HTMLButtonElement && element.type === "submit" ? element.form : null;
  return [...((form ?? element)?.attributes ?? [])].find(({ name }) => name.startsWith("data-on:"))?.value;
}

// The second click of a double click must not answer a page that the user has not seen, nor send a form again.
let lastAction: string | undefined;
root.addEventListener(
  "click",
  (event) => {
    const action = actionAt(event.target);
    if (event.detail <= 1) lastAction = action;
    else if (action && (action !== lastAction || action.includes("contentType:'form'"))) {
      event.preventDefault();
      event.stopPropagation();
    }
  },
  true,
);

// When a patch takes away the element that has the focus, the keyboard must have somewhere to go on from.
const offered = new WeakSet<Element>(root.querySelectorAll("[autofocus]"));
let focused: EventTarget | null = document.activeElement;
root.addEventListener("focusin", ({ target }) => (focused = target));

let shown = root.firstElementChild;

new MutationObserver(() => {
  // A new page begins at its top.
  if (shown !== root.firstElementChild && root.getBoundingClientRect().top < 0) root.scrollIntoView();
  shown = root.firstElementChild;
  const fresh = [...root.querySelectorAll<HTMLElement>("[autofocus]")].filter((element) => !offered.has(element));
  for (const element of fresh) offered.add(element);
  const active = document.activeElement;
  const isTyping = active?.matches("textarea, input:not([type=checkbox], [type=radio])");
  if (fresh[0] !== undefined && !isTyping) return fresh[0].focus();
  if (active !== document.body || (focused as Element | null)?.isConnected !== false) return;
  const next = root.querySelector<HTMLElement>("[autofocus]") ?? root;
  if (next === root) root.tabIndex = -1;
  next.focus({ preventScroll: true });
}).observe(root, { childList: true, subtree: true });

for (const { type, html, signals, selector, mode } of boot.patches) {
  const args = type === "signals" ? { signals: JSON.stringify(signals) } : { elements: html, selector, mode };
  announce(`datastar-patch-${type}`, args);
}
if (boot.patches.length > 0) announce("segno-patched", {});
