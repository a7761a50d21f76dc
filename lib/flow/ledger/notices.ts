// What engines on PostgreSQL tell each other of their writes.
//
// A transaction that notifies holds a lock on the whole server while it commits, and so shares its sync to disk with no
// other. So notices go out after the commit, many in one statement that needs no sync. A sweep makes up for a lost one.
import { setTimeout as delay } from "node:timers/promises";
import { poll, type PostgresDatabase } from "../../store/internal.js";
import type { Observer, Run } from "./types.js";

/** Carries the id of a run that has changed. The first release sends and hears these too. */
const CHANGED = "segno_runs";
/** Carries a `Due`. */
const DUE = "segno_due";

type Due = [sender: string, flow: string, wakeAt: number];

/** The least time between two statements. */
const PAUSE = 5;

const NOTIFY =
  "SELECT count(pg_notify(channel, payload)) FROM unnest($1::text[], $2::text[]) AS sent (channel, payload)";

/** Whether those who await its result, or an engine that holds it or did, may need to know. */
const isNews = ({ status, owner, cancelling, mail, fence }: Run): boolean =>
  owner === null ? status !== "waiting" && (status !== "running" || fence > 0) : cancelling || mail > 0;

function dueIn(payload: string): Due | undefined {
  try {
    const due: unknown = JSON.parse(payload);
    return Array.isArray(due) ? (due as Due) : undefined;
  } catch {
    // Any role may notify on any channel.
    return undefined;
  }
}

export class Notices {
  readonly #database: PostgresDatabase;
  readonly #self = crypto.randomUUID();
  readonly #changed = new Set<string>();
  /** The earliest time for each flow. */
  readonly #due = new Map<string, number>();
  readonly #stops: (() => void)[] = [];
  #observer: Observer | undefined;
  #sending: Promise<void> | undefined;

  constructor(database: PostgresDatabase) {
    this.#database = database;
  }

  async attend(flows: readonly string[], observer: Observer): Promise<void> {
    const database = this.#database;
    this.#observer = observer;
    const catchUp = (): Promise<void> => observer.changed();
    if (!database.canListen) return void this.#stops.push(poll(catchUp));
    this.#stops.push(await database.listen(database.channel(CHANGED), observer.changed, catchUp));
    if (flows.length === 0) return;
    const onDue = (payload: string): void => {
      const due = dueIn(payload);
      if (due !== undefined && due[0] !== this.#self && flows.includes(due[1])) observer.due(due[2]);
    };
    this.#stops.push(await database.listen(database.channel(DUE), onDue, () => {}));
  }

  /** Tells of a run whose write has been committed. */
  written(run: Run): void {
    if (run.owner === null && run.wakeAt !== null) this.due(run.flow, run.wakeAt);
    if (!isNews(run)) return;
    this.#changed.add(run.id);
    this.#sending ??= this.#send();
  }

  due(flow: string, wakeAt: number): void {
    this.#due.set(flow, Math.min(wakeAt, this.#due.get(flow) ?? Infinity));
    this.#sending ??= this.#send();
  }

  async close(): Promise<void> {
    for (const stop of this.#stops) stop();
    await this.#sending;
  }

  async #send(): Promise<void> {
    const database = this.#database;
    // The other runs of the same transaction are then in the same statement.
    await undefined;
    while (this.#changed.size + this.#due.size > 0) {
      const dues = Array.from(this.#due, (due) => JSON.stringify([this.#self, ...due] satisfies Due));
      const ids = [...this.#changed];
      this.#due.clear();
      this.#changed.clear();
      const channels = [...dues.map(() => DUE), ...ids.map(() => CHANGED)].map(database.channel);
      await database.query(NOTIFY, channels, [...dues, ...ids]).catch((error) => this.#observer?.failed(error));
      await delay(PAUSE);
    }
    this.#sending = undefined;
  }
}
