import type { PartTables } from "./types.js";

interface Hold {
  readonly first: number;
  end: number | null;
}

export function memoryParts(): PartTables {
  const parts = new Map<string, { readonly bytes: Uint8Array; holders: number }>();
  const holdsByRun = new Map<string, Map<string, Hold>>();

  function idsOf(run: string, test: (hold: Hold) => boolean): string[] {
    const ids: string[] = [];
    holdsByRun.get(run)?.forEach((hold, id) => test(hold) && ids.push(id));
    return ids;
  }

  function release(run: string, test: (hold: Hold) => boolean): void {
    for (const id of idsOf(run, test)) {
      holdsByRun.get(run)!.delete(id);
      if (--parts.get(id)!.holders === 0) parts.delete(id);
    }
    if (holdsByRun.get(run)?.size === 0) holdsByRun.delete(run);
  }

  const held = (run: string, seq: number): string[] =>
    idsOf(run, ({ first, end }) => first <= seq && (end === null || end > seq));

  return {
    held,
    parts: (run, seq) => held(run, seq).map((id) => ({ id, bytes: parts.get(id)!.bytes })),
    addParts: (added) => added.forEach(({ id, bytes }) => parts.set(id, { bytes, holders: 0 })),

    hold(run, ids, first, end) {
      const holds = holdsByRun.get(run) ?? new Map<string, Hold>();
      holdsByRun.set(run, holds);
      for (const id of ids) {
        if (!holds.has(id)) parts.get(id)!.holders++;
        holds.set(id, { first: holds.get(id)?.first ?? first, end });
      }
    },

    release: (run, from, to) => release(run, ({ first, end }) => first > 0 && end !== null && from < end && end <= to),
    releaseAll: (run) => release(run, () => true),
  };
}
