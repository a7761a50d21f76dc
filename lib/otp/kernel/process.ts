// A process is a coroutine, a mailbox, and what it is waiting for. Whatever most processes lack lives in `Ties`.
import { Coroutine, currentEnv, TaskGroup, type TaskOwner, wait, withEnv } from "segno";
import { isThenable } from "../../shared/checks.js";
import { captureContext, type Context, recaptureContext, runIn } from "../../shared/context.js";
import { ExitError, isOrderly, reasonOf } from "../errors.js";
import { Exit } from "../messages.js";
import { Pid, retire } from "../pid.js";
import { report } from "../report.js";
import { addMessage, type Letter, type Mailbox } from "./mailbox.js";
import { commitPostponed } from "./postponed.js";
import { freeName } from "./registry.js";
import { schedule, type Task } from "./scheduler.js";
import { PromiseWait, START, TasksWait, type Wait } from "./waits.js";
import { notifyWatchers, type Watch, type Watched } from "./watches.js";

/** A fatal signal that has reached a process. */
interface Doom {
  readonly reason: unknown;
  /** The error that says where an explicit signal came from. Only an exit that has one is reported. */
  readonly cause: Error | undefined;
  /**
   * What the process does next: run its `finally` blocks, finish one that was running already, go on with them, or stop
   * with no more code run.
   */
  next: "unwind" | "finish" | "resume" | "vanish";
}

class Ties {
  name: string | undefined = undefined;
  trapsExits = false;
  /** Its supervisor, or the caller of `startLink`. A server that traps exits stops on a signal from this one. */
  parent: Pid | null = null;
  links: Set<Process> | null = null;
  /** The monitors that this process holds on others. */
  monitors: Set<{ cancel(): void }> | null = null;
  limit: { readonly size: number; readonly overflow: "drop" | "exit" } | null = null;
  doom: Doom | null = null;
  /** The async functions that it has called. */
  tasks: TaskGroup | null = null;
  /** Whether its body is over, and only their clean-up is left. */
  isEnding = false;
  /** The promise that hears how the process ends. A rejection stands in for the report. */
  owner: { resolve(result: unknown): void; reject(error: unknown): void } | null = null;
}

/** Every process that has not finished exiting, oldest first. */
export const processes = new Set<Process>();

/** The process whose code is running. */
export let running: Process | null = null;

/** That, or the process that called the async function which is running. */
export function actingProcess(): Process | null {
  const owner = running ?? TaskGroup.currentOwner;
  return owner instanceof Process ? owner : null;
}

const tasksOfRunning = (): TaskGroup | undefined =>
  running === null ? undefined : (running.ownTies().tasks ??= new TaskGroup(running));

const NO_BINDINGS = currentEnv();

const waitForPromise = (promise: unknown): Wait => new PromiseWait(promise);

export class Process implements Mailbox, Task, TaskOwner, Watched {
  readonly pid: Pid = new Pid(this);
  newestLetter: Letter | null = null;
  mailboxSize = 0;
  /** It suspends with a `Wait`. */
  coroutine: Coroutine;
  wait: Wait = START;
  /** A process that is `"receiving"` wakes for mail. One that is `"blocked"` is woken by its wait. */
  state: "ready" | "running" | "receiving" | "blocked" | "ending" | "exited" = "ready";
  nextReady: Task | null = null;
  watches: Watch | null = null;
  lastMessage: unknown = undefined;
  ties: Ties | null = null;
  /** The async context of its next step. No other process shares it. */
  context: Context = captureContext();

  constructor(body: () => unknown) {
    this.coroutine = new Coroutine<unknown, unknown>(body, waitForPromise, tasksOfRunning);
    processes.add(this);
    schedule(this);
  }

  get name(): string | undefined {
    return this.ties?.name;
  }

  /** False from the moment of a fatal signal, though `finally` blocks may still be running. */
  get isAlive(): boolean {
    return this.state !== "exited" && (this.ties === null || (this.ties.doom === null && !this.ties.isEnding));
  }

  /** Whether a fatal signal has arrived that the process's code has not yet felt. */
  get mustStop(): boolean {
    const doom = this.ties?.doom;
    return !!doom && (doom.next === "unwind" || doom.next === "vanish");
  }

  cleanupFailed(error: unknown): void {
    if (!isOrderly(reasonOf(error))) report("cleanup", this, reasonOf(error), error);
  }

  ownTies(): Ties {
    return (this.ties ??= new Ties());
  }

  wake(): void {
    if (this.state !== "receiving" && this.state !== "blocked") return;
    this.state = "ready";
    schedule(this);
  }

  /** Adds a message that no mailbox limit applies to. */
  deliver(message: unknown): void {
    addMessage(this, message);
    if (this.state === "receiving") this.wake();
  }

  /** Adds a message if there is room, and says whether there was. */
  offer(message: unknown): boolean {
    const limit = this.ties?.limit;
    if (limit && this.mailboxSize >= limit.size) {
      if (limit.overflow === "exit") this.#condemn("mailbox_full", new ExitError("mailbox_full"));
      return false;
    }
    this.deliver(message);
    return true;
  }

  link(other: Process): void {
    if (other === this) return;
    (this.ownTies().links ??= new Set()).add(other);
    (other.ownTies().links ??= new Set()).add(this);
  }

  unlink(other: Process): void {
    this.ties?.links?.delete(other);
    other.ties?.links?.delete(this);
  }

  /** Takes an exit signal that can be trapped. */
  signal(from: Pid, reason: unknown, cause?: Error): void {
    if (this.ties?.trapsExits) this.deliver(new Exit(from, reason));
    else if (reason !== "normal") this.#condemn(reason, cause);
  }

  /** Ends the process with `"killed"`, and runs no more of its code. */
  kill(cause?: Error): void {
    if (this.state === "exited") return;
    this.ownTies().doom = { reason: "killed", cause, next: "vanish" };
    if (this.state !== "running") this.#exit("killed", cause, cause !== undefined);
  }

  #condemn(reason: unknown, cause: Error | undefined): void {
    if (!this.isAlive) return;
    this.ownTies().doom = { reason, cause, next: "unwind" };
    freeName(this);
    if (this.state !== "running") this.#awaitCleanup();
    if (this.mustStop) this.wake();
  }

  /** A `finally` that the process is suspended in goes on to its end, and the signal takes effect there. */
  #awaitCleanup(): void {
    const doom = this.ties?.doom;
    if (doom?.next === "unwind" || doom?.next === "finish")
      doom.next = this.coroutine.deferCancel(undefined) ? "finish" : "unwind";
  }

  step(): void {
    if (this.state !== "exited") this.context.runInAsyncScope(this.#run, this);
  }

  #run(): void {
    let outcome: unknown;
    this.state = "running";
    running = this; // oxlint-disable-line no-this-alias
    try {
      outcome = this.mustStop ? this.#unwind() : this.wait.resume(this);
      if (this.coroutine.state === "done" && this.isAlive && isThenable(outcome)) outcome = this.#outlive(outcome);
    } catch (error) {
      this.#pause();
      return this.#end(reasonOf(error), error);
    }
    this.#pause();
    if (this.coroutine.state === "done" || this.ties?.doom?.next === "vanish") {
      if (this.isAlive) this.ties?.owner?.resolve(outcome);
      return this.#end("normal", undefined);
    }
    this.wait = outcome as Wait;
    this.state = "blocked";
    this.#awaitCleanup();
    if (this.mustStop) this.wake();
    else this.wait.begin(this);
  }

  #pause(): void {
    running = null;
    // So that its own `enterWith` lasts, as it would across an `await`.
    this.context = recaptureContext(this.context);
  }

  #unwind(): unknown {
    this.ties!.doom!.next = "resume";
    this.wait.abandon();
    const tasks = this.ties!.tasks;
    return !tasks || tasks.isEmpty ? this.coroutine.cancel(undefined) : new TasksWait(tasks.cancel(this.coroutine));
  }

  /** A body that returns a promise has not finished. Waiting for it here keeps a rejection inside the process. */
  #outlive(promise: PromiseLike<unknown>): unknown {
    this.coroutine = new Coroutine<unknown, unknown>(wait, waitForPromise);
    return this.coroutine.resume(promise);
  }

  /** The body is over. A fatal signal has the last word on the reason. */
  #end(reason: unknown, thrown: unknown): void {
    const { doom, tasks } = this.ties ?? {};
    if (tasks?.isEmpty === false && doom?.next !== "vanish") return this.#endTasks(tasks, reason, thrown);
    if (!doom) return this.#exit(reason, thrown, true);
    if (!isOrderly(reason) && reason !== doom.reason) report("cleanup", this, reason, thrown);
    this.#exit(doom.reason, doom.cause, doom.cause !== undefined);
  }

  /** Nobody hears of the exit until its async functions have cleaned up. Only a kill can cut that short. */
  #endTasks(tasks: TaskGroup, reason: unknown, thrown: unknown): void {
    this.ties!.isEnding = true;
    this.state = "ending";
    freeName(this);
    void tasks.cancel().then(() => this.state === "exited" || this.#end(reason, thrown));
  }

  /** Nothing here runs another process's code, so exits spread through the run queue and never down the stack. */
  #exit(reason: unknown, cause: unknown, isNews: boolean): void {
    const { pid, ties } = this;
    this.state = "exited";
    this.wait.abandon();
    ties?.tasks?.kill();
    processes.delete(this);
    retire(pid);
    freeName(this);
    for (const monitor of ties?.monitors ?? []) monitor.cancel();
    commitPostponed();
    notifyWatchers(this, reason, cause);
    for (const other of ties?.links ?? []) {
      other.unlink(this);
      other.signal(pid, reason);
    }
    if (ties?.owner) ties.owner.reject(ties.doom === null ? cause : new ExitError(reason));
    else if (isNews && !isOrderly(reason)) this.#reportExit(reason, cause);
  }

  /** A kill gets here on the killer's stack. The logger must not see the killer's context, bindings or process. */
  #reportExit(reason: unknown, cause: unknown): void {
    const killer = running;
    running = null;
    try {
      runIn(this.context, () => withEnv(NO_BINDINGS, () => report("exit", this, reason, cause)));
    } finally {
      running = killer;
    }
  }
}
