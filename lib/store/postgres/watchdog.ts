// Tells a connection that has gone silent from one whose statement is slow, by asking the server on a new one.
import { setTimeout as delay } from "node:timers/promises";
import { type Connection, isAnswer, type Request } from "./connection.js";
import type { Connector } from "./connector.js";
import { aside } from "./session.js";

/** Its pace follows the shortest lease, within these bounds. */
const [SHORTEST_LEASE, LONGEST_LEASE] = [1000, 5000];
const TICKS_PER_LEASE = 4;
const SUSPICIOUS_TICKS = 2;
const LEASES_TO_CONNECT = 3;
const LONGEST_CONNECT = 10_000;

/** Bytes a millisecond. Nothing shows how much of a request has arrived, so it is given time at this rate. */
const SLOWEST_UPLOAD = 100;

const BACKENDS = `SELECT right(application_name, 12) AS tag, wait_event_type IS DISTINCT FROM 'Client' AS "isWorking"
  FROM pg_stat_activity WHERE right(application_name, 12) = ANY($1)`;
const TERMINATE = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE right(application_name, 12) = ANY($1)";

export interface Watcher {
  readonly lease: number | undefined;
  onTrouble(cause: Error): void;
}

/** A time in which a connection has waited for one request, and read nothing. */
interface Lull {
  readonly connection: Connection;
  readonly request: Request;
  readonly bytesRead: number;
  ticks: number;
}

const lasts = ({ connection, request, bytesRead }: Lull): boolean =>
  connection.request === request && connection.bytesRead === bytesRead;

const tagsOf = (lulls: readonly Lull[]): string[] => lulls.map(({ connection }) => connection.tag);

export class Watchdog {
  readonly #connector: Connector;
  readonly #onSilence: (cause: Error) => void;
  readonly #watchers = new Set<Watcher>();
  readonly #watched = new Map<Connection, Lull | undefined>();
  #timer: NodeJS.Timeout | undefined;
  #isProbing = false;

  constructor(connector: Connector, onSilence: (cause: Error) => void) {
    this.#connector = connector;
    this.#onSilence = onSilence;
    this.#restart();
  }

  get lease(): number {
    const leases = Array.from(this.#watchers, ({ lease = LONGEST_LEASE }) => lease);
    return Math.max(SHORTEST_LEASE, Math.min(LONGEST_LEASE, ...leases));
  }

  get connectTimeout(): number {
    return Math.min(LEASES_TO_CONNECT * this.lease, LONGEST_CONNECT);
  }

  get #tick(): number {
    return this.lease / TICKS_PER_LEASE;
  }

  add(watcher: Watcher): () => void {
    const change = (action: "add" | "delete"): void => {
      const tick = this.#tick;
      this.#watchers[action](watcher);
      if (this.#tick !== tick) this.#restart();
    };
    change("add");
    return () => change("delete");
  }

  watch(connection: Connection): void {
    this.#watched.set(connection, undefined);
    void connection.lost.then(() => this.#watched.delete(connection));
  }

  close(): void {
    this.#watchers.clear();
    clearInterval(this.#timer);
  }

  #restart(): void {
    clearInterval(this.#timer);
    // It counts ticks, and not time, so that a pause of this process is not held against the server.
    this.#timer = setInterval(() => this.#look(), this.#tick).unref();
  }

  #look(): void {
    const suspects: Lull[] = [];
    for (const [connection, lull] of this.#watched) {
      const { request, bytesRead } = connection;
      if (lull === undefined || !lasts(lull))
        this.#watched.set(connection, request && { connection, request, bytesRead, ticks: 0 });
      else if (++lull.ticks >= SUSPICIOUS_TICKS) suspects.push(lull);
    }
    if (suspects.length > 0 && !this.#isProbing) void this.#probe(suspects);
  }

  async #probe(suspects: Lull[]): Promise<void> {
    this.#isProbing = true;
    let hasConnected = false;
    try {
      await this.#connector.open(this.connectTimeout, async (probe) => {
        hasConnected = true;
        await this.#judge(probe, suspects);
        void probe.close();
      });
    } catch (cause) {
      // A server with no room for another connection, or a pooler with a queue, may well be working on them.
      const isThere = isAnswer(cause) || (hasConnected && suspects[0]!.connection.preamble !== undefined);
      if (!isThere) this.#drop(suspects.filter(lasts));
      else if (suspects.some(lasts))
        this.#report(new Error(`a statement is overdue, and a check on it failed (${(cause as Error).message})`));
    }
    this.#isProbing = false;
  }

  async #judge(probe: Connection, suspects: Lull[]): Promise<void> {
    // Twice, since a request or its answer may be on the way.
    for (let round = 0; round < 2 && suspects.length > 0; round++) {
      const backends = await aside<{ tag: string; isWorking: boolean }>(probe, BACKENDS, tagsOf(suspects));
      if (round === 0) await delay(this.#tick, undefined, { ref: false });
      suspects = suspects.filter((lull) => {
        const backend = backends.find(({ tag }) => tag === lull.connection.tag);
        if (backend?.isWorking) lull.ticks = 0;
        const isGone = backend === undefined && lull.connection.preamble === undefined;
        const isUploading = !isGone && lull.ticks * this.#tick * SLOWEST_UPLOAD < lull.request.bytes;
        return lasts(lull) && !backend?.isWorking && !isUploading;
      });
    }
    this.#drop(suspects);
    // The server may not know that they are dead, and would keep their locks. A pooler's sessions are not ours to end.
    const own = suspects.filter(({ connection }) => connection.preamble === undefined);
    if (own.length > 0) await aside(probe, TERMINATE, tagsOf(own));
  }

  #drop(silent: readonly Lull[]): void {
    if (silent.length === 0) return;
    const cause = new Error("a connection went silent, and was dropped");
    for (const { connection } of silent) connection.destroy(cause);
    this.#onSilence(cause);
    this.#report(cause);
  }

  #report(cause: Error): void {
    for (const { onTrouble } of this.#watchers) onTrouble(cause);
  }
}
