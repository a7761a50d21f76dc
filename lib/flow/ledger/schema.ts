export const COMPONENT = "flow";

export interface ColumnTypes {
  /** A column that numbers rows as they are inserted, and is the primary key. */
  readonly ordinal: string;
  readonly bytes: string;
}

/** One script for each version. A script that was released never changes: add another. */
export const schemaFor = ({ ordinal, bytes }: ColumnTypes): string[] => [
  `CREATE TABLE segno_runs (
     ordinal ${ordinal},
     id text NOT NULL UNIQUE,
     flow text NOT NULL,
     status text NOT NULL,
     nonce text NOT NULL,
     parent text,
     seq bigint NOT NULL,
     oldest bigint NOT NULL,
     waiting_for text NOT NULL,
     children text NOT NULL,
     watchers text NOT NULL,
     mail bigint NOT NULL,
     cancelling smallint NOT NULL,
     owner text,
     fence bigint NOT NULL,
     crashes bigint NOT NULL,
     wake_at bigint,
     outcome ${bytes},
     error text,
     created_at bigint NOT NULL,
     updated_at bigint NOT NULL
   );
   CREATE INDEX segno_runs_due ON segno_runs (flow, wake_at) WHERE wake_at IS NOT NULL;
   CREATE INDEX segno_runs_status ON segno_runs (status, ordinal);
   CREATE TABLE segno_checkpoints (
     run text NOT NULL,
     seq bigint NOT NULL,
     at bigint NOT NULL,
     event text NOT NULL,
     waiting_for text NOT NULL,
     snapshot ${bytes} NOT NULL,
     PRIMARY KEY (run, seq)
   );
   CREATE TABLE segno_messages (
     run text NOT NULL,
     seq bigint NOT NULL,
     topic text NOT NULL,
     at bigint NOT NULL,
     payload ${bytes} NOT NULL,
     PRIMARY KEY (run, seq)
   );`,
  // With these defaults, engines that opened the store at version 1 can go on until they are replaced.
  `ALTER TABLE segno_runs ADD COLUMN deployment bigint NOT NULL DEFAULT 0;
   ALTER TABLE segno_runs ADD COLUMN misfits text NOT NULL DEFAULT '[]';
   ALTER TABLE segno_runs ADD COLUMN left_to bigint;
   ALTER TABLE segno_checkpoints ADD COLUMN finished text NOT NULL DEFAULT '';
   CREATE TABLE segno_deployments (
     ordinal ${ordinal},
     name text NOT NULL UNIQUE
   );
   CREATE TABLE segno_engines (
     flow text NOT NULL,
     id text NOT NULL,
     deployment bigint NOT NULL,
     alive_until bigint NOT NULL,
     PRIMARY KEY (flow, id)
   );`,
  // No row is rewritten: a checkpoint with no size holds its whole snapshot.
  `ALTER TABLE segno_runs ADD COLUMN last_split bigint NOT NULL DEFAULT 0;
   ALTER TABLE segno_runs ADD COLUMN undelivered text NOT NULL DEFAULT '[]';
   ALTER TABLE segno_checkpoints ADD COLUMN size bigint;
   CREATE TABLE segno_parts (
     id text PRIMARY KEY,
     bytes ${bytes} NOT NULL
   );
   CREATE TABLE segno_holds (
     part text NOT NULL,
     run text NOT NULL,
     first_seq bigint NOT NULL,
     end_seq bigint,
     PRIMARY KEY (part, run)
   );
   CREATE INDEX segno_holds_run ON segno_holds (run, end_seq);
   CREATE TABLE segno_lists (
     run text PRIMARY KEY,
     waiting_for text NOT NULL,
     children text NOT NULL
   );`,
];
