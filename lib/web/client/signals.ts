// The values of bound controls. They live here and not in the DOM, so a patch cannot lose what the user has typed.
import { valueOf } from "./expressions.js";

type Control = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;
export type Values = Record<string, unknown>;

const values = new Map<string, unknown>();
/** The signals that the user has changed, and that the server does not have yet. */
const edited = new Set<string>();
/** What the request that is under way has sent. */
let sending: Values = {};

const isSame = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);
const isRecord = (value: unknown): value is Values =>
  typeof value === "object" && value !== null && !Array.isArray(value);
const signalOf = (control: Element): string => control.getAttribute("data-bind")!;

function read(control: Control): unknown {
  if (control instanceof HTMLSelectElement && control.multiple)
    return Array.from(control.selectedOptions, (option) => option.value);
  return control.type === "checkbox" ? (control as HTMLInputElement).checked : control.value;
}

function write(control: Control, value: unknown): void {
  if (control.type === "checkbox") (control as HTMLInputElement).checked = value === true;
  else if (control.type === "radio") (control as HTMLInputElement).checked = control.value === String(value);
  else if (control instanceof HTMLSelectElement && control.multiple)
    for (const option of control.options) option.selected = Array.isArray(value) && value.includes(option.value);
  // Writing even the same text would move the caret.
  else if (control.value !== String(value)) control.value = String(value);
}

/** Makes every control, `data-text` and `data-show` agree with the signals. A new control brings its signal's value. */
export function showSignals(): void {
  for (const control of document.querySelectorAll<Control>("[data-bind]")) {
    const name = signalOf(control);
    if (values.has(name)) write(control, values.get(name));
    else if (control.type !== "radio" || (control as HTMLInputElement).checked) values.set(name, read(control));
  }
  for (const element of document.querySelectorAll<HTMLElement>("[data-text], [data-show]")) {
    const { text, show } = element.dataset;
    const evaluate = (expression: string): unknown => valueOf(expression, (name) => values.get(name));
    if (text !== undefined) element.textContent = String(evaluate(text) ?? "");
    if (show !== undefined) element.style.display = evaluate(show) ? "" : "none";
  }
}

export function noteEdit({ target }: Event): void {
  if (!(target instanceof Element) || !target.hasAttribute("data-bind")) return;
  const name = signalOf(target);
  const value = read(target as Control);
  if (isSame(value, values.get(name))) return;
  values.set(name, value);
  edited.add(name);
  showSignals();
}

/** Applies a JSON merge patch. With `sparesEdits`, what the user has changed stays. */
export function patchSignals(patch: Values, sparesEdits: boolean, prefix = ""): void {
  for (const [key, value] of Object.entries(patch)) {
    const name = prefix + key;
    if (isRecord(value)) patchSignals(value, sparesEdits, `${name}.`);
    else if (value === null) {
      for (const old of values.keys()) if (old === name || old.startsWith(`${name}.`)) values.delete(old);
      edited.delete(name);
    } else if (!sparesEdits || !edited.has(name)) {
      // The user may have typed on since sending. The server has answered only the part that it saw.
      const [sent, now] = [sending[name], values.get(name)];
      const isLonger = typeof sent === "string" && typeof now === "string" && now !== sent && now.startsWith(sent);
      values.set(name, isLonger && typeof value === "string" ? value + now.slice(sent.length) : value);
      if (!isLonger) edited.delete(name);
      delete sending[name];
    }
  }
}

/** The signals to send with an event: those of a form, or else all that were edited. */
export function beginSending(form?: FormData): Values {
  const names = form === undefined ? [...edited] : [...form.keys()].filter((name) => values.has(name));
  sending = Object.fromEntries(names.map((name) => [name, values.get(name)]));
  return { ...sending };
}

export function endSending(hasArrived: boolean): void {
  for (const [name, sent] of Object.entries(sending))
    if (hasArrived && isSame(sent, values.get(name))) edited.delete(name);
  sending = {};
}
