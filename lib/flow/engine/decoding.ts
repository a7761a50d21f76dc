// How what a flow's runs have stored is read back.
import type { DeserializeOptions, Migration } from "segno/snapshot";
import type { Settings } from "./options.js";

export type Decoding = Required<Pick<DeserializeOptions, "names" | "migration">>;

/** Each gap is put to `first`, and then to `second`. */
function either(first: Migration = {}, second: Migration = {}): Migration {
  return {
    variable: (gap) => first.variable?.(gap) ?? second.variable?.(gap),
    call: (gap) => first.call?.(gap) ?? second.call?.(gap),
    function: (gap) => first.function?.(gap) ?? second.function?.(gap),
    binding: (gap) => first.binding?.(gap) ?? second.binding?.(gap),
    class: (gap) => first.class?.(gap) ?? second.class?.(gap),
  };
}

/**
 * For the snapshots and outcomes of the flow with this name, which the engine may lack. By way of the body, they can name
 * the variables of a native function that the flow was defined in.
 */
export function decodingOf(name: string, { flows, migration }: Settings): Decoding {
  const flow = flows.get(name);
  return { names: { flow: flow?.body }, migration: either(flow?.migration, migration) };
}
