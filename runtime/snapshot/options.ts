import { badArgument } from "../errors.js";
import { DEFAULT_MAX_BYTES } from "./envelope.js";

interface SharedOptions {
  /** More values that go by name, such as a client that no module-level binding holds. Give the same names to both sides. */
  names?: Readonly<Record<string, unknown>>;
  /** The largest snapshot to accept. The default is 64 MiB. */
  maxBytes?: number;
}

/** The options of `serialize`. */
export interface SerializeOptions extends SharedOptions {
  /** Copy plain data even where a module-level binding holds it. Use it for a message that another program will read. */
  copyData?: boolean;
}

/** The options of `deserialize`. */
export interface DeserializeOptions extends SharedOptions {
  /** Supplies what the code now needs and the snapshot lacks. */
  migration?: Migration;
}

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
  /** The call that a function waits at is gone, or cannot be told from others. Return the one of `calls` to go on from. */
  call?(
    gap: { module: string; function: string; calls: SuspensionPoint[] } & SuspensionPoint,
  ): SuspensionPoint | undefined;
  /** A function is gone. Return its new name, its new module, or both. */
  function?(gap: { module: string; function: string }): { module?: string; function?: string } | undefined;
  /** A value that went by name is gone. */
  binding?(gap: { module: string | undefined; name: string }): { value: unknown } | undefined;
}

export function maxBytesOf(operator: string, options: SharedOptions, own: string): number {
  if (typeof options !== "object" || options === null) throw badArgument(operator, "an object of options", options);
  for (const name of Object.keys(options))
    if (name !== "names" && name !== "maxBytes" && name !== own)
      throw badArgument(operator, `names, maxBytes or ${own} as an option`, name);
  const { maxBytes = DEFAULT_MAX_BYTES } = options;
  if (typeof maxBytes !== "number" || !(maxBytes > 0))
    throw badArgument(operator, "maxBytes to be a positive number", maxBytes);
  return maxBytes;
}
