// The open event streams of one server. Each gets every version in order, or else the whole page.
import { runClean } from "../../shared/context.js";
import { nextTurn } from "../../shared/turns.js";
import type { Conversation } from "../kernel/conversation.js";
import type { Batch, Neighbours } from "../stores/shelf.js";
import type { Settings } from "./options.js";
import { redraw, stepTo } from "./sse.js";

const encoder = new TextEncoder();
const HEARTBEAT = encoder.encode(":\n\n");
/** Each is a write to a socket. Thousands in a row would hold up every event for a large part of a second. */
const BEATS_AT_ONCE = 8;

const BY_BYTES = { highWaterMark: 0, size: (chunk: Uint8Array) => chunk.length };

interface Stream {
  readonly id: string;
  /** What our own client calls itself. */
  readonly tab: string | undefined;
  readonly controller: ReadableStreamDefaultController<Uint8Array>;
  /** The version that its browser has, or will have once it has read what was sent. */
  version: number;
  /** The newest version that is known to exist. */
  newest: number;
  isCatchingUp: boolean;
}

export class Streams implements Neighbours {
  readonly #open = new Map<string, Stream[]>();
  readonly #settings: Settings;
  readonly #read: (id: string) => Promise<Conversation | undefined>;

  constructor(settings: Settings, read: (id: string) => Promise<Conversation | undefined>) {
    this.#settings = settings;
    this.#read = read;
  }

  get ids(): string[] {
    return [...this.#open.keys()];
  }

  isWatching(id: string): boolean {
    return this.#open.has(id);
  }

  /** A stream for a browser that has `version`. */
  open(id: string, tab: string | undefined, version: number): ReadableStream<Uint8Array> {
    let stream: Stream;
    return new ReadableStream<Uint8Array>(
      {
        start: (controller) => {
          stream = { id, tab, controller, version, newest: 0, isCatchingUp: false };
          const others = this.#open.get(id) ?? [];
          this.#open.set(id, [...others, stream]);
          if (others.length >= this.#settings.limits.streams) this.#close(others[0]!);
          void this.#catchUp(stream);
        },
        cancel: () => void this.#forget(stream),
      },
      BY_BYTES,
    );
  }

  /** Sends a batch on. The tab that caused it gets it in the response to its request instead. */
  onBatch({ id, version, text, isLast }: Batch, tab?: string): void {
    let bytes: Uint8Array | undefined;
    for (const stream of this.#open.get(id) ?? []) {
      stream.newest = Math.max(stream.newest, version);
      if (tab !== undefined && stream.tab === tab) stream.version = Math.max(stream.version, version);
      else if (stream.version === version - 1 || isLast) {
        stream.version = version;
        this.#write(stream, (bytes ??= encoder.encode(text + stepTo(version))));
      } else if (stream.version < version && !stream.isCatchingUp) void runClean(() => this.#catchUp(stream));
      if (isLast) this.#close(stream);
    }
  }

  versions(): Map<string, number> {
    return new Map(Array.from(this.#open, ([id, streams]) => [id, Math.min(...streams.map(({ version }) => version))]));
  }

  onVersion(id: string, version: number): void {
    for (const stream of this.#open.get(id) ?? [])
      if (stream.version < version && !stream.isCatchingUp) void runClean(() => this.#catchUp(stream));
  }

  /** Browsers open their streams again, and are then brought up to date. */
  onGap(): void {
    for (const id of this.ids) this.close(id);
  }

  close(id: string): void {
    for (const stream of this.#open.get(id) ?? []) this.#close(stream);
  }

  /** Keeps proxies from closing quiet streams, and finds those whose other end has gone. */
  async beat(): Promise<void> {
    const all = [...this.#open.values()].flat();
    for (const [index, stream] of all.entries()) {
      this.#write(stream, HEARTBEAT);
      if (index % BEATS_AT_ONCE === BEATS_AT_ONCE - 1) await new Promise<void>((resolve) => nextTurn(resolve));
    }
  }

  async #catchUp(stream: Stream): Promise<void> {
    stream.isCatchingUp = true;
    try {
      do {
        const conversation = await this.#read(stream.id);
        if (conversation === undefined) return this.#close(stream);
        const isBehind = stream.version < conversation.version;
        stream.version = Math.max(stream.version, conversation.version);
        this.#write(stream, encoder.encode(isBehind ? redraw(conversation) : stepTo(conversation.version)));
      } while (stream.version < stream.newest);
    } catch (error) {
      this.#settings.report(error, stream.id);
      this.#close(stream);
    } finally {
      stream.isCatchingUp = false;
    }
  }

  #write(stream: Stream, bytes: Uint8Array): void {
    if (!this.#open.get(stream.id)?.includes(stream)) return;
    const backlog = -stream.controller.desiredSize!;
    if (backlog <= this.#settings.limits.backlog) return stream.controller.enqueue(bytes);
    // An error, unlike a close, lets go of what is queued and drops the connection.
    this.#forget(stream);
    stream.controller.error(
      Object.assign(new Error("The reader is too slow."), { code: "ERR_STREAM_PREMATURE_CLOSE" }),
    );
  }

  #close(stream: Stream): void {
    if (this.#forget(stream)) stream.controller.close();
  }

  /** Gives whether it was still open. The lists are never changed in place, so a loop over one is safe. */
  #forget(stream: Stream): boolean {
    const streams = this.#open.get(stream.id) ?? [];
    const others = streams.filter((other) => other !== stream);
    if (others.length > 0) this.#open.set(stream.id, others);
    else this.#open.delete(stream.id);
    return others.length < streams.length;
  }
}
