import { SegnoError } from "segno";

const MAX_DEPTH = 1_000_000;

/**
 * The way down a recursion, as much of it as Brent's test for cycles needs: its length, and the step that it took at
 * the last power of two. It never changes, so it is right in every branch of a search.
 */
export type Path = { readonly depth: number; readonly via: unknown; readonly value: unknown } | null;

/** `path` and one more step, which looks at `value` by way of `via`. It throws if that leads in a circle. */
export function descend(path: Path, via: unknown, value: unknown, what: string): Path {
  if (path === null) return { depth: 1, via, value };
  if (path.via === via && Object.is(path.value, value)) {
    const message = `${what} came back to a value that it was still working on, and would never end. Break the cycle.`;
    throw new SegnoError("SEGNO_CYCLE", message);
  }
  const depth = path.depth + 1;
  if (depth > MAX_DEPTH) throw new SegnoError("SEGNO_TOO_DEEP", `${what} may go only ${MAX_DEPTH} levels deep.`);
  return (depth & path.depth) === 0 ? { depth, via, value } : { depth, via: path.via, value: path.value };
}
