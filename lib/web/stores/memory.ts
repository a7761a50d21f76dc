// Conversations as they are, with nothing turned into bytes.
import { dueOf, type Page, topicsOf } from "../kernel/page.js";
import type { Conversation } from "../kernel/conversation.js";
import type { Entry, Head, Shelf } from "./shelf.js";

export class MemoryShelf implements Shelf {
  readonly #kept = new Map<string, { readonly head: Head; entry: Entry }>();
  /** For each topic, how many instances of each conversation subscribe. */
  readonly #topics = new Map<string, Map<string, number>>();

  async add(head: Head, conversation: Conversation): Promise<void> {
    this.#kept.set(head.id, { head, entry: { conversation, touched: head.created } });
    this.#subscribe(conversation);
  }

  async find(id: string): Promise<Head | undefined> {
    return this.#kept.get(id)?.head;
  }

  async read(id: string): Promise<Entry | undefined> {
    return this.#kept.get(id)?.entry;
  }

  lock(id: string): Promise<Entry | undefined> {
    return this.read(id);
  }

  async unlock(): Promise<void> {}

  async save(old: Conversation, entry: Entry): Promise<void> {
    if (entry.conversation.ending !== undefined) return this.drop(old.id);
    this.#kept.get(old.id)!.entry = entry;
    this.#unsubscribe(old);
    this.#subscribe(entry.conversation);
  }

  async drop(id: string): Promise<void> {
    const kept = this.#kept.get(id);
    if (kept !== undefined) this.#unsubscribe(kept.entry.conversation);
    this.#kept.delete(id);
  }

  async recall(id: string, step: number): Promise<Page> {
    const { pages, first } = this.#kept.get(id)!.entry.conversation.history;
    return pages[step - first]!;
  }

  async touch(ids: readonly string[], touched: number): Promise<void> {
    for (const id of ids) {
      const kept = this.#kept.get(id);
      if (kept !== undefined) kept.entry = { ...kept.entry, touched };
    }
  }

  async count(): Promise<number> {
    return this.#kept.size;
  }

  async list(before: number): Promise<(Head & { touched: number })[]> {
    const old = [...this.#kept.values()].filter(({ entry }) => entry.touched < before);
    return old.map(({ head, entry: { touched } }) => ({ ...head, touched }));
  }

  async subscribers(topic: string): Promise<{ id: string; instances: number }[]> {
    return Array.from(this.#topics.get(topic) ?? [], ([id, instances]) => ({ id, instances }));
  }

  async due(time: number): Promise<{ id: string; due: number }[]> {
    const all = Array.from(this.#kept, ([id, { entry }]) => ({ id, due: dueOf(entry.conversation.page) ?? Infinity }));
    return all.filter(({ due }) => due <= time && due < Infinity);
  }

  async tidy(): Promise<void> {}

  async close(): Promise<void> {}

  #subscribe({ id, page }: Conversation): void {
    for (const [topic, instances] of topicsOf(page))
      this.#topics.set(topic, (this.#topics.get(topic) ?? new Map<string, number>()).set(id, instances));
  }

  #unsubscribe({ id, page }: Conversation): void {
    for (const topic of topicsOf(page).keys()) {
      const subscribers = this.#topics.get(topic)!;
      subscribers.delete(id);
      if (subscribers.size === 0) this.#topics.delete(topic);
    }
  }
}
