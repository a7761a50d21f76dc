// What fills the gaps between a snapshot and the code. It is apart from snapshots, so a library can ship its own
// migrations without loading them.
import { badArgument } from "./errors.js";

/** A call at which a function can be suspended: the callee as the source has it, with its first argument if that is a string. */
export interface SuspensionPoint {
  readonly call: string;
  readonly line: number;
}

/**
 * Each method is asked only about a gap between the snapshot and the code. One that returns `undefined` leaves it open.
 * `module` and `function` are as `describe` and the error messages show them.
 */
export interface Migration {
  /** The code needs a variable that was not saved. `variables` are those of the same function that were. */
  variable?(gap: {
    module: string;
    function: string;
    name: string;
    variables: Record<string, unknown>;
  }): { value: unknown } | undefined;
  /**
   * The call that a function waits at is gone, cannot be told from others, or has other calls around it than it had.
   * Return the one of `calls` to go on from.
   */
  call?(
    gap: { module: string; function: string; calls: SuspensionPoint[] } & SuspensionPoint,
  ): SuspensionPoint | undefined;
  /** A function is gone, or is not shown to be the same. Return its name or its module now. `line` picks among namesakes. */
  function?(gap: {
    module: string;
    function: string;
    /** Its place among the saved module's functions of that name, from 0. */
    index: number;
  }): { module?: string; function?: string; line?: number } | undefined;
  /** A value that went by name is gone. */
  binding?(gap: { module: string | undefined; name: string }): { value: unknown } | undefined;
  /** No class is registered under this name. Return the name that it has now. */
  class?(gap: { name: string }): string | undefined;
}

const registered: Migration[] = [];

/** For a library: has `migration` asked about every snapshot's gaps, after the migration that the reader was given. */
export function registerMigration(migration: Migration): void {
  if (typeof migration !== "object" || migration === null)
    throw badArgument("registerMigration", "an object with the methods of a Migration", migration);
  registered.push(migration);
}

/** Puts each gap to `given`, and then to the libraries. */
export function withRegistered(given: Migration = {}): Required<Migration> {
  function first<Answer>(ask: (migration: Migration) => Answer | undefined): Answer | undefined {
    for (const migration of [given, ...registered]) {
      const answer = ask(migration);
      if (answer) return answer;
    }
    return undefined;
  }
  return {
    variable: (gap) => first((migration) => migration.variable?.(gap)),
    call: (gap) => first((migration) => migration.call?.(gap)),
    function: (gap) => first((migration) => migration.function?.(gap)),
    binding: (gap) => first((migration) => migration.binding?.(gap)),
    class: (gap) => first((migration) => migration.class?.(gap)),
  };
}
