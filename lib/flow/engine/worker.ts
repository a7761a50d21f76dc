// The part of an engine that takes due runs from the store, and holds them while they have work to do.
import { realClock, steadyClock, type Timer } from "../../shared/clock.js";
import { runClean } from "../../shared/context.js";
import { runPutOff } from "../errors.js";
import { claim, type Lease } from "../ledger/claims.js";
import { join, leave } from "../ledger/deployments.js";
import { type Journal, method } from "../ledger/journal.js";
import type { Run } from "../ledger/types.js";
import type { Settings } from "./options.js";
import { Tenure } from "./tenure.js";

/** When to look again if the runs that were due are locked by another engine's transaction. */
const CONTENTION_DELAY = 25;

const RENEWALS_PER_UNPARKING = 10;

export class Worker {
  /** The flows that it runs. */
  readonly flows: readonly string[];
  readonly id = crypto.randomUUID();
  /** The number of its deployment. A client has 0. */
  deployment = 0;
  readonly #journal: Journal;
  readonly #settings: Settings;
  readonly #tenures = new Map<string, Tenure>();
  #state: "new" | "open" | "closed" = "new";
  /** The one timer for all waiting runs. */
  #alarm: Timer | undefined;
  /** When the alarm rings, by the engine's clock. */
  #alarmAt = Infinity;
  #looking: Promise<void> | undefined;
  #mustLookAgain = false;
  #renewals = 0;

  constructor(journal: Journal, settings: Settings) {
    this.#journal = journal;
    this.#settings = settings;
    this.flows = settings.concurrency === 0 ? [] : [...settings.flows.keys()];
  }

  /** Makes itself known to the other engines, and starts taking runs. */
  async open(): Promise<void> {
    if (this.flows.length === 0) return;
    const { deployment, lease, now } = this.#settings;
    this.deployment = await this.#journal.write(join, this, deployment, realClock.now() + lease, now());
    this.#state = "open";
    void this.look();
  }

  holds(id: string): boolean {
    return this.#tenures.has(id);
  }

  /** Takes note of a run that was written in this process. */
  observe(run: Run): void {
    const tenure = this.#tenures.get(run.id);
    if (tenure !== undefined) tenure.observe(run);
    else if (run.owner === null && run.wakeAt !== null && this.#settings.flows.has(run.flow)) this.expect(run.wakeAt);
  }

  /** Takes note that a run is due at `wakeAt`. An alarm that rings before then will find it. */
  expect(wakeAt: number): void {
    const isCovered = this.#looking === undefined && this.#alarmAt <= wakeAt && this.#alarmAt > this.#settings.now();
    if (!isCovered) void this.look();
  }

  /** Reads what other processes have done to runs that it holds. */
  async refresh(ids = [...this.#tenures.keys()]): Promise<void> {
    if (ids.length === 0) return;
    const tenures = new Map(ids.map((id) => [id, this.#tenures.get(id)]));
    for (const run of await this.#journal.read(method("find"), { ids, isBrief: true }))
      tenures.get(run.id)?.observe(run);
  }

  /** Keeps its runs, and its place among the living. */
  async renewLeases(): Promise<void> {
    if (this.deployment === 0) return;
    const [journal, held, { wakeAt }] = [this.#journal, [...this.#tenures.keys()], this.#lease()];
    await Promise.all([
      held.length > 0 && journal.write(method("renew"), held, this.id, wakeAt),
      journal.write(method("attend"), this.id, this.deployment, this.flows, realClock.now() + this.#settings.lease),
    ]);
    // An engine of the first release parks a run that it cannot read, and would leave it so until another engine opens.
    if (++this.#renewals % RENEWALS_PER_UNPARKING === 0)
      await journal.write(method("unpark"), this.flows, this.#settings.now(), "untried");
  }

  /** Comes last, once no renewal can follow it. If the store is out of reach, others wait for the lease to run out. */
  async withdraw(): Promise<void> {
    if (this.deployment === 0) return;
    try {
      await this.#journal.write(leave, this, this.deployment, realClock.now(), this.#settings.now());
      this.#journal.rouse(this.flows);
    } catch (error) {
      this.#settings.report(error);
    }
  }

  /** Takes the runs that are due, as far as there is room, and sets the alarm for the next. It never rejects. */
  look(): Promise<void> {
    this.#mustLookAgain = true;
    return (this.#looking ??= this.#lookUntilDone());
  }

  /** Steps in flight get `grace` milliseconds to end. Then every run is handed back. */
  async close(grace: number): Promise<void> {
    this.#state = "closed";
    for (const tenure of this.#tenures.values()) tenure.leave();
    const timer = steadyClock.after(grace, () => {
      this.#journal.ledger.hurry?.();
      for (const tenure of this.#tenures.values()) tenure.evict();
    });
    await this.#looking;
    this.#alarm?.cancel();
    await Promise.all(Array.from(this.#tenures.values(), ({ done }) => done));
    timer.cancel();
  }

  readonly #isFull = (): boolean => this.#tenures.size >= this.#settings.concurrency;

  #lease(): Lease {
    return { owner: this.id, wakeAt: this.#settings.now() + this.#settings.lease };
  }

  async #lookUntilDone(): Promise<void> {
    // Whatever else this turn has written is then found by the same look.
    await undefined;
    try {
      while (this.#mustLookAgain && this.#state === "open" && !this.#isFull()) {
        this.#mustLookAgain = false;
        await this.#takeDueRuns();
      }
    } catch (error) {
      this.#settings.report(error);
    }
    this.#looking = undefined;
  }

  async #takeDueRuns(): Promise<void> {
    const { clock, concurrency } = this.#settings;
    const taker = { deployment: this.deployment, realTime: realClock.now(), except: [...this.#tenures.keys()] };
    const prospects = await this.#journal.read(method("earliest"), this.flows, taker);
    const wakes = prospects
      .flatMap(({ flow, wakeAt }) => (wakeAt === null ? [] : { flow, wakeAt }))
      .sort((a, b) => a.wakeAt - b.wakeAt);
    this.#alarm?.cancel();
    this.#alarmAt = Infinity;
    if (wakes[0] === undefined || this.#state !== "open") return;
    const now = this.#settings.now();
    const due = wakes.filter(({ wakeAt }) => wakeAt <= now).map(({ flow }) => flow);
    if (due.length === 0) {
      this.#alarmAt = wakes[0].wakeAt;
      this.#alarm = clock.after(this.#alarmAt - clock.now(), () => this.look());
      return;
    }
    const runs = await this.#journal.write(claim, due, taker, concurrency - this.#tenures.size, this.#lease(), now);
    for (const run of runs) {
      if (run.owner === null) this.#settings.report(runPutOff(run));
      else this.#begin(run);
    }
    if (runs.length > 0) this.#mustLookAgain = true;
    else this.#alarm = steadyClock.after(CONTENTION_DELAY, () => this.look());
  }

  #begin(run: Run): void {
    const tenure = runClean(() => new Tenure(run, this.#journal, this.#settings, this.deployment, this.#isFull));
    if (this.#state === "closed") tenure.evict();
    this.#tenures.set(run.id, tenure);
    void tenure.done.then(() => {
      this.#tenures.delete(run.id);
      void this.look();
    });
  }
}
