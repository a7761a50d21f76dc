// What the browser must be told, to get from one screen to the next.
import { isSame } from "./data.js";
import { fillRoot, type Patch } from "./patches.js";
import { htmlOf, type Node, type Screen } from "./screen.js";

/** Each patch sends the smallest instance that holds a change. */
export function elementPatches(from: Screen, to: Screen): Patch[] {
  if (from.root?.id !== to.root?.id) return [fillRoot(htmlOf(to.root))];
  const patches: Patch[] = [];
  compare(from.root, to.root, patches);
  return patches;
}

function compare(old: Node | undefined, node: Node | undefined, patches: Patch[]): void {
  if (old === node || old === undefined || node === undefined) return;
  if (!hasSameOutside(old, node)) return void patches.push({ type: "elements", html: htmlOf(node) });
  for (let i = 0; i < node.children.length; i++) compare(old.children[i], node.children[i], patches);
}

/** Whether two views have the same text around the same instances. */
function hasSameOutside(old: Node, node: Node): boolean {
  const before = old.rendering.texts;
  const now = node.rendering.texts;
  const isSameText = before === now || (before.length === now.length && now.every((text, i) => text === before[i]));
  return isSameText && node.children.every((child, i) => child?.id === old.children[i]?.id);
}

/**
 * The signals whose values the browser does not have. It has those that it has just `sent`, and otherwise those of the
 * last screen, unless the user is typing: so what the server did not change is left alone.
 */
export function changedSignals(
  { bindings: before }: Screen,
  { bindings: now }: Screen,
  sent: ReadonlyMap<string, unknown> | "unknown" | undefined,
): Record<string, unknown> | undefined {
  if (before.size + now.size === 0) return undefined;
  let signals: Record<string, unknown> | undefined;
  for (const [signal, { value }] of now)
    if (sent === "unknown" || !isSame(sent?.get(signal) ?? before.get(signal)?.value, value))
      (signals ??= {})[signal] = value;
  for (const signal of before.keys()) if (!now.has(signal)) (signals ??= {})[signal] = null;
  return signals;
}
