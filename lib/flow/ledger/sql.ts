// The tables in SQL that SQLite and PostgreSQL both take.
"use cps";
import { sqlParts } from "./sql-parts.js";
import { DROP_LISTS, RUN, RUN_WITHOUT_OUTCOME, runRows, type Stored } from "./sql-runs.js";
import type { Checkpoint, Filter, HistoryEntry, Message, Prospect, Run, Tables } from "./types.js";

export type Value = string | number | Uint8Array | null;

/** What the two differ in. Parameters are written `$1`. */
export interface Dialect {
  /** The end of a SELECT that locks its rows, and of one that passes over locked rows. */
  readonly locking: string;
  readonly skipping: string;
  /** A table with the column `value`, from a parameter that holds a JSON array of text. */
  items(parameter: string): string;
  rows<Row>(sql: string, ...values: Value[]): Row[];
  /** A statement that gives no rows. */
  run(sql: string, ...values: Value[]): void;
  /** Makes JSON, or text that is only shown, fit for the database's encoding. */
  storable(text: string): string;
}

const json = JSON.stringify;

/** `mayTake` of deployments.ts, for the row `run`, the deployment $3 and the real time $4. Most runs pass its first test. */
const MAY_TAKE = `(run.deployment <= $3 AND run.left_to IS NULL OR NOT EXISTS (
  SELECT 1 FROM segno_engines AS other WHERE other.flow = run.flow AND other.alive_until > $4 AND (
    run.deployment > $3 AND other.deployment >= run.deployment OR other.deployment = run.left_to AND run.left_to <> $3
  )
))`;

export function sqlTables(dialect: Dialect): Tables {
  const { locking, skipping, items, rows, run: execute, storable } = dialect;
  const { select, insert, update } = runRows(dialect);
  const among = (parameter: string): string => `(SELECT value FROM ${items(parameter)})`;
  const runs = (sql: string, ...values: Value[]): Run[] => select(false, sql, ...values);
  return {
    ...sqlParts(dialect),
    get: (id) => runs(`SELECT ${RUN} FROM segno_runs WHERE id = $1`, id)[0],
    lock: (id) => runs(`SELECT ${RUN} FROM segno_runs WHERE id = $1 ${locking}`, id)[0],
    lockBriefly: (id) => select(true, `SELECT ${RUN} FROM segno_runs WHERE id = $1 ${locking}`, id)[0],

    find({ ids, statuses, flow, after, limit, isBrief = false }: Filter) {
      const values: Value[] = [];
      const parameter = (value: Value): string => `$${values.push(value)}`;
      const conditions = [
        ids && `id IN ${among(parameter(json(ids)))}`,
        statuses && `status IN (${statuses.map(parameter).join(", ")})`,
        flow && `flow = ${parameter(flow)}`,
        after && `ordinal > (SELECT ordinal FROM segno_runs WHERE id = ${parameter(after)})`,
      ];
      const where = conditions.filter(Boolean).join(" AND ") || "TRUE";
      const most = limit === undefined ? "" : `LIMIT ${parameter(limit)}`;
      const sql = `SELECT ${RUN_WITHOUT_OUTCOME} FROM segno_runs WHERE ${where} ORDER BY ordinal ${most}`;
      return select(isBrief, sql, ...values);
    },

    insert,
    update,

    remove(id) {
      execute("DELETE FROM segno_messages WHERE run = $1", id);
      execute("DELETE FROM segno_checkpoints WHERE run = $1", id);
      execute(DROP_LISTS, id);
      execute("DELETE FROM segno_runs WHERE id = $1", id);
    },

    deployment(name) {
      execute("INSERT INTO segno_deployments (name) VALUES ($1) ON CONFLICT (name) DO NOTHING", name);
      return rows<{ ordinal: number }>("SELECT ordinal FROM segno_deployments WHERE name = $1", name)[0]!.ordinal;
    },

    attend: (engine, deployment, flows, until) =>
      execute(
        `INSERT INTO segno_engines (flow, id, deployment, alive_until) SELECT value, $2, $3, $4 FROM ${items("$1")}
         WHERE TRUE ON CONFLICT (flow, id) DO UPDATE SET alive_until = $4`,
        json(flows),
        engine,
        deployment,
        until,
      ),

    withdraw: (engine, realTime) =>
      execute("DELETE FROM segno_engines WHERE id = $1 OR alive_until <= $2", engine, realTime),

    live: (flow, realTime) =>
      rows<{ deployment: number }>(
        "SELECT DISTINCT deployment FROM segno_engines WHERE flow = $1 AND alive_until > $2",
        flow,
        realTime,
      ).map(({ deployment }) => deployment),

    earliest: (flows, { except, deployment, realTime }) =>
      rows<Prospect>(
        `SELECT flows.value AS flow, (
           SELECT wake_at FROM segno_runs AS run
           WHERE flow = flows.value AND wake_at IS NOT NULL AND id NOT IN ${among("$2")} AND ${MAY_TAKE}
           ORDER BY wake_at LIMIT 1
         ) AS "wakeAt" FROM ${among("$1")} AS flows`,
        json(flows),
        json(except),
        deployment,
        realTime,
      ),

    due: (flow, now, { except, deployment, realTime }, limit) =>
      runs(
        `SELECT ${RUN} FROM segno_runs AS run
         WHERE flow = $1 AND wake_at <= $2 AND id NOT IN ${among("$5")} AND ${MAY_TAKE}
         ORDER BY wake_at LIMIT $6 ${skipping}`,
        flow,
        now,
        deployment,
        realTime,
        json(except),
        limit,
      ),

    renew: (ids, owner, wakeAt) =>
      execute(
        `UPDATE segno_runs SET wake_at = $3
         WHERE id IN (SELECT id FROM segno_runs WHERE id IN ${among("$1")} AND owner = $2 ${skipping})`,
        json(ids),
        owner,
        wakeAt,
      ),

    unpark: (flows, now, which) =>
      execute(
        `UPDATE segno_runs SET status = 'running', error = NULL, owner = NULL, fence = fence + 1, wake_at = $2,
           misfits = '[]', left_to = NULL
         WHERE status = 'parked' AND flow IN ${among("$1")} ${which === "all" ? "" : "AND misfits = '[]' AND owner IS NULL"}`,
        json(flows),
        now,
      ),

    checkpoint: (id, seq) =>
      rows<Stored<Checkpoint>>(
        `SELECT seq, at, event, waiting_for AS "waitingFor", snapshot, size, finished FROM segno_checkpoints
         WHERE run = $1 AND seq = $2`,
        id,
        seq,
      ).map((row) => ({ ...row, waitingFor: JSON.parse(row.waitingFor) }))[0],

    history: (id) =>
      rows<Stored<HistoryEntry>>(
        `SELECT seq, at, event, waiting_for AS "waitingFor", coalesce(size, length(snapshot)) AS bytes
         FROM segno_checkpoints WHERE run = $1 AND seq >= (SELECT oldest FROM segno_runs WHERE id = $1) ORDER BY seq`,
        id,
      ).map((row) => ({ ...row, waitingFor: JSON.parse(row.waitingFor) })),

    addCheckpoint: (id, { seq, at, event, waitingFor, snapshot, size, finished }) =>
      execute(
        `INSERT INTO segno_checkpoints (run, seq, at, event, waiting_for, snapshot, size, finished)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8)`,
        id,
        seq,
        at,
        storable(event),
        storable(json(waitingFor)),
        snapshot,
        size,
        finished,
      ),

    dropCheckpoints: (id, from, to) =>
      execute("DELETE FROM segno_checkpoints WHERE run = $1 AND seq >= $2 AND seq < $3", id, from || 1, to),

    messages: (id, topics, limit) =>
      rows<Message>(
        `SELECT seq, topic, at, payload FROM segno_messages WHERE run = $1 AND topic IN ${among("$2")}
         ORDER BY seq LIMIT $3`,
        id,
        json(topics),
        limit,
      ),

    countMessages: (id, prefix) =>
      rows(
        `SELECT topic, count(*) AS count FROM segno_messages WHERE run = $1 AND substr(topic, 1, length($2)) = $2
         GROUP BY topic ORDER BY min(seq)`,
        id,
        prefix,
      ),

    addMessage: (id, { seq, topic, at, payload }) =>
      execute(
        "INSERT INTO segno_messages (run, seq, topic, at, payload) VALUES ($1, $2, $3, $4, $5)",
        id,
        seq,
        topic,
        at,
        payload,
      ),

    dropMessage: (id, seq) => execute("DELETE FROM segno_messages WHERE run = $1 AND seq = $2", id, seq),
  };
}
