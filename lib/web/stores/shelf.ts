// Where a server keeps its conversations.
import type { Conversation } from "../kernel/conversation.js";
import type { Page } from "../kernel/page.js";
import type { Soon } from "../kernel/soon.js";

/** What never changes about a conversation. */
export interface Head {
  readonly id: string;
  /** The cookie that may reach it. */
  readonly owner: string;
  /** The path of its page within the app, and the query that it began with. */
  readonly path: string;
  readonly query: string;
  readonly created: number;
}

export interface Entry {
  readonly conversation: Conversation;
  /** When its user last did something. */
  readonly touched: number;
}

/** The SSE events that take a browser from the version before to this one. */
export interface Batch {
  readonly id: string;
  readonly version: number;
  readonly text: string;
  readonly isLast: boolean;
}

/** What other servers do. */
export interface Neighbours {
  /** Whether this server has a stream for the conversation. */
  isWatching(id: string): boolean;
  /** The conversations that it has streams for, each with the oldest version that one of those shows. */
  versions(): Map<string, number>;
  onBatch(batch: Batch): void;
  /** The conversation has reached this version, or with `Infinity` has ended, and no batch will tell of it. */
  onVersion(id: string, version: number): void;
  /** Batches may have been missed. */
  onGap(): void;
}

/** What an event needs of it is `Soon`, so that an event in memory makes no promise. */
export interface Shelf {
  add(head: Head, conversation: Conversation): Promise<void>;
  find(id: string): Soon<Head | undefined>;
  /** The newest version. Like `lock`, it throws `SEGNO_SNAPSHOT_MISMATCH` if that does not fit the code. */
  read(id: string): Soon<Entry | undefined>;
  /** Like `read`, and keeps other servers from it until `save` or `unlock`. Call `unlock` in any case. */
  lock(id: string): Soon<Entry | undefined>;
  unlock(id: string): Soon<void>;
  /** Stores the version after `old`, or drops a conversation that has ended, and passes `batch` to other servers. */
  save(old: Conversation, entry: Entry, batch: Batch): Soon<void>;
  /** Drops a conversation, whatever it holds. */
  drop(id: string): Soon<void>;
  recall(id: string, step: number): Promise<Page>;
  touch(ids: readonly string[], now: number): Promise<void>;

  count(): Promise<number>;
  /** Those that were last touched before `before`. */
  list(before: number): Promise<(Head & { readonly touched: number })[]>;
  /** The conversations that subscribe to `topic`, and with how many instances. */
  subscribers(topic: string): Promise<{ id: string; instances: number }[]>;
  /** The conversations with a timer that is due by `time`. */
  due(time: number): Promise<{ id: string; due: number }[]>;
  /** Lets go of what has not been used since the last call. */
  tidy(): Promise<void>;
  close(): Promise<void>;
}
