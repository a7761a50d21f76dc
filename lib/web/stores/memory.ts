// Conversations as they are, with nothing turned into bytes.
import { dueOf, hasSameTopics, type Page, topicsOf } from "../kernel/page.js";
import type { Conversation } from "../kernel/conversation.js";
import type { Entry, Head, Shelf } from "./shelf.js";

interface Kept {
  readonly head: Head;
  conversation: Conversation;
  touched: number;
}

export class MemoryShelf implements Shelf {
  readonly #kept = new Map<string, Kept>();
  /** For each topic, how many instances of each conversation subscribe. */
  readonly #topics = new Map<string, Map<string, number>>();

  async add(head: Head, conversation: Conversation): Promise<void> {
    this.#kept.set(head.id, { head, conversation, touched: head.created });
    this.#subscribe(conversation);
  }

  find(id: string): Head | undefined {
    return this.#kept.get(id)?.head;
  }

  read(id: string): Entry | undefined {
    return this.#kept.get(id);
  }

  lock(id: string): Entry | undefined {
    return this.read(id);
  }

  unlock(): void {}

  save(old: Conversation, { conversation, touched }: Entry): void {
    if (conversation.ending !== undefined) return this.drop(old.id);
    const kept = this.#kept.get(old.id)!;
    kept.conversation = conversation;
    kept.touched = touched;
    if (hasSameTopics(old.page, conversation.page)) return;
    this.#unsubscribe(old);
    this.#subscribe(conversation);
  }

  drop(id: string): void {
    const kept = this.#kept.get(id);
    if (kept !== undefined) this.#unsubscribe(kept.conversation);
    this.#kept.delete(id);
  }

  async recall(id: string, step: number): Promise<Page> {
    const { pages, first } = this.#kept.get(id)!.conversation.history;
    return pages[step - first]!;
  }

  async touch(ids: readonly string[], touched: number): Promise<void> {
    for (const id of ids) {
      const kept = this.#kept.get(id);
      if (kept !== undefined) kept.touched = touched;
    }
  }

  async count(): Promise<number> {
    return this.#kept.size;
  }

  async list(before: number): Promise<(Head & { touched: number })[]> {
    const old = [...this.#kept.values()].filter(({ touched }) => touched < before);
    return old.map(({ head, touched }) => ({ ...head, touched }));
  }

  async subscribers(topic: string): Promise<{ id: string; instances: number }[]> {
    return Array.from(this.#topics.get(topic) ?? [], ([id, instances]) => ({ id, instances }));
  }

  async due(time: number): Promise<{ id: string; due: number }[]> {
    const all = Array.from(this.#kept, ([id, kept]) => ({ id, due: dueOf(kept.conversation.page) ?? Infinity }));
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
