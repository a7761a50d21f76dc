import { jsx } from "../jsx-runtime/index.js";
import type { Child, Element } from "./element.js";

/** Makes an element without JSX. Compilers call it too, for a tag whose `key` follows a spread. */
export function createElement(
  type: string | ((props: never) => Child),
  props?: Readonly<Record<string, unknown>> | null,
  ...children: Child[]
): Element {
  const { key, ...rest }: Record<string, unknown> = props ?? {};
  if (children.length > 0) rest["children"] = children.length === 1 ? children[0] : children;
  return jsx(type, rest, key as string | undefined);
}
