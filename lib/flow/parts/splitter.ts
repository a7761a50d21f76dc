// Turns each snapshot of a run into what must be stored for it, given the one before.
import { hash, randomBytes } from "node:crypto";
import { chunksOf, DATA, REFERENCES, SPREAD, TEXT } from "./chunks.js";
import { escaped, type Part, referenceTo } from "./format.js";

export interface Split {
  /** The snapshot itself if `size` is null, and else the root of its parts. */
  readonly snapshot: Uint8Array;
  readonly size: number | null;
  readonly added: readonly Part[];
  /** The ids of the parts that the snapshot before had, and this one has not. */
  readonly dropped: readonly string[];
}

/** Up to here, one row is cheaper than parts. */
const LARGEST_WHOLE = 8192;
/** A piece this long gets a tree of its own, which serves for as long as the piece comes again. */
const SHORTEST_TREE = 1024;
/** A snapshot begins with its checksum, which is new each time. */
const LONGEST_HEAD = 16;
const QUOTE = 0x22;

interface Stored {
  readonly id: string;
  readonly reference: Uint8Array;
  /** The number of the latest snapshot that has it. */
  usedIn: number;
}

interface Tree {
  readonly reference: Uint8Array;
  readonly parts: readonly Stored[];
}

const digestOf = (bytes: Uint8Array): string => hash("sha256", bytes, "base64");

export class Splitter {
  /** The latest snapshot's parts, by digest. */
  readonly #stored = new Map<string, Stored>();
  readonly #trees = new WeakMap<Uint8Array, Tree>();
  /** The parts that it began with. They are hashed only if the run is saved. */
  #loaded: readonly Part[];
  #number = 0;
  #added: Part[] = [];
  #prefix: string | undefined;
  #serial = 0;

  constructor(loaded: readonly Part[] = []) {
    this.#loaded = loaded;
  }

  /** Each result must be stored before the next is asked for. */
  split(pieces: readonly Uint8Array[]): Split {
    const size = pieces.reduce((sum, { length }) => sum + length, 0);
    const isInParts = size > LARGEST_WHOLE;
    const dropped = this.#indexLoaded(isInParts);
    const added = (this.#added = []);
    this.#number++;
    const whole = (): Uint8Array => (pieces.length === 1 ? pieces[0]! : new Uint8Array(Buffer.concat(pieces)));
    const snapshot = isInParts ? this.#rootOf(pieces) : whole();
    for (const [digest, { id, usedIn }] of this.#stored) {
      if (usedIn === this.#number) continue;
      this.#stored.delete(digest);
      dropped.push(id);
    }
    return { snapshot, size: isInParts ? size : null, added, dropped };
  }

  /** Gives the ids of those that are of no use. */
  #indexLoaded(areWanted: boolean): string[] {
    const useless: string[] = [];
    for (const { id, bytes } of this.#loaded) {
      const digest = areWanted ? digestOf(bytes) : undefined;
      if (digest === undefined || this.#stored.has(digest)) useless.push(id);
      else this.#stored.set(digest, { id, reference: referenceTo(id), usedIn: this.#number });
    }
    this.#loaded = [];
    return useless;
  }

  #rootOf(pieces: readonly Uint8Array[]): Uint8Array {
    const items = pieces.map((piece) => (piece.length < SHORTEST_TREE ? escaped(piece) : this.#treeOf(piece)));
    const head = pieces[0]!.length <= LONGEST_HEAD ? items.splice(0, 1) : [];
    let root: Uint8Array = Buffer.concat(items);
    for (let grain = DATA; root.length > SPREAD * REFERENCES; grain = REFERENCES) root = this.#fold(root, grain, []);
    return new Uint8Array(Buffer.concat([...head, root]));
  }

  /** One reference that stands for all of `piece`. */
  #treeOf(piece: Uint8Array): Uint8Array {
    const known = this.#trees.get(piece);
    if (known?.parts.every(({ usedIn }) => usedIn >= this.#number - 1)) {
      for (const part of known.parts) part.usedIn = this.#number;
      return known.reference;
    }
    const parts: Stored[] = [];
    let reference = this.#fold(escaped(piece), piece[0] === QUOTE ? TEXT : DATA, parts);
    while (reference.length > parts.at(-1)!.reference.length) reference = this.#fold(reference, REFERENCES, parts);
    this.#trees.set(piece, { reference: parts.at(-1)!.reference, parts });
    return reference;
  }

  /** References to the chunks of `bytes`, which are added to `parts`. */
  #fold(bytes: Uint8Array, grain: number, parts: Stored[]): Uint8Array {
    const references = chunksOf(bytes, grain).map((chunk) => {
      const digest = digestOf(chunk);
      const part = this.#stored.get(digest) ?? this.#add(digest, chunk);
      part.usedIn = this.#number;
      parts.push(part);
      return part.reference;
    });
    return Buffer.concat(references);
  }

  #add(digest: string, chunk: Uint8Array): Stored {
    // Ids grow with time, so that new rows are neighbours in an index, and a commit writes few of its pages.
    this.#prefix ??= Date.now().toString(36) + randomBytes(6).toString("base64url");
    const id = this.#prefix + (this.#serial++).toString(36).padStart(4, "0");
    const part = { id, reference: referenceTo(id), usedIn: this.#number };
    this.#stored.set(digest, part);
    // A copy, or the memory store would keep the whole snapshot that it was cut from.
    this.#added.push({ id, bytes: new Uint8Array(chunk) });
    return part;
  }
}
