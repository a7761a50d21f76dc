import { badArgument } from "../errors.js";
import type { Migration, SuspensionPoint } from "../migrations.js";
import { DEFAULT_MAX_BYTES } from "./envelope.js";
import type { Start } from "./start.js";

interface SharedOptions {
  /** More values that go by name, such as a client that no module-level binding holds. Give the same names to both sides. */
  names?: Readonly<Record<string, unknown>>;
  /** The largest snapshot to accept. The default is 64 MiB. */
  maxBytes?: number;
  /** The call that the saved code began with. */
  start?: Start;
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
  /** Hears of each call that is new in the code, can suspend, and comes before the point where the snapshot goes on. */
  onSkipped?: (call: CallPlace) => void;
}

/** A call in the loaded code. */
export interface CallPlace extends SuspensionPoint {
  readonly module: string;
  readonly function: string;
}

export function maxBytesOf(operator: string, options: SharedOptions, ...own: string[]): number {
  if (typeof options !== "object" || options === null) throw badArgument(operator, "an object of options", options);
  for (const name of Object.keys(options))
    if (name !== "names" && name !== "maxBytes" && !own.includes(name))
      throw badArgument(operator, `names, maxBytes or ${own.join(", ")} as an option`, name);
  const { maxBytes = DEFAULT_MAX_BYTES } = options;
  if (typeof maxBytes !== "number" || !(maxBytes > 0))
    throw badArgument(operator, "maxBytes to be a positive number", maxBytes);
  return maxBytes;
}
