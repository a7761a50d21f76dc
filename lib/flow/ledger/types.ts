// The one interface behind the three stores. A store keeps rows, and knows none of the rules.
//
// The rules, in commands.ts and progress.ts, are compiled functions over `Tables`. So the same code runs straight through
// in a SQLite transaction, which must not yield, and waits at each statement on PostgreSQL.

/**
 * `running`: an engine has it, or it is ready for one. `waiting`: for a time, a signal, a child or a step's next try.
 * `parked`: the code does not fit its snapshot, or it holds a value that cannot be stored.
 */
export type RunStatus = "running" | "waiting" | "parked" | "completed" | "failed" | "cancelled";

export const OPEN: readonly RunStatus[] = ["running", "waiting", "parked"];
export const ENDED: readonly RunStatus[] = ["completed", "failed", "cancelled"];

/** Something that a run waits for. */
export interface Wait {
  readonly kind: "step" | "sleep" | "signal" | "child";
  /** The name of the step, the signal or the child's flow. */
  readonly name?: string;
  /** When the sleep ends, the wait for the signal times out, or the step is tried again. */
  readonly until?: number;
  /** The child's id. */
  readonly id?: string;
  /** For a step that has failed: the number of its next attempt, and the message of the last. */
  readonly attempt?: number;
  readonly error?: string;
}

/** One end of a parent's wait for a child: the other run, and the topic that the child's outcome is posted under. */
export interface Link {
  readonly id: string;
  readonly topic: string;
}

export interface Run {
  readonly id: string;
  readonly flow: string;
  readonly status: RunStatus;
  /** The start of its idempotency keys. A rewind changes it. */
  readonly nonce: string;
  readonly parent: string | null;
  /** Its checkpoints are those from `oldest` to `seq`. */
  readonly seq: number;
  readonly oldest: number;
  readonly waitingFor: readonly Wait[];
  readonly children: readonly Link[];
  readonly watchers: readonly Link[];
  /** How many messages it has been sent. */
  readonly mail: number;
  readonly cancelling: boolean;
  /** The engine that holds it. */
  readonly owner: string | null;
  /** Grows whenever the run is taken. A write that brings an older one is refused. */
  readonly fence: number;
  /** How many engines have died or stalled while they held it, since its last checkpoint. */
  readonly crashes: number;
  /** When an engine should take it. While one holds it, this is the end of the lease. */
  readonly wakeAt: number | null;
  /** An `Outcome`, once it has ended. */
  readonly outcome: Uint8Array | null;
  readonly error: string | null;
  readonly createdAt: number;
  readonly updatedAt: number;
}

/** A point at which a run was stored, and that it can be rewound to or forked from. */
export interface HistoryEntry {
  /** Counts from 0, the start. A fork counts on from the checkpoint that it was made of. */
  readonly seq: number;
  readonly at: number;
  /** What brought the run here, in words. */
  readonly event: string;
  /** What it did next. Going back here does these again. */
  readonly waitingFor: readonly Wait[];
  /** The snapshot's size. */
  readonly bytes: number;
}

export interface Checkpoint extends Omit<HistoryEntry, "bytes"> {
  readonly snapshot: Uint8Array;
}

/** A signal, or the outcome of a child or a step, that a run has not taken yet. */
export interface Message {
  readonly seq: number;
  readonly topic: string;
  readonly at: number;
  /** An `Outcome`. */
  readonly payload: Uint8Array;
}

export const signalTopic = (name: string): string => `signal ${name}`;

export interface Filter {
  readonly ids?: readonly string[];
  readonly statuses?: readonly RunStatus[];
  readonly flow?: string;
  readonly after?: string;
  readonly limit?: number;
}

export interface Tables {
  get(id: string): Run | undefined;
  /** Like `get`, and no other transaction can change the run until this one ends. */
  lock(id: string): Run | undefined;
  /** In the order that they were made. Outcomes may be left out. */
  find(filter: Filter): Run[];
  /** Gives false if the id is taken. */
  insert(run: Run): boolean;
  update(run: Run): void;
  /** With its checkpoints and messages. */
  remove(id: string): void;

  /** The first `wakeAt` of each flow's runs. */
  earliest(flows: readonly string[], except: readonly string[]): { flow: string; wakeAt: number | null }[];
  /** Locks the runs that have been due the longest, and passes over any that are locked. */
  due(flow: string, now: number, except: readonly string[], limit: number): Run[];
  renew(ids: readonly string[], owner: string, wakeAt: number): void;
  /** Makes these flows' parked runs due. */
  unpark(flows: readonly string[], now: number): void;

  checkpoint(id: string, seq: number): Checkpoint | undefined;
  history(id: string): HistoryEntry[];
  addCheckpoint(id: string, checkpoint: Checkpoint): void;
  /** From `from`, up to but not including `to`. */
  dropCheckpoints(id: string, from: number, to: number): void;

  /** The oldest first. */
  messages(id: string, topics: readonly string[], limit: number): Message[];
  addMessage(id: string, message: Message): void;
  dropMessage(id: string, seq: number): void;
}

/** What a store tells an engine of other processes' writes. */
export interface Observer {
  /** This run has changed, or with no id, any may have. */
  changed(id?: string): void;
  /** A run is due. It resolves when the engine has taken what it can. */
  due(): Promise<void>;
  failed(error: unknown): void;
}

export interface Ledger {
  /** `body` only reads. */
  read<T>(body: (tables: Tables) => T): Promise<T>;
  /** Resolves once the writes are durable. `body` may run more than once, and throws only before its first write. */
  write<T>(body: (tables: Tables) => T): Promise<T>;
  /**
   * A quicker way to do what most saves do: add a checkpoint to a run that stays held, and keep those from `oldest` on.
   * It gives undefined, and changes nothing, unless `run` has the stored `fence` and `seq`.
   */
  advance?(run: Run, checkpoint: Checkpoint, oldest: number): Promise<Pick<Run, "cancelling" | "mail"> | undefined>;
  /** Joins the store as an engine that runs `flows`, which may be none. */
  attend(flows: readonly string[], observer: Observer): Promise<void>;
  close(): Promise<void>;
}
