// `datastar-patch-elements`, on idiomorph.
import { Idiomorph } from "idiomorph";
import type { Arguments } from "./wire.js";

const nonce = document.querySelector<HTMLScriptElement>("script[nonce]")?.nonce;

/** The property that holds what the user did to a control, and whether the server has left its default as it was. */
function liveStateOf(old: Node, next: Node): [property: string, isUnchanged: boolean] | undefined {
  if (old instanceof HTMLOptionElement && next instanceof HTMLOptionElement)
    return ["selected", old.defaultSelected === next.defaultSelected && old.value === next.value];
  if (old instanceof HTMLDetailsElement) return ["open", true];
  if (old instanceof HTMLInputElement && (old.type === "checkbox" || old.type === "radio"))
    return ["checked", old.defaultChecked === (next as HTMLInputElement).defaultChecked];
  if (!(old instanceof HTMLInputElement || old instanceof HTMLTextAreaElement)) return undefined;
  // A bound control gets its value from its signal alone.
  return ["value", old.hasAttribute("data-bind") || old.defaultValue === (next as HTMLInputElement).defaultValue];
}

/** Idiomorph would reset every control. As in Datastar, one keeps what the user did unless the server has changed it. */
function morph(target: Element, content: DocumentFragment, morphStyle: "outerHTML" | "innerHTML"): void {
  const spared = new Map<Node, string>();
  function beforeNodeMorphed(old: Node, next: Node): boolean {
    const [property, isUnchanged] = liveStateOf(old, next) ?? [];
    if (isUnchanged) spared.set(old, property!);
    return true;
  }
  const beforeAttributeUpdated = (name: string, element: Element): boolean => spared.get(element) !== name;
  void Idiomorph.morph(target, [...content.childNodes], {
    morphStyle,
    callbacks: { beforeNodeMorphed, beforeAttributeUpdated },
  });
}

/** A script that the parser made does not run. One made here does, and passes the page's policy. */
function runnable(script: HTMLScriptElement): HTMLScriptElement {
  return Object.assign(document.createElement("script"), { nonce, text: script.text });
}

function place(target: Element, content: DocumentFragment, mode: string): void {
  if (mode === "remove") target.remove();
  else if (mode === "replace") target.replaceWith(content);
  else if (mode === "outer" || mode === "inner") morph(target, content, `${mode}HTML`);
  else target[mode as "prepend" | "append" | "before" | "after"](content);
}

export function patchElements({ elements = "", selector, mode = "outer" }: Arguments): void {
  const template = document.createElement("template");
  template.innerHTML = elements;
  const content = document.importNode(template.content, true);
  const first = content.firstElementChild;
  if (first instanceof HTMLScriptElement && first.dataset["effect"] === "el.remove()")
    return document.body.appendChild(runnable(first)).remove();

  if (selector !== undefined) {
    for (const target of document.querySelectorAll(selector))
      place(target, content.cloneNode(true) as DocumentFragment, mode);
    return;
  }
  for (const element of Array.from(content.children)) {
    const target = document.getElementById(element.id);
    if (target === null) continue;
    const alone = new DocumentFragment();
    alone.append(inNamespaceOf(target, element));
    place(target, alone, mode);
  }
}

/** A view may be a part of a drawing. On its own it was parsed as HTML, which would show nothing there. */
function inNamespaceOf(target: Element, element: Element): Element {
  if (target.namespaceURI === element.namespaceURI) return element;
  const holder = target.parentElement!.cloneNode() as Element;
  holder.innerHTML = element.outerHTML;
  return holder.firstElementChild!;
}
