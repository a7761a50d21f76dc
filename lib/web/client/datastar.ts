// A small client for the part of Datastar 1.0 that the server uses: `data-on`, `data-init`, `data-bind`, `data-text`
// and `data-show`, and the two patch events.
import { type Request, requestOf } from "./expressions.js";
import { patchElements } from "./morph.js";
import { beginSending, endSending, noteEdit, patchSignals, showSignals, type Values } from "./signals.js";
import { listen, post } from "./transport.js";
import { hear, root } from "./wire.js";

const LISTENER = /^data-on:([\w-]+?)(__.*)?$/;

let queue = Promise.resolve();
let waiting = 0;
/** The forms that are being sent, each with what it held. */
const submitted = new WeakMap<Element, string>();
const debounced = new WeakMap<Element, number>();

function formOf(form: HTMLFormElement, submitter: HTMLElement | null): FormData {
  return new FormData(form, submitter?.isConnected ? submitter : null);
}

const textOf = (data: FormData): URLSearchParams => new URLSearchParams([...data] as [string, string][]);

function bodyOf(form: HTMLFormElement | undefined, submitter: HTMLElement | null): BodyInit | undefined {
  const data = form && formOf(form, submitter);
  const signals = beginSending(data);
  if (data !== undefined) return form!.getAttribute("enctype") === "multipart/form-data" ? data : textOf(data);
  return Object.keys(signals).length > 0
    ? new Blob([JSON.stringify(signals)], { type: "application/json" })
    : undefined;
}

/** Events go one at a time, so the server sees them in order. Each takes the values as they are when its time comes. */
function send({ url, sendsForm }: Request, element: Element, event: Event): void {
  const form = sendsForm ? (element as HTMLFormElement) : undefined;
  const submitter = event instanceof SubmitEvent ? event.submitter : null;
  const held = form && textOf(formOf(form, submitter)).toString();
  if (held !== undefined && submitted.get(element) === held) return;
  if (held !== undefined) submitted.set(element, held);
  waiting++;
  root.ariaBusy = "true";
  queue = queue.then(async () => {
    endSending(await post(url, bodyOf(form, submitter)));
    if (submitted.get(element) === held) submitted.delete(element);
    if (--waiting === 0) root.ariaBusy = null;
  });
}

/** It reads the attributes when the event happens, so a morph needs no new listeners. */
function onEvent(event: Event): void {
  const element = event.currentTarget as Element;
  for (const { name, value } of element.attributes) {
    const [, type, modifiers = ""] = LISTENER.exec(name) ?? [];
    const request = type === event.type ? requestOf(value) : undefined;
    if (request === undefined || (request.key !== undefined && request.key !== (event as KeyboardEvent).key)) continue;
    if (type === "submit" || modifiers.includes("__prevent")) event.preventDefault();
    const [, delay] = /__debounce\.(\d+)ms/.exec(modifiers) ?? [];
    if (delay === undefined) send(request, element, event);
    else {
      clearTimeout(debounced.get(element));
      debounced.set(element, setTimeout(send, Number(delay), request, element, event));
    }
  }
}

function wire(): void {
  for (const element of root.querySelectorAll("*")) {
    for (const name of element.getAttributeNames()) {
      const type = name.startsWith("data-on:") ? LISTENER.exec(name)?.[1] : undefined;
      // Adding the same listener again does nothing.
      if (type !== undefined) element.addEventListener(type, onEvent);
    }
  }
  showSignals();
}

hear("datastar-patch-elements", patchElements);
hear("datastar-patch-signals", ({ signals, onlyIfMissing }) =>
  patchSignals(JSON.parse(signals!) as Values, onlyIfMissing === "true"),
);
hear("segno-patched", wire);
// In the capturing phase, so that a signal has its value before a listener on the control sends it.
for (const type of ["input", "change"]) document.addEventListener(type, noteEdit, true);

wire();
for (const element of document.querySelectorAll("[data-init]")) {
  const request = requestOf(element.getAttribute("data-init")!);
  if (request?.method === "get") void listen(request.url);
}
