import { childrenOf, isBranch, withChildren } from "./data.js";

/** A subtree, and the way to it. */
export interface Place {
  readonly value: unknown;
  readonly parent: Place | null;
  readonly index: number;
}

/** A copy of the whole tree that has `value` at `place`. */
export function replaceAt(place: Place, value: unknown): unknown {
  for (let { parent, index } = place; parent !== null; { parent, index } = parent) {
    const branch = parent.value as object;
    value = withChildren(branch, childrenOf(branch).with(index, value));
  }
  return value;
}

/**
 * The places of a tree, each before its children. A part that is shared has a place under each parent. Once the data
 * has shown a cycle, no object is entered a second time, since the paths through a graph are too many to walk.
 */
export class Subtrees implements IterableIterator<Place> {
  private readonly open: { readonly place: Place | null; readonly children: readonly unknown[]; next: number }[];
  private readonly isOpen = new Map<unknown, boolean>();
  private isCyclic = false;

  constructor(root: unknown) {
    this.open = [{ place: null, children: [root], next: 0 }];
  }

  [Symbol.iterator](): this {
    return this;
  }

  next(): IteratorResult<Place> {
    for (let top = this.open.at(-1); top !== undefined; top = this.open.at(-1)) {
      if (top.next === top.children.length) {
        if (top.place !== null) this.isOpen.set(top.place.value, false);
        this.open.pop();
        continue;
      }
      const place = { value: top.children[top.next], parent: top.place, index: top.next++ };
      const { value } = place;
      if (isBranch(value)) {
        if (this.isOpen.get(value)) this.isCyclic = true;
        if (this.isCyclic && this.isOpen.has(value)) continue;
        this.isOpen.set(value, true);
        this.open.push({ place, children: childrenOf(value), next: 0 });
      }
      return { done: false, value: place };
    }
    return { done: true, value: undefined };
  }
}
