// The tables of parts and holds, in SQL that SQLite and PostgreSQL both take.
"use cps";
import type { Part } from "../parts/format.js";
import type { Dialect } from "./sql.js";
import type { PartTables } from "./types.js";

/** How many parts one statement may insert. With few sizes, there are few statements to prepare. */
const BATCHES = [256, 32, 8, 4, 2, 1];

const INSERTS = new Map(
  BATCHES.map((count) => {
    const values = Array.from({ length: count }, (_, i) => `($${2 * i + 1}, $${2 * i + 2})`);
    return [count, `INSERT INTO segno_parts (id, bytes) VALUES ${values.join(", ")}`];
  }),
);

const HELD_AT = "run = $1 AND first_seq <= $2 AND (end_seq IS NULL OR end_seq > $2)";

export function sqlParts({ locking, items, rows, run: execute }: Dialect): PartTables {
  const listed = `(SELECT value FROM ${items("$1")})`;

  function deleteUnheld(released: { part: string }[]): void {
    if (released.length === 0) return;
    const ids = JSON.stringify(released.map(({ part }) => part));
    // Two runs that let go of a part at once would each see the other's hold, if they did not take turns.
    if (locking !== "") rows(`SELECT id FROM segno_parts WHERE id IN ${listed} ORDER BY id ${locking}`, ids);
    execute(
      `DELETE FROM segno_parts WHERE id IN ${listed} AND NOT EXISTS (SELECT 1 FROM segno_holds WHERE part = id)`,
      ids,
    );
  }

  return {
    parts: (run, seq) =>
      rows<Part>(`SELECT id, bytes FROM segno_holds JOIN segno_parts ON id = part WHERE ${HELD_AT}`, run, seq),

    held: (run, seq) =>
      rows<{ part: string }>(`SELECT part FROM segno_holds WHERE ${HELD_AT}`, run, seq).map(({ part }) => part),

    addParts(parts) {
      let at = 0;
      for (const count of BATCHES) {
        for (; at + count <= parts.length; at += count)
          execute(INSERTS.get(count)!, ...parts.slice(at, at + count).flatMap(({ id, bytes }) => [id, bytes]));
      }
    },

    hold: (run, ids, first, end) =>
      execute(
        `INSERT INTO segno_holds (part, run, first_seq, end_seq) SELECT value, $2, $3, $4 FROM ${items("$1")}
         WHERE TRUE ON CONFLICT (part, run) DO UPDATE SET end_seq = excluded.end_seq`,
        JSON.stringify(ids),
        run,
        first,
        end,
      ),

    release: (run, from, to) =>
      deleteUnheld(
        rows(
          "DELETE FROM segno_holds WHERE run = $1 AND end_seq > $2 AND end_seq <= $3 AND first_seq > 0 RETURNING part",
          run,
          from,
          to,
        ),
      ),

    releaseAll: (run) => deleteUnheld(rows("DELETE FROM segno_holds WHERE run = $1 RETURNING part", run)),
  };
}
