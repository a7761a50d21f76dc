// How what a run has stored is read back.
import { deserialize, type DeserializeOptions, type Migration, Start } from "segno/snapshot";
import { codeOf } from "../errors.js";
import type { FlowMigration, MigratedRun } from "../migration.js";
import type { Settings } from "./options.js";

/** A run, and the snapshot that holds its input, if that is at hand. */
export interface Origin {
  readonly id: string;
  readonly flow: string;
  readonly start: Uint8Array | undefined;
}

export interface Decoding {
  readonly options: DeserializeOptions & Required<Pick<DeserializeOptions, "names">>;
  /** Asks the migrations about a step that has moved. */
  step(name: string): ReturnType<Required<FlowMigration>["step"]>;
}

/** Each gap is put to `first`, and then to `second`. */
function either(run: MigratedRun, first: FlowMigration = {}, second: FlowMigration = {}): Required<Migration> {
  return {
    variable: (gap) => first.variable?.({ ...gap, run }) ?? second.variable?.({ ...gap, run }),
    call: (gap) => first.call?.({ ...gap, run }) ?? second.call?.({ ...gap, run }),
    function: (gap) => first.function?.({ ...gap, run }) ?? second.function?.({ ...gap, run }),
    binding: (gap) => first.binding?.({ ...gap, run }) ?? second.binding?.({ ...gap, run }),
    class: (gap) => first.class?.({ ...gap, run }) ?? second.class?.({ ...gap, run }),
  };
}

/**
 * For the snapshots and outcomes of a run, whose flow the engine may lack. By way of the body, they can name the
 * variables of a native function that the flow was defined in.
 */
export function decodingOf({ id, flow: name, start }: Origin, { flows, migration }: Settings): Decoding {
  const flow = flows.get(name);
  const names = { flow: flow?.body };
  function copyOfInput(): [input: unknown] | undefined {
    // A gap in the input itself cannot be told the input.
    const options = { names, migration: either({ id, input: undefined }, flow?.migration, migration) };
    return start && [deserialize<{ input: unknown }>(start, options).input];
  }

  let copy: ReturnType<typeof copyOfInput>;
  const run = {
    id,
    get input() {
      return (copy ??= copyOfInput())?.[0];
    },
  };
  return {
    options: {
      names,
      migration: either(run, flow?.migration, migration),
      ...(flow !== undefined && { start: new Start(flow.body, copyOfInput) }),
    },
    step: (step) => flow?.migration?.step?.({ name: step, run }) ?? migration?.step?.({ name: step, run }),
  };
}

export const hasMigration = (flow: string, { flows, migration }: Settings): boolean =>
  (migration ?? flows.get(flow)?.migration) !== undefined;

/** An input may be large, and is seldom needed. So it is fetched only for a migration, or once `load` has failed without. */
export async function withOrigin<T>(
  { id, flow }: Omit<Origin, "start">,
  settings: Settings,
  fetchStart: () => Promise<Origin["start"]>,
  load: (origin: Origin) => T,
): Promise<T> {
  try {
    if (!hasMigration(flow, settings)) return load({ id, flow, start: undefined });
  } catch (error) {
    if (codeOf(error) !== "SEGNO_SNAPSHOT_MISMATCH") throw error;
  }
  return load({ id, flow, start: await fetchStart() });
}
