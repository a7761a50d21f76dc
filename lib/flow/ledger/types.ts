// The one interface behind the three stores. A store keeps rows, and knows none of the rules.
//
// The rules, in commands.ts and progress.ts, are compiled functions over `Tables`. So the same code runs straight through
// in a SQLite transaction, which must not yield, and waits at each statement on PostgreSQL.
import type { Part } from "../parts/format.js";

/**
 * `running`: an engine has it, or it is ready for one. `waiting`: for a time, a signal, a child or a step's next try.
 * `parked`: the code does not fit its snapshot, has a mistake, or holds a value that cannot be stored.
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

/** Signals with one name that a run had not taken when it ended. */
export interface Undelivered {
  readonly name: string;
  readonly count: number;
}

export interface Run {
  readonly id: string;
  readonly flow: string;
  readonly status: RunStatus;
  /** The start of its idempotency keys. A rewind changes it. */
  readonly nonce: string;
  readonly parent: string | null;
  /** Its checkpoints are those from `oldest` to `seq`. Checkpoint 0 stays too, out of sight, as it holds the input. */
  readonly seq: number;
  readonly oldest: number;
  /** The latest checkpoint whose snapshot is in parts, or 0. */
  readonly lastSplit: number;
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
  /** The number of the deployment that wrote its last checkpoint, or 0. */
  readonly deployment: number;
  /** The deployments that could not go on from that checkpoint, and the one that it was left to for that reason. */
  readonly misfits: readonly number[];
  readonly leftTo: number | null;
  /** When an engine should take it. While one holds it, this is the end of the lease. */
  readonly wakeAt: number | null;
  /** An `Outcome`, once it has ended. */
  readonly outcome: Uint8Array | null;
  readonly error: string | null;
  readonly undelivered: readonly Undelivered[];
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
  /** If it has a `size`, this is only the root of its parts. */
  readonly snapshot: Uint8Array;
  readonly size: number | null;
  /** The steps that the run has finished, as `engine/finished.ts` writes them. */
  readonly finished: string;
}

/** An engine that asks for runs. Whether a process lives is a matter of `realTime`, whatever the engine's clock. */
export interface Taker {
  readonly deployment: number;
  readonly realTime: number;
  /** The runs that it holds already. */
  readonly except: readonly string[];
}

/** When a flow next has a run for an engine. */
export interface Prospect {
  readonly flow: string;
  readonly wakeAt: number | null;
}

/** A signal, or the outcome of a child or a step, that a run has not taken yet. */
export interface Message {
  readonly seq: number;
  readonly topic: string;
  readonly at: number;
  /** An `Outcome`. */
  readonly payload: Uint8Array;
}

export const SIGNAL_PREFIX = "signal ";

export const signalTopic = (name: string): string => SIGNAL_PREFIX + name;

export interface Filter {
  readonly ids?: readonly string[];
  readonly statuses?: readonly RunStatus[];
  readonly flow?: string;
  readonly after?: string;
  readonly limit?: number;
  /** See `lockBriefly`. */
  readonly isBrief?: boolean;
}

/** See checkpoints.ts. */
export interface PartTables {
  /** The parts that a run holds at a checkpoint, and their ids. After a rewind, they may be more than it needs. */
  parts(run: string, seq: number): Part[];
  held(run: string, seq: number): string[];
  addParts(parts: readonly Part[]): void;
  /** From checkpoint `first`, up to but not including `end`. A hold that exists only gets the new `end`. */
  hold(run: string, ids: readonly string[], first: number, end: number | null): void;
  /** Drops the holds that end after `from` and by `to`. It spares those of checkpoint 0. */
  release(run: string, from: number, to: number): void;
  releaseAll(run: string): void;
}

export interface Tables extends PartTables {
  get(id: string): Run | undefined;
  /** Like `get`, and no other transaction can change the run until this one ends. */
  lock(id: string): Run | undefined;
  /** Like `lock`, but `waitingFor` and `children` may be empty if they are long. Then `update` leaves them as stored. */
  lockBriefly(id: string): Run | undefined;
  /** In the order that they were made. Outcomes may be left out. */
  find(filter: Filter): Run[];
  /** Gives false if the id is taken. */
  insert(run: Run): boolean;
  update(run: Run): void;
  /** With its checkpoints and messages. */
  remove(id: string): void;

  /** The number of the deployment with this name. A new name gets a higher one than any before. */
  deployment(name: string): number;
  /** Notes that an engine runs `flows`, and counts as alive until that real time. */
  attend(engine: string, deployment: number, flows: readonly string[], until: number): void;
  /** Forgets this engine, and all that are dead. */
  withdraw(engine: string, realTime: number): void;
  /** The deployments that have a live engine for `flow`. */
  live(flow: string, realTime: number): number[];

  /** This and `due` see only the runs that the taker may take: see `mayTake` in deployments.ts. */
  earliest(flows: readonly string[], taker: Taker): Prospect[];
  /** Locks the runs that have been due the longest, and passes over any that are locked. */
  due(flow: string, now: number, taker: Taker, limit: number): Run[];
  renew(ids: readonly string[], owner: string, wakeAt: number): void;
  /** Makes these flows' parked runs due, for any deployment to try again. The untried have no `misfits`. */
  unpark(flows: readonly string[], now: number, which: "all" | "untried"): void;

  checkpoint(id: string, seq: number): Checkpoint | undefined;
  /** From `oldest` on. */
  history(id: string): HistoryEntry[];
  addCheckpoint(id: string, checkpoint: Checkpoint): void;
  /** From `from`, up to but not including `to`. It spares checkpoint 0. */
  dropCheckpoints(id: string, from: number, to: number): void;

  /** The oldest first. */
  messages(id: string, topics: readonly string[], limit: number): Message[];
  /** How many messages there are under each topic that starts with `prefix`, the oldest first. */
  countMessages(id: string, prefix: string): { topic: string; count: number }[];
  addMessage(id: string, message: Message): void;
  dropMessage(id: string, seq: number): void;
}

/** What a store tells an engine of other processes' writes. */
export interface Observer {
  /** The engine's lease, which is the measure of how long a store may be silent. */
  readonly lease: number;
  /** This run has changed, or with no id, any may have. It resolves when the engine has caught up, and never rejects. */
  changed(id?: string): Promise<void>;
  /** A run of one of the engine's flows is due at this time. */
  due(wakeAt: number): void;
  failed(error: unknown): void;
}

export interface Ledger {
  /** `body` only reads. */
  read<T>(body: (tables: Tables) => T): Promise<T>;
  /** Resolves once the writes are durable. `body` may run more than once, and throws only before its first write. */
  write<T>(body: (tables: Tables) => T): Promise<T>;
  /**
   * A quicker way to do what most saves do: add a checkpoint to a run that stays held, and keep those from `oldest` on.
   * It changes nothing unless `run` has the stored `fence` and `seq`. If it gives undefined, save in the ordinary way.
   */
  advance?(
    run: Run,
    checkpoint: Checkpoint,
    oldest: number,
    deployment: number,
  ): Promise<Pick<Run, "cancelling" | "mail"> | undefined>;
  /** Tells the engines of other processes of a committed write, in a store where they do not see each by themselves. */
  announce?(run: Run): void;
  /** Has those engines look for runs of `flows`. */
  rouse?(flows: readonly string[]): void;
  /** From now on, calls fail rather than wait for a store that is stuck. */
  hurry?(): void;
  /** Joins the store as an engine that runs `flows`, which may be none. */
  attend(flows: readonly string[], observer: Observer): Promise<void>;
  close(): Promise<void>;
}
