// Pages as bytes.
import { deserialize, serialize } from "segno/snapshot";
import type { Host, Instance, Page } from "../kernel/page.js";
import { Roster } from "../kernel/roster.js";
import { namesFor, Suspension } from "../kernel/suspension.js";

interface StoredPage {
  readonly instances: (Omit<Instance, "caller"> & { caller: Pick<Suspension, "origin" | "bytes"> | undefined })[];
  readonly shared: Page["shared"];
}

export function savePage({ instances, shared }: Page, host: Host): Uint8Array {
  const stored = instances.all.map(({ caller, ...instance }) => ({
    ...instance,
    caller: caller && { origin: caller.origin, bytes: caller.bytes },
  }));
  return serialize({ instances: stored, shared } satisfies StoredPage, { names: namesFor(host) });
}

/** It throws if any part of the page no longer fits the code, so that nobody fills in a form that leads nowhere. */
export function loadPage(bytes: Uint8Array, host: Host): Page {
  const stored = deserialize<StoredPage>(bytes, { names: namesFor(host), migration: host.migration });
  const instances = stored.instances.map(({ id, name, props, state, parent, slot, caller, timers, subscriptions }) => {
    const suspension = caller && new Suspension(caller.origin, caller.bytes);
    suspension?.prepare(host);
    return { id, name, props, state, parent, slot, caller: suspension, timers, subscriptions };
  });
  return { instances: new Roster(instances), shared: stored.shared };
}
