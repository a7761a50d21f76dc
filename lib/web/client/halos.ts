// The development inspector: it outlines each instance, and shows the conversation in four tabs.
import { boot, root } from "./wire.js";

/** kernel/inspect.ts has the whole of these. Props and states come as text. */
interface Instance {
  readonly id: string;
  readonly name: string;
  readonly doc?: string;
  readonly source?: string;
  readonly slot?: string;
  readonly props: string;
  readonly state: string;
  readonly html?: string;
  readonly waiting: readonly { function: string; file: string; line: number; variables: Record<string, string> }[];
  readonly timers: readonly { event: string }[];
  readonly topics: readonly string[];
  readonly children: readonly Instance[];
}

interface Report {
  readonly stack: readonly Instance[];
  readonly instances: Readonly<Record<string, Instance>>;
  readonly step: number;
  readonly history: readonly { step: number; page?: string }[];
  readonly lastEvent?: { id: string; event: string };
}

const STYLES = `
  :host { all: initial; font: 13px/1.45 ui-monospace, monospace; color: #e8eaf2; }
  button { font: inherit; color: inherit; background: #343b52; border: 0; border-radius: 4px; padding: 4px 9px; cursor: pointer; }
  button[aria-pressed="true"] { background: #7442d8; }
  .toggle { position: fixed; right: 10px; bottom: 10px; z-index: 2002; }
  aside { position: fixed; inset: auto 0 0; height: 38vh; overflow: auto; z-index: 2001; padding: 10px; background: #191d2b; }
  nav { display: flex; gap: 6px; margin-bottom: 8px; }
  ul { margin: 0; padding-left: 18px; } li { margin: 3px 0; } pre { margin: 0; white-space: pre-wrap; overflow-wrap: anywhere; }`;

function make(tag: string, attributes: Record<string, string>, ...children: (Node | string)[]): HTMLElement {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

function button(text: string, isPressed: boolean, act: () => void): HTMLElement {
  const element = make("button", { "aria-pressed": String(isPressed) }, text);
  element.addEventListener("click", () => (act(), void refresh()));
  return element;
}

let isOn = new URLSearchParams(location.search).get("halos") === "1";
let tab = "Tree";
let selected: string | undefined;

function treeOf(instances: readonly Instance[]): HTMLElement {
  const itemOf = ({ id, name, slot, children }: Instance): HTMLElement => {
    const pick = button(`${name} #${id}`, id === selected, () => ((selected = id), (tab = "Instance")));
    return make("li", {}, slot === undefined ? "" : `${slot}: `, pick, treeOf(children));
  };
  return make("ul", {}, ...instances.map(itemOf));
}

function detailsOf({ id, name, doc, source, props, state, timers, topics, waiting }: Instance): string {
  const frames = waiting.flatMap((frame) => [
    `  at ${frame.function} (${frame.file}:${frame.line})`,
    ...Object.entries(frame.variables).map(([variable, value]) => `      ${variable} = ${value}`),
  ]);
  const facts = { source, doc, props, state, timers: timers.map(({ event }) => event).join(), topics: topics.join() };
  const lines = Object.entries(facts).flatMap(([label, text]) => (text ? `${label}: ${text}` : []));
  return [`${name} #${id}`, ...lines, ...(frames.length > 0 ? ["waiting for its answer:", ...frames] : [])].join("\n");
}

function historyOf({ step, history, lastEvent }: Report): string {
  const steps = [...history, { step, page: "(now)" }].sort((a, b) => a.step - b.step);
  const last = lastEvent === undefined ? "none" : `${lastEvent.event} on #${lastEvent.id}`;
  return [`last event: ${last}`, ...steps.map((one) => `${one.step}  ${one.page ?? "(in the store)"}`)].join("\n");
}

function panelOf(report: Report): HTMLElement {
  const instance = report.instances[selected ?? ""] ?? report.stack.at(-1)!;
  const tabs: Record<string, () => HTMLElement> = {
    Tree: () => treeOf(report.stack),
    Instance: () => make("pre", {}, detailsOf(instance)),
    HTML: () => make("pre", {}, instance.html ?? "It is not showing."),
    History: () => make("pre", {}, historyOf(report)),
  };
  const names = Object.keys(tabs).map((name) => button(name, name === tab, () => (tab = name)));
  return make("aside", { "aria-label": "Halos" }, make("nav", {}, ...names), tabs[tab]!());
}

const sheet = (text: string): CSSStyleSheet => {
  const made = new CSSStyleSheet();
  made.replaceSync(text);
  return made;
};

const shadow = document.body.appendChild(make("div", { id: "segno-halos" })).attachShadow({ mode: "open" });
const outlines = sheet("");
shadow.adoptedStyleSheets = [sheet(STYLES)];
document.adoptedStyleSheets = [...document.adoptedStyleSheets, outlines];

async function refresh(): Promise<void> {
  const response = isOn ? await fetch(`?segno=${boot.id}&inspect`).catch(() => undefined) : undefined;
  const report = response?.ok ? ((await response.json()) as Report) : undefined;
  const toggle = button("Halos", isOn, () => (isOn = !isOn));
  toggle.className = "toggle";
  const focus = shadow.activeElement?.textContent;
  shadow.replaceChildren(toggle, ...(isOn && report ? [panelOf(report)] : []));
  [...shadow.querySelectorAll("button")].find((one) => one.textContent === focus)?.focus();
  const ruleOf = (id: string): string =>
    `#${id} { outline: ${id === selected ? "2px solid" : "1px dashed"} #7442d8; outline-offset: 2px; }`;
  outlines.replaceSync(isOn && report ? Object.keys(report.instances).map(ruleOf).join("") : "");
}

let pending: number | undefined;
new MutationObserver(() => {
  if (isOn) pending ??= setTimeout(() => ((pending = undefined), void refresh()), 300);
}).observe(root, { childList: true, subtree: true, characterData: true });
void refresh();
