import { steadyClock, type Timer } from "../../shared/clock.js";
import { badArgument, expectCount, expectDuration, expectKeys } from "../../shared/checks.js";
import { runClean } from "../../shared/context.js";
import { expectName } from "../checks.js";
import { engineClosed, signalsUndelivered, unknownFlow } from "../errors.js";
import { expectFlow, type Flow } from "../flow.js";
import * as commands from "../ledger/commands.js";
import { Journal, method } from "../ledger/journal.js";
import type { HistoryEntry } from "../ledger/types.js";
import type { InputAnd, StartOptions } from "../operators.js";
import { encode } from "../values.js";
import { type EngineOptions, type Settings, settingsOf } from "./options.js";
import { check, type CheckReport, filterOf, infoOf, type ListOptions, type RunInfo } from "./reports.js";
import { Results } from "./results.js";
import { Worker } from "./worker.js";

declare const output: unique symbol;

/** A run's id: a string, which tells `result` the type of the flow's result. */
export type RunId<Output = unknown> = string & { readonly [output]?: Output };

const DEFAULT_GRACE = 2000;

/** How often leases are renewed in their lifetime, so that two renewals in a row may fail. */
const SWEEPS_PER_LEASE = 3;

/** Opens a store, and goes on with the runs of `flows` that it holds. The engine keeps Node running until it is closed. */
export async function openEngine(options: EngineOptions): Promise<Engine> {
  const settings = settingsOf(options);
  // Its timers and connections serve every run, whichever request opens it.
  return runClean(async () => Engine.open(await Journal.open(await options.store), settings));
}

/** Starts and steers the runs of one store. A call that has resolved is durable. */
export class Engine {
  readonly #journal: Journal;
  readonly #settings: Settings;
  readonly #worker: Worker;
  readonly #results: Results;
  #sweeper: Timer | undefined;
  #closing: Promise<void> | undefined;
  #isDrained = false;

  private constructor(journal: Journal, settings: Settings) {
    this.#journal = journal;
    this.#settings = settings;
    this.#worker = new Worker(journal, settings);
    this.#results = new Results(journal, settings);
  }

  /** @internal */
  static async open(journal: Journal, settings: Settings): Promise<Engine> {
    const engine = new Engine(journal, settings);
    const worker = engine.#worker;
    // A listener is called by whoever wrote the run, and the worker goes on to take the runs of others.
    journal.listen({
      written(run) {
        runClean(() => worker.observe(run));
        engine.#results.observe(run);
      },
      roused(flows) {
        if (flows.some((flow) => settings.flows.has(flow))) void runClean(() => worker.look());
      },
    });
    try {
      await journal.ledger.attend(worker.flows, {
        lease: settings.lease,
        changed: (id) => engine.#refresh(id),
        due: (wakeAt) => worker.expect(wakeAt),
        failed: settings.report,
      });
      await worker.open();
    } catch (error) {
      await engine.close();
      throw error;
    }
    engine.#sweepLater();
    return engine;
  }

  /** Stores a new run and gives its id. If `id` names a run that exists, it gives that, and starts nothing. */
  start<Input, Output>(
    flow: Flow<Input, Output>,
    ...rest: InputAnd<NoInfer<Input>, StartOptions>
  ): Promise<RunId<Output>>;
  async start(flow: Flow, input?: unknown, options: StartOptions = {}): Promise<string> {
    expectFlow("start", flow);
    if (!this.#settings.flows.has(flow.name)) throw unknownFlow(flow.name);
    const id = newId("start", options);
    await this.#for("start", id).write(
      commands.start,
      { id, flow: flow.name, deployment: this.#worker.deployment },
      runClean(() => encode({ input })),
      this.#settings.now(),
    );
    return id;
  }

  /** Sends a run a copy of `value`, or `true` if there is none. It is kept until the run calls `waitFor(name)`. */
  async signal(id: string, name: string, value: unknown = true): Promise<void> {
    expectName("signal", "the signal's name", name);
    const journal = this.#for("signal", id);
    const payload = runClean(() => encode({ value }));
    await journal.write(commands.signal, id, name, payload, this.#settings.now());
  }

  /** Waits for a run to end, and gives its result or throws its error. It also throws if the run is cancelled or parked. */
  async result<Output = unknown>(id: RunId<Output>): Promise<Output> {
    this.#for("result", id);
    return (await this.#results.of(id)) as Output;
  }

  /** Where a run stands now. */
  async status(id: string): Promise<RunInfo> {
    return infoOf(commands.existing(await this.#for("status", id).read(method("get"), id), id));
  }

  /** Runs, in the order that they were started. */
  async list(options: ListOptions = {}): Promise<RunInfo[]> {
    return (await this.#open().read(commands.list, filterOf(options))).map(infoOf);
  }

  /** A run's latest checkpoints, oldest first. */
  async history(id: string): Promise<HistoryEntry[]> {
    return this.#for("history", id).read(commands.historyOf, id);
  }

  /** The snapshot at a checkpoint, or the latest, for `describe` and `outline` of `segno/snapshot`. */
  async snapshot(id: string, at?: number | HistoryEntry): Promise<Uint8Array> {
    const seq = at === undefined ? at : seqOf("snapshot", at);
    return Uint8Array.from(await this.#for("snapshot", id).read(commands.snapshotOf, id, seq));
  }

  /** Puts a run, ended or not, back to a checkpoint. Steps from there on run again with new keys. Nothing is undone. */
  async rewind(id: string, to: number | HistoryEntry): Promise<void> {
    const { history, now } = this.#settings;
    await this.#for("rewind", id).write(commands.rewind, id, seqOf("rewind", to), history, now());
  }

  /** Starts a new run from a checkpoint of another, or from its latest, and gives the new id. The other is untouched. */
  async fork<Output = unknown>(
    id: RunId<Output>,
    from?: number | HistoryEntry,
    options: { readonly id?: string } = {},
  ): Promise<RunId<Output>> {
    const [seq, copy] = [from === undefined ? from : seqOf("fork", from), newId("fork", options)];
    await this.#for("fork", id).write(commands.fork, id, seq, copy, this.#settings.now());
    return copy;
  }

  /**
   * Makes a run leave what it waits for and run its `finally` blocks; `result` tells when they are done. With `force`, it
   * ends at once and none of its code runs. Gives false if the run had ended.
   */
  async cancel(id: string, options: { readonly force?: boolean } = {}): Promise<boolean> {
    expectKeys("cancel", options, ["force"]);
    const { force = false } = options;
    if (typeof force !== "boolean") throw badArgument("cancel", "force to be true or false", force);
    const run = await this.#for("cancel", id).write(commands.cancel, id, force, this.#settings.now());
    if (run?.undelivered.length) this.#settings.report(signalsUndelivered(run));
    return run !== undefined;
  }

  /** Deletes a run that has ended, with its history. Its id is then free. */
  async remove(id: string): Promise<void> {
    await this.#for("remove", id).write(commands.remove, id);
  }

  /** Loads the snapshot of every run that has not ended against this engine's flows. It resumes and changes none. */
  async check(): Promise<CheckReport> {
    return runClean(() => check(this.#open(), this.#settings));
  }

  /**
   * Stops, and hands its runs back to the store. Steps in flight get `grace` milliseconds to end, 2,000 by default; any
   * that take longer are aborted, and repeat in the next engine.
   */
  async close(options: { readonly grace?: number } = {}): Promise<void> {
    expectKeys("close", options, ["grace"]);
    const { grace = DEFAULT_GRACE } = options;
    expectDuration("close", "grace", grace);
    return (this.#closing ??= runClean(() => this.#shutDown(grace)));
  }

  async #shutDown(grace: number): Promise<void> {
    await this.#worker.close(grace);
    this.#isDrained = true;
    this.#sweeper?.cancel();
    this.#journal.ledger.hurry?.();
    await this.#journal.settle();
    this.#results.close();
    await this.#worker.withdraw();
    await this.#journal.close();
  }

  /** The steps that end during a shutdown may still use the engine. */
  #open(): Journal {
    if (this.#isDrained) throw engineClosed();
    return this.#journal;
  }

  #for(operator: string, id: string): Journal {
    expectName(operator, "the run's id", id);
    return this.#open();
  }

  /** Catches up with other processes: on one run, or on everything. */
  async #refresh(id?: string): Promise<void> {
    const [worker, results] = [this.#worker, this.#results];
    if (this.#isDrained) return;
    // A busy worker may never be done with looking.
    if (id === undefined) void worker.look();
    try {
      if (id === undefined) await Promise.all([worker.refresh(), results.refresh()]);
      else await Promise.all([worker.holds(id) && worker.refresh([id]), results.awaits(id) && results.refresh([id])]);
    } catch (error) {
      if (!this.#isDrained) this.#settings.report(error);
    }
  }

  /** The sweep renews leases, and finds whatever no notice told of. It keeps real time, whatever the engine's clock. */
  #sweepLater(): void {
    this.#sweeper = steadyClock.after(this.#settings.lease / SWEEPS_PER_LEASE, async () => {
      await this.#worker.renewLeases().catch(this.#settings.report);
      if (!this.#isDrained) this.#sweepLater();
      await this.#refresh();
    });
  }
}

function newId(operator: string, options: StartOptions): string {
  expectKeys(operator, options, ["id"]);
  const { id = crypto.randomUUID() } = options;
  expectName(operator, "the id", id);
  return id;
}

function seqOf(operator: string, checkpoint: number | HistoryEntry): number {
  const seq = typeof checkpoint === "object" ? (checkpoint?.seq ?? checkpoint) : checkpoint;
  expectCount(operator, "an entry of history(id), or its seq,", seq, 0);
  return seq;
}
