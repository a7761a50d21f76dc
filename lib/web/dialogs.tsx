// The four dialogs. Each is a form, so it works without JavaScript too.
import { badArgument } from "../shared/checks.js";
import { expectText } from "./errors.js";
import { call } from "./kernel/call.js";
import { component } from "./kernel/component.js";
import { answer } from "./kernel/effects.js";
import { type Action, BACK } from "./view/action.js";
import type { Child, Element } from "./view/element.js";

function Dialog({ id, text, children }: { id: string; text: Child; children: Child }): Element {
  return (
    <section class="segno-dialog" role="group" aria-labelledby={`${id}-text`}>
      <div class="segno-text" id={`${id}-text`}>
        {text}
      </div>
      {children}
    </section>
  );
}

function Button({ action, isMain, children }: { action: Action; isMain?: boolean; children: Child }): Element {
  return (
    <form onSubmit={action}>
      <button class={isMain && "primary"} autofocus={isMain}>
        {children}
      </button>
    </form>
  );
}

interface Question {
  readonly text: Child;
  readonly yes: string;
  readonly no: string;
}

const confirmDialog = component({
  name: "segno/confirm",
  init: (_props: Question) => ({}),
  handle: { yes: () => answer(true), no: () => answer(false) },
  render: ({ id, props, on }) => (
    <Dialog id={id} text={props.text}>
      <div class="segno-buttons">
        <Button action={on("yes")} isMain>
          {props.yes}
        </Button>
        <Button action={on("no")}>{props.no}</Button>
      </div>
    </Dialog>
  ),
});

const promptDialog = component({
  name: "segno/prompt",
  init: (props: { text: Child; initial: string }) => ({ text: props.initial }),
  handle: { ok: ({ state }) => answer(state.text), cancel: () => answer() },
  render: ({ id, props, ref, on }) => (
    <Dialog id={id} text={props.text}>
      <form id={`${id}-form`} onSubmit={on("ok")}>
        <input bind={ref.at("text")} aria-labelledby={`${id}-text`} autocomplete="off" autofocus />
      </form>
      <div class="segno-buttons">
        <button class="primary" form={`${id}-form`}>
          OK
        </button>
        <Button action={on("cancel")}>Cancel</Button>
      </div>
    </Dialog>
  ),
});

const chooseDialog = component({
  name: "segno/choose",
  init: (_props: { text: Child; labels: Child[] }) => ({}),
  handle: { pick: (_self, index: number) => answer(index), cancel: () => answer() },
  render: ({ id, props, on }) => (
    <Dialog id={id} text={props.text}>
      <div class="segno-options">
        {props.labels.map((label, index) => (
          <Button action={on("pick", index)}>{label}</Button>
        ))}
      </div>
      <div class="segno-buttons">
        <Button action={on("cancel")}>Cancel</Button>
      </div>
    </Dialog>
  ),
});

const informDialog = component({
  name: "segno/inform",
  init: (_props: { text: Child }) => ({}),
  handle: { ok: () => answer() },
  render: ({ id, props, on }) => (
    <Dialog id={id} text={props.text}>
      <div class="segno-buttons">
        <Button action={on("ok")} isMain>
          OK
        </Button>
      </div>
    </Dialog>
  ),
});

/** Asks a question, and returns whether the user said yes. */
export function confirm(question: Child, labels: { yes?: string; no?: string } = {}): boolean {
  "use cps";
  return call(confirmDialog, { text: question, yes: labels.yes ?? "Yes", no: labels.no ?? "No" });
}

/** Asks for a line of text. It returns `undefined` if the user cancels. */
export function prompt(label: Child, initial = ""): string | undefined {
  "use cps";
  return call(promptDialog, { text: label, initial: expectText("prompt", "the initial text", initial) });
}

/** Lets the user pick one of `options`, and returns that very value. It returns `undefined` if the user cancels. */
export function choose<const T>(
  options: readonly T[],
  caption: Child = "Choose one",
  labelOf: (option: T) => Child = String,
): T | undefined {
  "use cps";
  if (!Array.isArray(options)) throw badArgument("choose", "an array of options", options);
  // Stored conversations hold this frame.
  const index = call(chooseDialog, { text: caption, labels: options.map((option: T) => labelOf(option)) });
  return index === undefined ? undefined : options[index];
}

/** Shows a message, and returns when the user has seen it. */
export function inform(message: Child): void {
  "use cps";
  return call(informDialog, { text: message });
}

/** A button that does what the browser's Back does. It is disabled while there is nothing to go back to. */
export function BackButton({ children = "Back", ...attributes }: { children?: Child; class?: string }): Element {
  return (
    <button {...attributes} onClick={BACK}>
      {children}
    </button>
  );
}
