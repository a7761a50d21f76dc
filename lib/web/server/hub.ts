// Runs conversations: one turn at a time for each, saved before anyone hears of it. Then come its timers and errands.
//
// A turn and its errands stay in the async context of the request that caused them. Messages, timers and endings come
// from no request of the conversation's user, so each gets a clean one.
import { SegnoError } from "segno";
import type { Timer } from "../../shared/clock.js";
import { runClean } from "../../shared/context.js";
import { nextTurn, passTurn } from "../../shared/turns.js";
import { webError } from "../errors.js";
import type { Embedding } from "../kernel/component.js";
import { advance, begin, type Change, type Conversation, type Input } from "../kernel/conversation.js";
import { dueOf, type Host } from "../kernel/page.js";
import { andThen, lastly, orElse, type Soon } from "../kernel/soon.js";
import type { Errand } from "../kernel/turn.js";
import type { Batch, Entry, Head, Shelf } from "../stores/shelf.js";
import { Lines } from "./lines.js";
import type { Settings } from "./options.js";
import { misfit, Refusal } from "./refusal.js";
import { textOf } from "./sse.js";
import type { Streams } from "./streams.js";

/** What became of an input. It has no batch if it changed nothing. */
export interface Applied {
  readonly conversation: Conversation;
  readonly batch?: Batch;
  readonly patches?: Change["patches"];
}

interface Source {
  /** Whether a user did it, which keeps the conversation from expiring. */
  readonly isUser?: boolean;
  readonly tab?: string | undefined;
  /** Leaves alone a conversation that was touched since. */
  readonly idleSince?: number;
}

export const isMisfit = (error: unknown): boolean =>
  error instanceof SegnoError && /^SEGNO_SNAPSHOT_(?!LIMIT)/.test(error.code);

export class Hub {
  readonly shelf: Shelf;
  readonly streams: Streams;
  readonly #settings: Settings;
  readonly #host: Host;
  readonly #lines: Lines;
  readonly #alarms = new Map<string, { readonly due: number; readonly timer: Timer }>();
  /** Conversations that this code cannot load. Their timers and messages are left for code that can. */
  readonly #misfits = new Set<string>();
  readonly #background = new Set<Promise<unknown>>();
  #lastPublish: Promise<unknown> = Promise.resolve();
  #starting = 0;
  #isClosed = false;

  constructor(settings: Settings, host: Host, shelf: Shelf, streams: Streams) {
    this.#settings = settings;
    this.#host = host;
    this.#lines = new Lines(settings.limits.queue);
    this.shelf = shelf;
    this.streams = streams;
  }

  async start(head: Head, root: Embedding): Promise<Change> {
    this.expectOpen();
    const ahead = this.#starting++;
    try {
      if ((await this.shelf.count()) + ahead >= this.#settings.limits.conversations)
        throw new Refusal(503, "The server is full. Try again in a few minutes.");
      const change = await begin(head.id, root, this.#host);
      if (change.conversation.ending === undefined) await this.shelf.add(head, change.conversation);
      this.#follow(change);
      return change;
    } finally {
      this.#starting--;
    }
  }

  /** Gives undefined if there is no such conversation. */
  apply(id: string, input: Input, source: Source = {}): Soon<Applied | undefined> {
    this.expectOpen();
    return this.#lines.inTurn(id, source.isUser ?? false, () =>
      lastly(
        () => andThen(this.#load(id, "lock"), (entry) => entry && this.#advance(entry, input, source)),
        () => this.shelf.unlock(id),
      ),
    );
  }

  async read(id: string): Promise<Conversation | undefined> {
    return (await this.#load(id, "read"))?.conversation;
  }

  /** Resolves, to the number of subscribers, once the message is in line for each. Messages keep their order. */
  publish(topic: string, message: unknown): Promise<number> {
    this.expectOpen();
    const published = this.#lastPublish.then(async () => {
      const subscribers = await this.shelf.subscribers(topic);
      for (const { id } of subscribers) runClean(() => this.#tell(id, { kind: "message", topic, message }));
      return subscribers.reduce((sum, { instances }) => sum + instances, 0);
    });
    this.#lastPublish = published.catch(() => {});
    return published;
  }

  /** Ends a conversation, even if its stop hooks fail or it cannot be loaded. Gives whether there was one. */
  end(id: string, idleSince?: number): Promise<boolean> {
    return runClean(() => this.#end(id, idleSince));
  }

  async #end(id: string, idleSince: number | undefined): Promise<boolean> {
    try {
      return (await this.apply(id, { kind: "end" }, { idleSince })) !== undefined;
    } catch (error) {
      if (this.#isClosed || (error instanceof SegnoError && error.code === "SEGNO_STORE_FAILED")) throw error;
      if (!(error instanceof Refusal)) this.#settings.report(error, id);
      await this.#lines.inTurn(id, false, () => this.shelf.drop(id));
      this.#misfits.delete(id);
      this.arm(id, undefined);
      this.streams.close(id);
      return true;
    }
  }

  /** Sees to it that a conversation's next timer fires at `due`. */
  arm(id: string, due: number | undefined): void {
    const old = this.#alarms.get(id);
    if (old?.due === due) return;
    old?.timer.cancel();
    this.#alarms.delete(id);
    if (due === undefined || this.#isClosed || this.#misfits.has(id)) return;
    const ring = (): void => (this.#alarms.delete(id), runClean(() => this.#tell(id, { kind: "timer" })));
    const { clock } = this.#settings;
    const timer = runClean(() => clock.after(Math.max(due - clock.now(), 0), ring, { keepAlive: false }));
    this.#alarms.set(id, { due, timer });
  }

  /** Another server may have taken a misfit on to a page that this code can load, so each gets another try. */
  tidy(): Promise<void> {
    this.#misfits.clear();
    return this.shelf.tidy();
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }

  isBusy(id: string): boolean {
    return this.#lines.isBusy(id);
  }

  /** Work that nobody waits for. Its error is reported, and closing waits for it. */
  inBackground(work: () => Promise<unknown>, id?: string): void {
    if (this.#isClosed) return;
    const running: Promise<unknown> = work()
      .catch((error: unknown) => this.#isClosed || this.#settings.report(error, id))
      .finally(() => this.#background.delete(running));
    this.#background.add(running);
  }

  /** Takes no more input, and lets the turns that have begun or are in line finish. */
  async close(): Promise<void> {
    // What the last events have published is still delivered.
    await passTurn();
    await this.#lastPublish;
    this.#isClosed = true;
    for (const id of Array.from(this.#alarms.keys())) this.arm(id, undefined);
    await this.#lines.drain();
    await Promise.all(this.#background);
    this.streams.onGap();
    await this.shelf.close();
  }

  expectOpen(): void {
    if (this.#isClosed) throw webError("CLOSED", "This app has been closed. Make another with createApp.");
  }

  #advance({ conversation: old, touched }: Entry, input: Input, source: Source): Soon<Applied> {
    const isSpared = touched >= (source.idleSince ?? Infinity);
    return andThen(isSpared ? undefined : advance(old, input, this.#host), (change) => {
      if (change !== undefined)
        return this.#commit(old, change, source.isUser ? this.#host.now() : touched, source.tab);
      this.arm(old.id, dueOf(old.page));
      return { conversation: old };
    });
  }

  #commit(old: Conversation, change: Change, touched: number, tab: string | undefined): Soon<Applied> {
    const { conversation, patches } = change;
    const { id, version, ending } = conversation;
    const batch = { id, version, text: textOf(change), isLast: ending !== undefined };
    return andThen(this.shelf.save(old, { conversation, touched }, batch), () => {
      this.streams.onBatch(batch, tab);
      this.#follow(change);
      return { conversation, batch, patches };
    });
  }

  #load(id: string, how: "read" | "lock"): Soon<Entry | undefined> {
    return orElse(
      () => this.shelf[how](id),
      (error) => this.#failToLoad(id, error),
    );
  }

  #failToLoad(id: string, error: unknown): never {
    if (!isMisfit(error)) throw error;
    if (!this.#misfits.has(id)) this.#settings.report(error, id);
    this.#misfits.add(id);
    throw misfit(error);
  }

  #tell(id: string, input: Input): void {
    if (this.#misfits.has(id)) return;
    const deliver = async (): Promise<void> => {
      try {
        await this.apply(id, input);
      } catch (error) {
        if (error instanceof Refusal) return;
        // A timer whose handler fails would fail for ever. One that the store has failed is found again by the next poll.
        if (input.kind === "timer" && (error as SegnoError)?.code !== "SEGNO_STORE_FAILED")
          await this.apply(id, { kind: "timer", hasFailed: true });
        throw error;
      }
    };
    this.inBackground(deliver, id);
  }

  #follow({ conversation: { id, page }, errands }: Change): void {
    this.arm(id, dueOf(page));
    // In a later turn of the event loop, so that handlers which publish to each other cannot starve it.
    if (errands.length > 0) nextTurn(() => errands.forEach((errand) => this.#run(id, errand)));
  }

  #run(id: string, errand: Errand): void {
    if (errand.kind === "publish") return this.inBackground(async () => this.publish(errand.topic, errand.message), id);
    const { task, event } = errand;
    // Closing does not wait for a task: it may take any time.
    new Promise((resolve) => resolve(task())).then(
      (value) => event !== undefined && this.#tell(id, { kind: "result", id: errand.id, event, value }),
      (error: unknown) => this.#settings.report(error, id),
    );
  }
}
