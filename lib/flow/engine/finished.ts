// The steps that a run has finished, by call site. No frame shows a step that has moved to another function; this does.
import { hasSite } from "segno/snapshot";
import type { Program } from "./program.js";

/** A site that makes up its names keeps the first half of this many, and the latest. So age does not make a run larger. */
const MOST_NAMES = 32;

/** FNV-1a. Names may be long, and a collision can only park a run. */
function hashOf(name: string): string {
  let hash = 0x811c9dc5;
  for (let i = 0; i < name.length; i++) hash = Math.imul(hash ^ name.charCodeAt(i), 0x01000193);
  return (hash >>> 0).toString(36);
}

export class Finished {
  /** The hashes of each site's names. */
  readonly #sites: Map<string, string[]>;
  readonly #names: Program["names"];
  /** The sites that the loaded code lacks, among all but the unchecked. */
  readonly #gone = new Set<string>();
  readonly #unchecked: Set<string>;
  #text: string | undefined;

  constructor(text: string, names: Program["names"]) {
    this.#sites = new Map(text === "" ? [] : (JSON.parse(text) as [string, string[]][]));
    this.#unchecked = new Set(this.#sites.keys());
    this.#names = names;
    this.#text = text;
  }

  /** As a checkpoint holds it. */
  get text(): string {
    return (this.#text ??= JSON.stringify([...this.#sites]));
  }

  add(name: string, site: string | undefined): void {
    if (site === undefined) return;
    const [hash, hashes = []] = [hashOf(name), this.#sites.get(site)];
    if (hashes.includes(hash)) return;
    if (hashes.length === 0) this.#unchecked.add(site);
    if (hashes.push(hash) > MOST_NAMES) hashes.splice(MOST_NAMES / 2, 1);
    this.#sites.set(site, hashes);
    this.#text = undefined;
  }

  /** Whether a step with this name was finished at a site that is gone. It then forgets that, so it tells once a site. */
  takeMoved(name: string): boolean {
    const hash = hashOf(name);
    for (const site of this.#unchecked) {
      if (!this.#sites.get(site)!.includes(hash)) continue;
      this.#unchecked.delete(site);
      if (!hasSite(site, { names: this.#names })) this.#gone.add(site);
    }
    for (const site of this.#gone) {
      const hashes = this.#sites.get(site) ?? [];
      if (!hashes.includes(hash)) continue;
      hashes.splice(hashes.indexOf(hash), 1);
      if (hashes.length === 0) this.#sites.delete(site);
      this.#text = undefined;
      return true;
    }
    return false;
  }
}
