import { codeVersion } from "segno/snapshot";
import { type Clock, expectClock, realClock, steadyClock } from "../../shared/clock.js";
import { badArgument, expectCount, expectFunction, expectKeys } from "../../shared/checks.js";
import { runClean } from "../../shared/context.js";
import { expectName } from "../checks.js";
import type { Store } from "../../store/index.js";
import { messageOf } from "../errors.js";
import { expectFlow, expectMigration, type Flow } from "../flow.js";
import type { FlowMigration } from "../migration.js";

/** The options of `openEngine`. */
export interface EngineOptions {
  /** The flows that it may start and run, children included. */
  readonly flows: readonly Flow[];
  /** `memoryStore()`, `sqliteStore(path)` or `postgresStore(url)`. */
  readonly store: Store;
  /** How many runs it works on at once. Waiting runs do not count. The default is 100; with 0 it is only a client. */
  readonly concurrency?: number;
  /** How many checkpoints of each run to keep, for `history`, `rewind` and `fork`. The default is 100. */
  readonly history?: number;
  /** For how many milliseconds it may be silent before other engines take its runs. The default is 10,000. */
  readonly lease?: number;
  /** A name for this build, the same in each of its engines. The default is a hash of the marked code that is loaded. */
  readonly deployment?: string;
  /** Fills gaps between stored runs and the present code. */
  readonly migration?: FlowMigration;
  /** The source of time for sleeps, timeouts and retries. Tests pass a `virtualClock()`. */
  readonly clock?: Clock;
  /** Hears of what no call can throw: a store that fails, a run that is parked or put off, a signal that is not taken. The default prints. */
  readonly onError?: (error: unknown) => void;
}

export interface Settings extends Required<
  Pick<EngineOptions, "concurrency" | "history" | "lease" | "deployment" | "clock">
> {
  readonly flows: ReadonlyMap<string, Flow>;
  readonly migration: FlowMigration | undefined;
  /** In whole milliseconds, as stores keep it. */
  now(): number;
  report(error: unknown): void;
}

const KNOWN = ["flows", "store", "concurrency", "history", "lease", "deployment", "migration", "clock", "onError"];
const SHORTEST_LEASE = 100;

/** An outage fails every run's writes in the same words, many times a second. */
const QUIET_TIME = 5000;

function reporter(onError: (error: unknown) => void): (error: unknown) => void {
  let last = { message: "", at: -Infinity };
  return (error) => {
    const report = { message: messageOf(error), at: steadyClock.now() };
    if (report.message === last.message && report.at - last.at < QUIET_TIME) return;
    last = report;
    try {
      runClean(() => onError(error));
    } catch (failure) {
      print(failure);
    }
  };
}

const print = (error: unknown): void => console.error(`segno/flow: ${messageOf(error)}`);

function byName(flows: readonly Flow[]): Map<string, Flow> {
  if (!Array.isArray(flows)) throw badArgument("openEngine", "flows to be an array of flows", flows);
  const named = new Map<string, Flow>();
  for (const flow of flows as readonly Flow[]) {
    expectFlow("openEngine", flow);
    if ((named.get(flow.name) ?? flow) !== flow)
      throw badArgument("openEngine", "each flow to have a name of its own", flow.name);
    named.set(flow.name, flow);
  }
  return named;
}

export function settingsOf(options: EngineOptions): Settings {
  expectKeys("openEngine", options, KNOWN);
  const { concurrency = 100, history = 100, lease = 10_000, clock = realClock, migration, onError = print } = options;
  expectCount("openEngine", "concurrency", concurrency, 0);
  expectCount("openEngine", "history", history);
  expectCount("openEngine", "lease", lease, SHORTEST_LEASE);
  const { deployment = codeVersion() } = options;
  expectName("openEngine", "deployment", deployment);
  expectMigration("openEngine", migration);
  expectFunction("openEngine", onError, "onError to be a function");
  expectClock("openEngine", clock);
  const now = (): number => Math.floor(clock.now());
  return {
    flows: byName(options.flows),
    concurrency,
    history,
    lease,
    deployment,
    clock,
    migration,
    now,
    report: reporter(onError),
  };
}
