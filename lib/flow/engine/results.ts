// Those who await runs' results.
import { SegnoError } from "segno";
import { deserialize } from "segno/snapshot";
import { runClean } from "../../shared/context.js";
import { codeOf, engineClosed, noRun, runParked } from "../errors.js";
import { startOf } from "../ledger/commands.js";
import { type Journal, method } from "../ledger/journal.js";
import { ENDED, type Run } from "../ledger/types.js";
import type { Outcome } from "../requests.js";
import { decodingOf, hasMigration } from "./decoding.js";
import type { Settings } from "./options.js";

const SETTLED = [...ENDED, "parked" as const];

/** Is given a function that gives the run as it settled, or throws. */
type Waiter = (settled: () => Run) => void;

export class Results {
  readonly #journal: Journal;
  readonly #settings: Settings;
  readonly #waiters = new Map<string, Set<Waiter>>();

  constructor(journal: Journal, settings: Settings) {
    this.#journal = journal;
    this.#settings = settings;
  }

  async of(id: string): Promise<unknown> {
    const settled = await new Promise<() => Run>((waiter) => {
      // It listens before it reads, so that it cannot miss the end.
      this.#waiters.set(id, (this.#waiters.get(id) ?? new Set()).add(waiter));
      this.#read(id, [waiter]).catch((error: unknown) => this.#settle(id, [waiter], thrower(error)));
    });
    const run = settled();
    if (run.status === "parked") throw runParked(id, run.error!);
    const start = hasMigration(run.flow, this.#settings) ? await this.#journal.read(startOf, id) : undefined;
    return runClean(() => this.#resultOf(run, start));
  }

  awaits(id: string): boolean {
    return this.#waiters.has(id);
  }

  /** Takes note of a run that was written in this process. */
  observe(run: Run, waiters: Iterable<Waiter> = this.#waiters.get(run.id) ?? []): void {
    if (SETTLED.includes(run.status)) this.#settle(run.id, waiters, () => run);
  }

  /** Reads what other processes have done. */
  async refresh(ids = [...this.#waiters.keys()]): Promise<void> {
    if (ids.length === 0) return;
    const settled = await this.#journal.read(method("find"), { ids, statuses: SETTLED, isBrief: true });
    await Promise.all(settled.map(({ id }) => this.#read(id, [...(this.#waiters.get(id) ?? [])])));
  }

  close(): void {
    for (const [id, waiters] of this.#waiters) this.#settle(id, waiters, thrower(engineClosed()));
  }

  /** What a run that has ended returns, or throws. */
  #resultOf({ id, flow, status, outcome, error }: Run, start: Uint8Array | undefined): unknown {
    let decoded: Outcome;
    try {
      decoded = deserialize<Outcome>(outcome!, decodingOf({ id, flow, start }, this.#settings).options);
    } catch (cause) {
      // The class of the run's error may not be loaded here.
      if (error === null || codeOf(cause) !== "SEGNO_SNAPSHOT_MISMATCH") throw cause;
      throw new SegnoError(status === "failed" ? "SEGNO_RUN_FAILED" : "SEGNO_RUN_CANCELLED", error, { cause });
    }
    if ("error" in decoded) throw decoded.error;
    return decoded.value;
  }

  /** Only `waiters` are told: for one who comes during the read, what it finds may be out of date. */
  async #read(id: string, waiters: Waiter[]): Promise<void> {
    const run = await this.#journal.read(method("get"), id);
    if (run === undefined) this.#settle(id, waiters, thrower(noRun(id)));
    else this.observe(run, waiters);
  }

  #settle(id: string, waiters: Iterable<Waiter>, settled: () => Run): void {
    const all = this.#waiters.get(id);
    for (const waiter of waiters) {
      all?.delete(waiter);
      waiter(settled);
    }
    if (all?.size === 0) this.#waiters.delete(id);
  }
}

const thrower = (error: unknown) => (): never => {
  throw error;
};
