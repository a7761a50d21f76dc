// What JSX makes. It is all plain data, so it can be a prop, and be saved with a conversation.
import { registerClass } from "segno";
import { expectText } from "../errors.js";

/** A tag with its attributes and children. A fragment has no tag. */
export class Element {
  readonly tag: string | undefined;
  readonly props: Readonly<Record<string, unknown>>;

  constructor(tag: string | undefined, props: Readonly<Record<string, unknown>>) {
    this.tag = tag;
    this.props = props;
  }
}

/** Markup that is written as it is, as `unsafeHtml` makes it. */
export class Markup {
  readonly html: string;

  constructor(html: string) {
    this.html = html;
  }
}

/** Where a view shows one of its slots. */
export class Hole {
  readonly slot: string;

  constructor(slot: string) {
    this.slot = slot;
  }
}

/** Anything that a view can show. `null`, `undefined` and booleans show nothing. */
export type Child = Element | Markup | Hole | string | number | bigint | boolean | null | undefined | Iterable<Child>;

/** Puts `html` in a view without escaping it. Never give it text that a user wrote. */
export function unsafeHtml(html: string): Markup {
  return new Markup(expectText("unsafeHtml", "the markup", html));
}

registerClass(Element, "segno/web.Element");
registerClass(Markup, "segno/web.Markup");
