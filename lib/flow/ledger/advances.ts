// The quick way to save a step on PostgreSQL. When many runs save at once, they share a round trip and a commit.
import type { PostgresDatabase } from "../../store/internal.js";
import type { Checkpoint, Run } from "./types.js";

/**
 * A step's whole save. It seldom changes an indexed column of the run, so the row is updated in place. It renews a lease
 * that is half over, because the sweep passes over locked rows, and that of a busy run is locked most of the time. It
 * passes over a locked run itself: to wait would hold up the saves that go with it, and could deadlock.
 */
const ADVANCE = `
  WITH held AS (
    UPDATE segno_runs SET seq = $3, oldest = $9, waiting_for = $6, crashes = 0, updated_at = $4,
      deployment = $11, misfits = '[]', left_to = NULL,
      wake_at = CASE WHEN wake_at < $4::bigint + $13::bigint / 2 THEN $4::bigint + $13::bigint ELSE wake_at END
    WHERE id = (SELECT id FROM segno_runs WHERE id = $1 FOR UPDATE SKIP LOCKED)
      AND fence = $2 AND seq = $3::bigint - 1 AND owner = $10 RETURNING id, cancelling, mail
  ), added AS (
    INSERT INTO segno_checkpoints (run, seq, at, event, waiting_for, snapshot, finished)
    SELECT $1, $3, $4, $5, $6, $7, $12 FROM held
  ), dropped AS (
    DELETE FROM segno_checkpoints WHERE run = $1 AND seq >= $8 AND seq > 0 AND seq < $9 AND EXISTS (SELECT FROM held)
  )
  SELECT id, cancelling = 1 AS cancelling, mail FROM held`;

/** With this many round trips in flight, saves wait to share the next. */
const LANES = 3;
const MOST_TOGETHER = 32;
const LARGEST_SHARED = 16 * 1024;

type News = Pick<Run, "id" | "cancelling" | "mail">;

interface Advance {
  readonly id: string;
  readonly values: readonly unknown[];
  resolve(news: News | undefined): void;
  reject(error: unknown): void;
}

export class Advances {
  /** The engine's. */
  lease = 0;
  readonly #database: PostgresDatabase;
  readonly #waiting: Advance[] = [];
  #inFlight = 0;

  constructor(database: PostgresDatabase) {
    this.#database = database;
  }

  add(run: Run, checkpoint: Checkpoint, oldest: number, deployment: number): Promise<News | undefined> {
    const { seq, at, event, waitingFor, snapshot, finished } = checkpoint;
    const values = [run.id, run.fence, seq, at, event, JSON.stringify(waitingFor), snapshot, run.oldest, oldest];
    values.push(run.owner!, deployment, finished, this.lease);
    return new Promise((resolve, reject) => {
      const advance = { id: run.id, values, resolve, reject };
      if (snapshot.length > LARGEST_SHARED) return void this.#sendAlone(advance);
      this.#waiting.push(advance);
      if (this.#inFlight < LANES) void this.#drain();
    });
  }

  async #drain(): Promise<void> {
    this.#inFlight++;
    while (this.#waiting.length > 0) {
      const advances = this.#waiting.splice(0, MOST_TOGETHER);
      await (advances.length === 1 ? this.#sendAlone(advances[0]!) : this.#sendTogether(advances));
    }
    this.#inFlight--;
  }

  #sendAlone({ values, resolve, reject }: Advance): Promise<void> {
    return this.#database.query<News>(ADVANCE, ...values).then(([news]) => resolve(news), reject);
  }

  /** If it fails, each run saves in the ordinary way, which is safe to repeat and shows whose the error is. */
  async #sendTogether(advances: readonly Advance[]): Promise<void> {
    const values = advances.map((advance) => advance.values);
    const saved = await this.#database.queryEach<News>(ADVANCE, values).catch((): News[] => []);
    for (const { id, resolve } of advances) resolve(saved.find((news) => news.id === id));
  }
}
