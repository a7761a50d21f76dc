// The time for which one engine holds one run: from its claim until the run waits, ends, is parked or is taken away.
import { realClock, steadyClock } from "../../shared/clock.js";
import { nextTurn } from "../../shared/turns.js";
import { codeOf, leftAfterMistake, messageOf, runParked, signalsUndelivered, stillRunning } from "../errors.js";
import { bailOut } from "../frames.js";
import { holdsParts, load, oldestWith } from "../ledger/checkpoints.js";
import { startOf } from "../ledger/commands.js";
import { type Journal, method } from "../ledger/journal.js";
import { finish, handBack, park, type Save, save } from "../ledger/progress.js";
import type { Message, Run } from "../ledger/types.js";
import { Watch } from "../watch.js";
import { withOrigin } from "./decoding.js";
import { Execution } from "./execution.js";
import type { Settings } from "./options.js";
import { Program } from "./program.js";

/** After this many saves, a run makes room if the engine is full. A save counts once for each thing that it waits for. */
const FAIR_SHARE = 100;

const [FIRST_RETRY, LAST_RETRY] = [50, 2000];

/** How long a run waits for a timer that repeats, which may be a library's own and never end. */
const INTERVAL_PATIENCE = 1000;
const OFFSHOOT_POLL = 2;

export class Tenure {
  /** Never rejects. */
  readonly done: Promise<void>;
  readonly #journal: Journal;
  readonly #settings: Settings;
  readonly #deployment: number;
  readonly #isEngineFull: () => boolean;
  readonly #watch = new Watch(bailOut, (mistake) => {
    if (this.#isOver) this.#settings.report(leftAfterMistake(this.#run.id, mistake));
    else this.#nudge();
  });
  #isOver = false;
  #run: Run;
  #execution: Execution | undefined;
  /** `leaving` starts no more steps, `evicted` does not wait for them or for the store, and `lost` writes nothing. */
  #state: "holding" | "leaving" | "evicted" | "lost" = "holding";
  #hasNews = false;
  #wake: (() => void) | undefined;

  constructor(run: Run, journal: Journal, settings: Settings, deployment: number, isEngineFull: () => boolean) {
    this.#run = run;
    this.#journal = journal;
    this.#settings = settings;
    this.#deployment = deployment;
    this.#isEngineFull = isEngineFull;
    this.done = this.#hold();
  }

  /** Takes note of the run as it was stored at some moment, which may be before what is known already. */
  observe(stored: Pick<Run, "fence" | "mail" | "cancelling">): void {
    const { fence, mail, cancelling } = this.#run;
    if (stored.fence > fence) return this.#become("lost");
    if (stored.fence < fence || (stored.mail <= mail && (cancelling || !stored.cancelling))) return;
    this.#run = { ...this.#run, mail: Math.max(mail, stored.mail), cancelling: cancelling || stored.cancelling };
    this.#nudge();
  }

  leave(): void {
    if (this.#state === "holding") this.#become("leaving");
  }

  evict(): void {
    if (this.#state !== "lost") this.#become("evicted");
  }

  #become(state: "leaving" | "evicted" | "lost"): void {
    this.#state = state;
    if (state !== "leaving") this.#execution?.steps.interrupt();
    this.#nudge();
  }

  readonly #nudge = (): void => {
    this.#hasNews = true;
    this.#wake?.();
  };

  async #hold(): Promise<void> {
    let isParked = false;
    try {
      await this.#execute().catch(async (error: unknown) => (isParked = await this.#park(error)));
    } catch (error) {
      // The lease runs out, and an engine goes on from the last checkpoint.
      this.#settings.report(error);
    }
    this.#isOver = true;
    // That a run does not fit is no fault while another engine can have it. A mistake is one in any case.
    const { mistake } = this.#watch;
    if (mistake !== undefined && !isParked) this.#settings.report(leftAfterMistake(this.#run.id, mistake));
    this.#execution?.steps.interrupt();
  }

  async #execute(): Promise<void> {
    const { id, seq } = this.#run;
    const checkpoint = await this.#insist(() => this.#journal.read(load, id, seq));
    if (checkpoint === undefined) return;
    const program = await withOrigin(
      this.#run,
      this.#settings,
      () => this.#insist(() => this.#journal.read(startOf, id)),
      (origin) => new Program(origin, checkpoint.snapshot, this.#settings),
    );
    const execution = (this.#execution = new Execution(
      this.#run,
      program,
      checkpoint,
      this.#settings,
      this.#watch,
      this.#nudge,
    ));
    const isStale = (): boolean => this.#run.status === "parked" || execution.lacksChildren;
    for (let saves = 0; ;) {
      this.#hasNews = false;
      await this.#turn(execution);
      if (execution.hasProgressed && this.#hasCallbacks() && !(await this.#outwaitCallbacks())) return this.#handBack();
      if (this.#state === "lost") return;
      if (this.#watch.mistake !== undefined) throw this.#watch.mistake;
      if (execution.hasEnded) return this.#finish(execution);
      const letGo = this.#whetherToLetGo(execution, saves);
      if (letGo === "never" && !execution.hasProgressed && !isStale()) {
        await this.#idle(this.#state === "holding" ? execution.nextDeadline() : Infinity);
        continue;
      }
      const change = execution.change(this.#run, letGo, this.#deployment);
      if (!(await this.#insist(() => this.#save(change)))) return;
      execution.markStored(change);
      saves += change.waitingFor.length;
    }
  }

  async #turn(execution: Execution): Promise<void> {
    let upTo = this.#settings.now();
    let messages: Message[] = [];
    const topics = execution.topics(this.#run);
    if (topics.length > 0) {
      const limit = topics.length + 1;
      messages = await this.#insist(() => this.#journal.read(method("messages"), this.#run.id, topics, limit));
      // A sender's clock may be ahead of this one.
      messages = messages.map((message) => ({ ...message, at: Math.min(message.at, this.#settings.now()) }));
      // There may be more, and they may be older than a timer that is up.
      if (messages.length === limit) upTo = Math.min(upTo, messages.at(-1)!.at);
    }
    if (this.#state !== "lost") execution.turn(this.#run, messages, upTo, this.#state === "holding");
  }

  #hasCallbacks(): boolean {
    return !this.#watch.calls.isEmpty || this.#watch.offshoots.outlook !== "idle";
  }

  /** A callback may yet try to take a step, so nothing is stored before it ends. Gives false if the run must go first. */
  async #outwaitCallbacks(): Promise<boolean> {
    const [watch, { lease }, since] = [this.#watch, this.#settings, steadyClock.now()];
    await new Promise<void>(nextTurn);
    while (watch.mistake === undefined && this.#hasCallbacks()) {
      if (this.#state === "evicted" || this.#state === "lost") return false;
      const waited = steadyClock.now() - since;
      const isEndless = watch.calls.isEmpty && watch.offshoots.outlook === "repeating";
      if (waited < (isEndless ? Math.min(lease, INTERVAL_PATIENCE) : lease))
        await new Promise<void>((resolve) => steadyClock.after(OFFSHOOT_POLL, resolve));
      else if (watch.calls.isEmpty) watch.offshoots.giveUp();
      else watch.misused(stillRunning(lease));
    }
    return true;
  }

  async #handBack(): Promise<void> {
    this.#watch.calls.kill();
    const kept = this.#execution!.steps.unstored(true);
    await this.#insist(() => this.#journal.write(handBack, this.#run, kept, this.#settings.now()));
  }

  #whetherToLetGo(execution: Execution, saves: number): "never" | "if idle" | "always" {
    if (execution.steps.isBusy) return "never";
    if (this.#state !== "holding" || (saves >= FAIR_SHARE && this.#isEngineFull())) return "always";
    return execution.hasStepsDue(this.#settings.now()) ? "never" : "if idle";
  }

  /** Waits for a step to end, for news of the run, or for `time`. */
  async #idle(time: number): Promise<void> {
    if (this.#hasNews) return;
    const { clock } = this.#settings;
    const timer = time === Infinity ? undefined : clock.after(time - clock.now(), this.#nudge);
    await new Promise<void>((resolve) => (this.#wake = resolve));
    timer?.cancel();
  }

  /** Gives whether the run is still held. */
  async #save(change: Save): Promise<boolean> {
    const stored =
      (await this.#advance(change)) ?? (await this.#journal.write(save, this.#run, change, this.#settings.now()));
    if (stored === undefined) return false;
    const known = this.#run;
    this.#run = stored;
    this.observe(known);
    return true;
  }

  /** Uses the store's quick way, if it has one and the change is no more than a checkpoint. */
  async #advance({ checkpoint, history, taken, newChildren, pastChildren, release }: Save): Promise<Run | undefined> {
    const run = this.#run;
    if (!checkpoint || release || run.status !== "running" || taken.length + newChildren.length + pastChildren.size > 0)
      return undefined;
    if (checkpoint.size !== null || checkpoint.dropped.length > 0 || holdsParts(run)) return undefined;
    const oldest = oldestWith(run, checkpoint.seq, history);
    const news = await this.#journal.ledger.advance?.(run, checkpoint, oldest, this.#deployment);
    return news && { ...run, ...news, seq: checkpoint.seq, oldest };
  }

  async #finish(execution: Execution): Promise<void> {
    const { ending, taken } = execution.ending(this.#run.id);
    execution.steps.interrupt();
    const ended = await this.#insist(() => this.#journal.write(finish, this.#run, ending, taken, this.#settings.now()));
    if (ended?.undelivered.length) this.#settings.report(signalsUndelivered(ended));
  }

  /** Gives false if the run was left to another deployment. */
  async #park(cause: unknown): Promise<boolean> {
    if (codeOf(cause) === "SEGNO_STORE_FAILED") throw cause;
    const run = this.#run;
    this.#execution?.steps.interrupt();
    const parking = {
      error: messageOf(cause),
      kept: this.#execution?.steps.unstored(true) ?? [],
      isWorthRetrying: this.#execution === undefined || codeOf(cause) === "SEGNO_SNAPSHOT_MISMATCH",
      deployment: this.#deployment,
      realTime: realClock.now(),
    };
    const isParked = await this.#insist(() => this.#journal.write(park, run, parking, this.#settings.now()));
    if (isParked && run.error !== parking.error) this.#settings.report(runParked(run.id, parking.error, { cause }));
    return isParked;
  }

  /** Tries until the store answers, so that an outage makes no step repeat. */
  async #insist<T>(action: () => Promise<T>): Promise<T> {
    for (let delay = FIRST_RETRY; ; delay = Math.min(2 * delay, LAST_RETRY)) {
      try {
        return await action();
      } catch (error) {
        if (codeOf(error) !== "SEGNO_STORE_FAILED" || this.#state === "evicted" || this.#state === "lost") throw error;
        this.#settings.report(error);
      }
      await new Promise<void>((resolve) => {
        const timer = steadyClock.after(delay, resolve);
        this.#wake = () => (timer.cancel(), resolve());
      });
    }
  }
}
