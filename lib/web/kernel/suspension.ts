// Continuations as bytes. Variables rewind when a continuation is resumed twice, but objects do not, so
// every resumption but the first starts from a snapshot.
import { deserialize, serialize } from "segno/snapshot";
import type { Resume } from "./call.js";
import { type Definition, definitions } from "./component.js";
import { refuseChange } from "./data.js";
import type { Host } from "./page.js";
import { type Anchor, anchoring } from "./self.js";

/** The function of a component that a task began in. */
export interface Origin {
  readonly component: string;
  readonly part: "flow" | "start" | "stop" | "wakeup" | "handle";
  readonly event?: string;
  /** The key of the action that began it, if a user did. */
  readonly key?: string;
}

/** What `Origin` leads to in the code that is loaded now. */
export function codeOf({ component, part, event }: Origin): ((...args: never[]) => unknown) | undefined {
  const definition: Definition | undefined = definitions[component];
  if (part !== "handle") return definition?.[part];
  return definition !== undefined && Object.hasOwn(definition.handle, event!) ? definition.handle[event!] : undefined;
}

/** By way of its code, what a component's factory was given goes by name. */
const ownNames = (host: Host, origin?: Origin): Record<string, unknown> => ({
  ...host.names,
  "segno/web.code": origin && codeOf(origin),
});

/** With these, any component's code that was defined inside a native function has a name too. */
export const namesFor = (host: Host, origin?: Origin): Record<string, unknown> => ({
  ...ownNames(host, origin),
  "segno/web.components": definitions,
  "segno/web.refuseChange": refuseChange,
});

/** The components that have needed those names. Listing them takes as long as a small snapshot does. */
const needNames = new Set<string>();

function saveContinuation(resume: Resume, origin: Origin, host: Host): Uint8Array {
  try {
    if (!needNames.has(origin.component)) return serialize(resume, { names: ownNames(host, origin) });
  } catch {
    needNames.add(origin.component);
  }
  return serialize(resume, { names: namesFor(host, origin) });
}

/** A continuation that nobody has resumed, and the anchor of any `self` in it. */
interface Fresh {
  readonly resume: Resume;
  readonly anchor: Anchor | undefined;
}

/** A flow or a handler that waits in a `call`. */
export class Suspension {
  readonly origin: Origin;
  /** Its snapshot, a character for each byte. Histories hold very many, and a string costs far less to keep than a buffer. */
  readonly #saved: string | undefined;
  /** If there are no bytes, this is the only one. */
  #fresh: Fresh | undefined;

  constructor(origin: Origin, bytes: Uint8Array | undefined, fresh?: Fresh) {
    this.origin = origin;
    this.#saved = bytes && Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
    this.#fresh = fresh;
  }

  static of(fresh: Fresh, origin: Origin, host: Host): Suspension {
    const needsBytes = host.isDurable || host.history > 0;
    return new Suspension(origin, needsBytes ? saveContinuation(fresh.resume, origin, host) : undefined, fresh);
  }

  get bytes(): Uint8Array | undefined {
    // A copy, because a small Buffer shares its memory, which would all be saved with it.
    return this.#saved === undefined ? undefined : new Uint8Array(Buffer.from(this.#saved, "latin1"));
  }

  /** Makes the continuation ready. It throws if the code no longer fits. */
  prepare(host: Host): Fresh {
    if (this.#fresh !== undefined) return this.#fresh;
    const options = { names: namesFor(host, this.origin), migration: host.migration };
    const anchor = this.origin.part === "flow" ? undefined : { turn: undefined };
    return (this.#fresh = { resume: anchoring(anchor, () => deserialize<Resume>(this.bytes!, options)), anchor });
  }

  take(host: Host): Fresh {
    const fresh = this.prepare(host);
    if (this.#saved !== undefined) this.#fresh = undefined;
    return fresh;
  }
}
