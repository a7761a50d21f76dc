// Walks a graph of values and lists its records, each after those that it refers to, but for cycles.
import { SegnoError } from "../errors.js";
import { Continuation } from "../machine/continuation.js";
import { Region } from "../machine/regions.js";
import { Frame } from "../machine/state.js";
import type { Unit } from "../machine/units.js";
import { checkSize } from "./envelope.js";
import { tooLarge, Unstorable } from "./errors.js";
import type { Block, FrozenData } from "./frozen.js";
import { Buffers } from "./kinds/buffers.js";
import { draftOfBytes, draftOfPrimitive } from "./kinds/data.js";
import { draftOfObject, draftOfPlain } from "./kinds/objects.js";
import { draftOfFunction } from "./kinds/functions.js";
import { draftOfLoopState } from "./kinds/loops.js";
import { draftOfControl } from "./kinds/control.js";
import { draftOfState, Instant, Instants } from "./kinds/state.js";
import { isProxy } from "./names/catalog.js";
import { Namer } from "./names/namer.js";
import type { SerializeOptions } from "./options.js";
import { cached, Draft, draft, nameIn, OPEN, SmallMap, UNSEEN } from "./records.js";

/** The longest chain of references: frames under frames, or items of a linked list. */
const MAX_DEPTH = 2_000_000;

export class Writer {
  readonly namer: Namer;
  readonly instants = new Instants();
  readonly #maxBytes: number;
  readonly #start: SerializeOptions["start"];
  /** By the value that each stands for, or by the key that `once` was given. */
  readonly #drafts = new SmallMap<unknown, Draft>();
  readonly #shared = new SmallMap<unknown, SmallMap<unknown, Draft>>();
  readonly #scopeIds = new SmallMap<number, number>();
  readonly #stack: Draft[] = [];
  #buffers: Buffers | undefined;
  readonly #frozen: FrozenData | undefined;
  readonly #records: Draft[] = [];
  /** How many records there are, with those in blocks. */
  #count = 0;
  /** The size so far is at least this. */
  #size = 0;

  constructor(options: SerializeOptions, maxBytes: number, frozen?: FrozenData) {
    this.#frozen = frozen;
    this.namer = new Namer(options.names, options.copyData ?? false);
    this.#maxBytes = maxBytes;
    this.#start = options.start;
  }

  /** The last record holds `value`. */
  write(value: unknown): Draft[] {
    const root = this.#encode(draft("root", value)) as Draft;
    this.#walk(root);
    if (this.#start !== undefined) {
      for (const field of this.#start.fields((part) => this.holds(part))) root.parts.push(field);
      this.#walk(root);
    }
    this.#buffers?.share(
      (memory) => this.#drafts.get(memory),
      (bytes) => this.#list(draftOfBytes(bytes, this)),
    );
    this.#list(root);
    this.instants.rank();
    return this.#records;
  }

  get buffers(): Buffers {
    return (this.#buffers ??= new Buffers());
  }

  get size(): number {
    return this.#size;
  }

  get hasBlocks(): boolean {
    return this.#count !== this.#records.length;
  }

  #list(record: Draft): Draft {
    record.index = this.#count++;
    this.#records.push(record);
    return record;
  }

  readonly #listBlock = (block: Block): number => {
    checkSize((this.#size += block.size), this.#maxBytes);
    this.#records.push(Object.assign(new Draft([]), { block }));
    return (this.#count += block.count) - block.count;
  };

  /** Lists all that the root's fields lead to. */
  #walk(root: Draft): void {
    const stack = this.#stack;
    for (;;) {
      const top = stack[stack.length - 1]!;
      const { parts } = top;
      if (top.at + 1 < parts.length) parts[++top.at] = this.#encode(parts[top.at]);
      else if (top === root) return;
      else this.#list(stack.pop()!);
    }
  }

  /** Whether the walk has come to `value`. */
  holds(value: object): boolean {
    return this.#drafts.get(value) !== undefined || this.#frozen?.holds(value) === true;
  }

  /** The code of the nearest frame or closure that leads to the value being written. */
  get unit(): Unit | undefined {
    return this.#stack[this.#stack.length - 1]?.unit;
  }

  /** One draft for a piece of the runtime's own tables, which is never a value. */
  once(key: object, make: () => Draft): Draft {
    return cached(this.#drafts, key, make);
  }

  /** One draft for each pair of keys, for a record that stands for no single object. */
  shared(first: unknown, second: unknown, make: () => Draft): Draft {
    return cached(
      cached(this.#shared, first, () => new SmallMap()),
      second,
      make,
    );
  }

  isShared(first: unknown, second: unknown): boolean {
    return this.#shared.get(first)?.get(second) !== undefined;
  }

  scopeId(id: number): number {
    return cached(this.#scopeIds, id, () => this.#scopeIds.size);
  }

  /** Refuses, before the work of copying them, this many more bytes than the limit allows. */
  expectBytes(size: number): void {
    checkSize(this.#size + size, this.#maxBytes);
  }

  /** Gives the value itself if JSON can hold it, and else its draft. */
  #encode(value: unknown): unknown {
    checkSize((this.#size += typeof value === "string" ? value.length + 3 : 2), this.#maxBytes);
    if (value === undefined || value === null || typeof value === "string" || typeof value === "boolean") return value;
    if (typeof value === "number" && Number.isFinite(value) && !Object.is(value, -0)) return value;
    if (value instanceof Instant) return value;
    let found = value instanceof Draft ? value : this.#drafts.get(value);
    if (found === undefined) {
      found = this.#frozen?.recall(value, this.#listBlock) ?? this.#draftOf(value, this.unit);
      this.#drafts.set(value, found);
      this.#frozen?.noteWalked(value, found);
    }
    if (found.index === UNSEEN) this.#enter(found);
    else if (found.index === OPEN && found.isAcyclic) {
      throw this.#located(
        new Unstorable(
          "part of a cycle through a class with a codec",
          "Leave the back reference out of what save returns.",
        ),
      );
    }
    return found;
  }

  #enter(found: Draft): void {
    if (this.#stack.length > MAX_DEPTH) {
      throw tooLarge(
        `more than ${MAX_DEPTH} references deep`,
        "Keep a long chain in an array, and loop in place of deep recursion.",
      );
    }
    found.index = OPEN;
    found.firstIndex = this.#count;
    found.unit = found.owner?.unit ?? this.unit;
    this.#stack.push(found);
  }

  #draftOf(value: unknown, unit: Unit | undefined): Draft {
    if (typeof value === "number" || typeof value === "bigint") return draftOfPrimitive(value);
    // The machine's own objects never have a name.
    if (value instanceof Frame || value instanceof Continuation || value instanceof Region) {
      const part = value instanceof Region ? draftOfState(value, this)! : draftOfControl(value, this)!;
      if (part instanceof Draft) return part;
      throw this.#located(part);
    }
    const isRoot = this.#stack.length === 1;
    let path = this.namer.pathOf(value, unit, isRoot);
    if (path === undefined) {
      const copy = this.#copyOf(value as object | symbol);
      if (copy instanceof Draft) return copy;
      path = this.namer.search(value, unit);
      if (path === undefined) throw this.#located(copy);
    }
    return draft("name", ...path);
  }

  #copyOf(value: object | symbol): Draft | Unstorable {
    if (typeof value === "symbol") return draftOfPrimitive(value);
    if (isProxy(value)) return new Unstorable("a proxy", "Keep its target, and wrap that again after the suspension.");
    if (typeof value === "function") return draftOfFunction(value, this);
    return (
      draftOfPlain(value) ??
      draftOfControl(value, this) ??
      draftOfState(value, this) ??
      draftOfLoopState(value) ??
      draftOfObject(value, this)
    );
  }

  /** Says which variable, of which function, leads to the value that the walk is at. */
  #located({ what, remedy }: Unstorable): SegnoError {
    const start = this.#stack.findLastIndex(
      ({ owner, parts, at }) => owner !== undefined && at > 2 && typeof parts[at - 1] === "string",
    );
    const steps = this.#stack.slice(start + 1).map(stepOf);
    const inside = (steps.length > 12 ? [...steps.slice(0, 6), "…", ...steps.slice(-6)] : steps).join("");
    let subject = `the value${inside === "" ? "" : ` at ${inside}`}`;
    if (start >= 0) {
      const { parts, at, owner } = this.#stack[start]!;
      const name = nameIn(parts[at - 1] as string);
      subject = `${name.startsWith("(") ? "the intermediate value" : "the variable"} ${name}${inside} of ${owner!.place()}`;
    }
    return new SegnoError("SEGNO_UNSTORABLE", `Cannot save ${subject}: it is ${what}. ${remedy}`);
  }
}

function stepOf({ parts, at }: Draft): string {
  if (parts[0] === "array") return `[${at - 1}]`;
  if (parts[0] === "map" || parts[0] === "set") return `[entry ${parts[0] === "map" ? (at - 1) >> 1 : at - 1}]`;
  const isProperty = parts[0] === "object" || (parts[0] === "extended" && at > 3);
  return isProperty && typeof parts[at - 1] === "string" ? `.${parts[at - 1] as string}` : "";
}
