// `segno/web/jsx-runtime`: what compilers call for JSX when `jsxImportSource` is "segno/web".
import { webError } from "../errors.js";
import { shallowCopy } from "../kernel/data.js";
import type { Ref } from "../kernel/ref.js";
import type { Action } from "../view/action.js";
import { type Child, Element as HtmlElement } from "../view/element.js";

type Key = string | number;
type Maybe<T> = T | false | null | undefined;

function withKey(props: object, key: Key): Record<string, unknown> {
  const keyed = shallowCopy(props);
  keyed["key"] = key;
  return keyed;
}

/** Groups children without an element around them. */
export function Fragment({ children }: { children?: Child }): HtmlElement {
  return new HtmlElement(undefined, { children });
}

/** Makes an element. A function is called at once: it is a piece of a view, and has no state. */
export function jsx(type: string | ((props: never) => Child), props: Record<string, unknown>, key?: Key): HtmlElement {
  if (typeof type === "string") return new HtmlElement(type, key === undefined ? props : withKey(props, key));
  if (typeof type !== "function") {
    const remedy = "To show a component, embed it in a slot or call it.";
    throw webError("BAD_VIEW", `A JSX tag must be an element's name or a function. ${remedy}`);
  }
  const made = type(props as never);
  if (!(made instanceof HtmlElement)) return Fragment({ children: made });
  return key === undefined ? made : new HtmlElement(made.tag, withKey(made.props, key));
}

/** What compilers call for an element with several children. */
export const jsxs = jsx;
/** What compilers call in development. */
export const jsxDEV = jsx;

/** Attributes have their HTML names. Those that are not listed take text, a number or a boolean. */
interface Attributes {
  children?: Child | object;
  class?: Maybe<string | readonly Maybe<string>[]>;
  style?: Maybe<string | Readonly<Record<string, Maybe<string | number>>>>;
  /** Keeps a control and a place in the state equal. */
  bind?: Ref<string> | Ref<number> | Ref<boolean> | Ref<readonly string[]> | undefined;
  /** Gives the element an id within its view, so that it keeps its focus when a list changes. */
  key?: Key;
  [event: `on${Capitalize<string>}`]: Maybe<Action>;
  [name: string]: unknown;
}

/** The types that TypeScript checks JSX against. */
export declare namespace JSX {
  type Element = HtmlElement;
  type ElementType = string | ((props: never) => Child);
  interface ElementChildrenAttribute {
    children: unknown;
  }
  interface IntrinsicAttributes {
    key?: Key;
  }
  interface IntrinsicElements {
    [tag: string]: Attributes;
  }
}
