/** Up to this many items, looking at each is quicker than keeping an index. */
export const FEW = 12;

function indexOf<T extends { readonly id: string }>(items: readonly T[]): Map<string, T> {
  const index = new Map<string, T>();
  for (const item of items) index.set(item.id, item);
  return index;
}

/** Items in order, to be found by their ids. Each event copies one, and a short list copies far faster than a `Map`. */
export class Roster<T extends { readonly id: string }> {
  readonly #items: T[];
  #index: Map<string, T> | undefined;

  /** It takes `items` for its own. */
  constructor(items: T[]) {
    this.#items = items;
  }

  get all(): readonly T[] {
    return this.#items;
  }

  get(id: string): T | undefined {
    const items = this.#items;
    if (items.length > FEW) return (this.#index ??= indexOf(items)).get(id);
    for (const item of items) if (item.id === id) return item;
    return undefined;
  }

  copy(): Roster<T> {
    return new Roster(this.#items.slice());
  }

  add(item: T): void {
    this.#items.push(item);
    this.#index?.set(item.id, item);
  }

  /** Puts `next` in the place of `old`, which has the same id. */
  swap(old: T, next: T): void {
    this.#items[this.#items.indexOf(old)] = next;
    this.#index?.set(next.id, next);
  }

  delete(id: string): void {
    const items = this.#items;
    const item = this.get(id);
    if (item === items.at(-1)) items.pop();
    else if (item !== undefined) items.splice(items.indexOf(item), 1);
    this.#index?.delete(id);
  }
}
