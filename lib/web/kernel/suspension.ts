// Continuations as bytes. Variables rewind when a continuation is resumed twice, but objects do not, so
// every resumption but the first starts from a snapshot.
import { deserialize, serialize } from "segno/snapshot";
import type { Resume } from "./call.js";
import { type Definition, definitions } from "./component.js";
import { refuseChange } from "./data.js";
import type { Host } from "./page.js";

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

/** With these, code that was defined inside a native function has a name too. */
export const namesFor = (host: Host, origin?: Origin): Record<string, unknown> => ({
  ...host.names,
  "segno/web.code": origin && codeOf(origin),
  "segno/web.components": definitions,
  "segno/web.refuseChange": refuseChange,
});

/** The components that have needed those names. Listing them takes as long as a small snapshot does. */
const needNames = new Set<string>();

function saveContinuation(resume: Resume, origin: Origin, host: Host): Uint8Array {
  try {
    if (!needNames.has(origin.component)) return serialize(resume, { names: host.names });
  } catch {
    needNames.add(origin.component);
  }
  return serialize(resume, { names: namesFor(host, origin) });
}

/** A flow or a handler that waits in a `call`. */
export class Suspension {
  readonly origin: Origin;
  readonly bytes: Uint8Array | undefined;
  /** A continuation that nobody has resumed. If there are no bytes, it is the only one. */
  #fresh: Resume | undefined;

  constructor(origin: Origin, bytes: Uint8Array | undefined, fresh?: Resume) {
    this.origin = origin;
    this.bytes = bytes;
    this.#fresh = fresh;
  }

  static of(resume: Resume, origin: Origin, host: Host): Suspension {
    const needsBytes = host.isDurable || host.history > 0;
    return new Suspension(origin, needsBytes ? saveContinuation(resume, origin, host) : undefined, resume);
  }

  /** Makes the continuation ready. It throws if the code no longer fits. */
  prepare(host: Host): Resume {
    return (this.#fresh ??= deserialize<Resume>(this.bytes!, {
      names: namesFor(host, this.origin),
      migration: host.migration,
    }));
  }

  take(host: Host): Resume {
    const resume = this.prepare(host);
    if (this.bytes !== undefined) this.#fresh = undefined;
    return resume;
  }
}
