// Turns elements into HTML.
import { webError } from "../errors.js";
import { NONE } from "../kernel/data.js";
import { Action, isBack } from "./action.js";
import { attribute } from "./attributes.js";
import { type Binding, type Controls, domEventOf } from "./controls.js";
import { type Child, Element, Hole, Markup } from "./element.js";
import { escapeHtml, toWord } from "./escape.js";
import { remembered } from "./remembered.js";
import { Script } from "./script.js";

type Props = Element["props"];

const VOID = new Set("area base br col embed hr img input link meta source track wbr".split(" "));
const CONTROLS = new Set(["input", "select", "textarea", "button"]);

/** Only SVG has capitals. HTML would take `sCript` for a script, whose text is not escaped as other text is. */
const isTag = (tag: string): boolean =>
  /^[a-z][a-z\d-]*$/.test(tag) || (/^[a-z][a-zA-Z]*$/.test(tag) && !/^(script|style)$/i.test(tag));

interface Tag {
  readonly name: string;
  readonly start: string;
  /** A void element has none. */
  readonly end: string | undefined;
  readonly isControl: boolean;
}

const tagOf = remembered((name): Tag => {
  if (!isTag(name)) throw webError("BAD_VIEW", `${JSON.stringify(name)} is not a tag's name.`);
  return { name, start: `<${name}`, end: VOID.has(name) ? undefined : `</${name}>`, isControl: CONTROLS.has(name) };
});

const eventOf = remembered(domEventOf);

/** Whether an attribute such as `disabled` is written. A browser heeds it then, even if its value is `""` or 0. */
const isPresent = (value: unknown): boolean => value !== undefined && value !== null && value !== false;

/** HTML with holes: `slots[n]` stands between `texts[n]` and `texts[n + 1]`. */
export interface Template {
  readonly texts: readonly string[];
  readonly slots: readonly string[];
}

/** The text among `child`, unescaped. */
function textIn(child: unknown): string {
  if (Array.isArray(child)) return child.map(textIn).join("");
  return typeof child === "string" || typeof child === "number" ? String(child) : "";
}

class Writer {
  readonly #controls: Controls | undefined;
  readonly #texts: string[] = [];
  readonly #slots: string[] = [];
  #text = "";
  /** The binding of the `select` that is being written. */
  #select: Binding | undefined;
  /** Whether this is inside a disabled `fieldset` or `optgroup`. */
  #isDisabled = false;
  /** Whether this is inside a form that would send a file's name in place of the file. */
  #dropsFiles = false;

  constructor(controls: Controls | undefined) {
    this.#controls = controls;
  }

  finish(): Template {
    if (this.#slots.length === 0) return { texts: [this.#text], slots: NONE };
    return { texts: [...this.#texts, this.#text], slots: this.#slots };
  }

  child(child: unknown): void {
    if (typeof child === "string") this.#text += escapeHtml(child);
    else if (child instanceof Element) this.element(child);
    else if (typeof child === "number" || typeof child === "bigint") this.#text += child;
    else if (child === null || child === undefined || typeof child === "boolean") return;
    else if (child instanceof Markup) this.#text += child.html;
    else if (child instanceof Hole) this.#hole(child.slot);
    else if (Array.isArray(child)) for (const item of child) this.child(item);
    else if (typeof child === "object" && Symbol.iterator in child)
      for (const item of child as Iterable<unknown>) this.child(item);
    else {
      const what =
        child instanceof Promise ? "a promise. Load data in a handler or in start" : "an object or a function";
      throw webError("BAD_VIEW", `A view cannot show ${what}. Give it text, a number, elements or a slot.`);
    }
  }

  element({ tag, props }: Element, id?: string): void {
    if (tag === undefined) return this.child(props["children"]);
    const known = tagOf(tag);
    if (isBack(props["onClick"]) && !this.#needControls().owner.canGoBack) props = { ...props, disabled: true };
    if (known.isControl) props = this.#control(tag, props);
    else if (tag === "option" && this.#select !== undefined) props = this.#option(this.#select, props);
    this.#open(known, props, id);
    if (known.end === undefined) return;

    const wasDisabled = this.#isDisabled;
    if ((tag === "fieldset" || tag === "optgroup") && isPresent(props["disabled"])) this.#isDisabled = true;
    if (tag === "form") this.#dropsFiles = props["enctype"] !== "multipart/form-data";
    this.#content(tag, props["children"]);
    if (tag === "form") this.#dropsFiles = false;
    this.#isDisabled = wasDisabled;
    if (tag === "select") this.#select = undefined;
    this.#text += known.end;
  }

  #open(tag: Tag, props: Props, id: string | undefined): void {
    // In a form, a button with an action of its own must not submit as well.
    let text = tag.name === "button" && props["type"] === undefined && "onClick" in props ? ' type="button"' : "";
    for (const name in props) {
      const value = props[name];
      if (name === "key") id ??= this.#idFor(value, props);
      else if (name !== "children") text += this.#attribute(tag, name, value, props);
    }
    this.#text += (id === undefined ? tag.start : `${tag.start} id="${id}"`) + text + ">";
  }

  #idFor(key: unknown, props: Props): string | undefined {
    if (key === undefined || props["id"] !== undefined) return undefined;
    return `${this.#controls?.owner.id ?? "key"}-${toWord(key as string)}`;
  }

  #attribute(tag: Tag, name: string, value: unknown, props: Props): string {
    const event = value instanceof Action ? eventOf(name) : undefined;
    if (event === undefined) return attribute(name, value);
    const isDisabled = isPresent(props["disabled"]) || (this.#isDisabled && tag.isControl);
    return isDisabled ? "" : this.#needControls().offer(tag.name, event, value as Action);
  }

  #content(tag: string, children: unknown): void {
    if (tag === "style" && !(children instanceof Markup)) this.#text += textIn(children).replaceAll("<", "\\3c ");
    else if (tag !== "script") {
      // The parser drops the first line break of these.
      if (tag === "textarea" || tag === "pre") this.#text += "\n";
      this.child(children);
    } else if (children instanceof Script) this.#text += scriptText(children);
    else if (children !== undefined) throw webError("BAD_VIEW", "A script element takes js`…` as its only child.");
  }

  #isEnabled(props: Props): boolean {
    return !this.#isDisabled && !isPresent(props["disabled"]);
  }

  #control(tag: string, props: Props): Props {
    const { name, type } = props;
    const isEnabled = this.#isEnabled(props);
    if (props["bind"] !== undefined)
      return this.#bound(tag, props, isEnabled && !isPresent(props["readonly"] ?? props["readOnly"]));
    if (type === "file" && this.#dropsFiles)
      throw webError("BAD_VIEW", 'A form with a file input needs enctype="multipart/form-data". Add that.');
    if (typeof name === "string" && isEnabled) this.#controls?.field(name, type === "file");
    return props;
  }

  #bound(tag: string, { bind, ...props }: Record<string, unknown>, isEditable: boolean): Props {
    const { type, multiple } = props;
    if (type === "password" || type === "file") {
      const message = `A ${type} input cannot be bound, because its value would be kept in the history.`;
      throw webError("BAD_VIEW", `${message} Give it a name, and read it from the submitted form.`);
    }
    const controls = this.#needControls();
    const before = controls.bindings?.size ?? 0;
    const [signal, binding] = controls.bind(bind, isEditable);
    const { value } = binding;
    if (type === "checkbox" && typeof value !== "boolean")
      throw webError("BAD_VIEW", `A checkbox is bound to a boolean, and ${String(bind)} holds none.`);
    if (isEditable && (type === "checkbox" || multiple)) this.#text += `<input type="hidden" name="${signal}">`;
    // An id lets a morph find the control again when its neighbours change.
    if (controls.bindings!.size > before) props["key"] ??= signal;
    Object.assign(props, { name: signal, "data-bind": signal, "data-preserve-attr": "value checked" });

    if (tag === "textarea") props["children"] = String(value);
    else if (tag === "select") (this.#select = binding).choices ??= new Set();
    else if (type === "checkbox") Object.assign(props, { checked: value, value: undefined });
    else if (type !== "radio") props["value"] = String(value);
    else {
      props["checked"] = String(value) === String(props["value"]);
      binding.choices ??= new Set();
      if (isEditable) binding.choices.add(String(props["value"]));
    }
    return props;
  }

  #option({ value, choices }: Binding, props: Props): Props {
    const own = String(props["value"] ?? textIn(props["children"]));
    if (this.#isEnabled(props)) choices!.add(own);
    return { ...props, value: own, selected: typeof value === "object" ? value.includes(own) : String(value) === own };
  }

  #hole(slot: string): void {
    this.#needControls();
    if (this.#slots.includes(slot)) throw webError("BAD_VIEW", `The slot "${slot}" is shown twice. Show it once.`);
    this.#texts.push(this.#text);
    this.#slots.push(slot);
    this.#text = "";
  }

  #needControls(): Controls {
    if (this.#controls !== undefined) return this.#controls;
    throw webError("BAD_VIEW", "Actions, bindings and slots work only in what a component's render returns.");
  }
}

/** A script's text, which cannot end its own element. */
export const scriptText = ({ code }: Script): string => code.replace(/<(?=\/script|!--)/gi, "\\x3c");

/** A view, under one element that has its instance's id. */
export function writeView(view: Child, controls: Controls): Template {
  const writer = new Writer(controls);
  const isRoot = view instanceof Element && view.tag !== undefined && !view.props["id"] && !view.props["bind"];
  const root = isRoot ? view : new Element("div", { style: "display:contents", children: view });
  writer.element(root, controls.owner.id);
  return writer.finish();
}

/** Markup outside any view. */
export function writeHtml(child: Child): string {
  const writer = new Writer(undefined);
  writer.child(child);
  return writer.finish().texts[0]!;
}
