// The tables, and what the code that fills them needs from a database.
import type { SqliteValue } from "../../store/internal.js";
import type { Batch } from "./shelf.js";

/** SQL with `$1`, `$2` and so on, and their values. */
export type Statement = readonly [sql: string, ...values: SqliteValue[]];

export interface Tables {
  query<Row>(...statement: Statement): Promise<Row[]>;
  /** Runs all the statements, or none if the first gives no row. Then other servers get `batch`. */
  commit(statements: readonly Statement[], batch?: Batch): Promise<boolean>;
  /** Waits until no other server is changing this conversation. */
  lock(id: string): Promise<void>;
  unlock(id: string): Promise<void>;
  tidy(): Promise<void>;
  close(): Promise<void>;
}

/** Version 1. Times are milliseconds. A topic is stored as JSON, so that any text fits. */
export const firstVersion = (bytes: string): string => `
  CREATE TABLE segno_web_conversations (
    id text PRIMARY KEY, app text NOT NULL, owner text NOT NULL, path text NOT NULL, query text NOT NULL,
    created bigint NOT NULL, touched bigint NOT NULL, due bigint,
    version bigint NOT NULL, counters text NOT NULL, page ${bytes} NOT NULL);
  CREATE INDEX segno_web_conversations_touched ON segno_web_conversations (app, touched);
  CREATE INDEX segno_web_conversations_due ON segno_web_conversations (app, due) WHERE due IS NOT NULL;
  CREATE TABLE segno_web_history (
    conversation text NOT NULL, step bigint NOT NULL, page ${bytes} NOT NULL, PRIMARY KEY (conversation, step));
  CREATE TABLE segno_web_subscriptions (
    conversation text NOT NULL, app text NOT NULL, topic text NOT NULL, instances integer NOT NULL,
    PRIMARY KEY (conversation, topic));
  CREATE INDEX segno_web_subscriptions_topic ON segno_web_subscriptions (app, topic);`;
