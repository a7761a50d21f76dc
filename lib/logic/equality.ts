// Structural equality, and a hash and a map that agree with it. A variable is equal only to itself, whatever it is
// bound to. No hash depends on an object's identity, so a `TermMap` is still right when it has been copied.
import {
  type Fields,
  headOf,
  isObject,
  isPair,
  isRecord,
  Meetings,
  sharedKeys,
  tailOf,
  UNWATCHED_PARTS,
} from "./terms.js";
import { LVar } from "./variables.js";

/** As `===`, but `NaN` is the same as itself. */
export function isSame(a: unknown, b: unknown): boolean {
  return a === b || (Number.isNaN(a) && Number.isNaN(b));
}

/** The pairs of collections that are being compared further out. A cycle back to one counts as equal. */
type Assumed = { readonly a: object; readonly b: object; readonly outer: Assumed } | null;

/** Whether each of `items` has an equal of its own among `others`, which are as many. */
function matchUp(items: Iterable<unknown>, others: Iterable<unknown>, assumed: Assumed): boolean {
  const unmatched = byHash(others);
  for (const item of items) {
    const bucket = unmatched.get(hash(item)) ?? [];
    const at = bucket.findIndex((other) => equalAssuming(item, other, assumed));
    if (at < 0) return false;
    bucket.splice(at, 1);
  }
  return true;
}

function byHash(terms: Iterable<unknown>): Map<number, unknown[]> {
  const buckets = new Map<number, unknown[]>();
  for (const term of terms) addTo(buckets, hash(term), term);
  return buckets;
}

function addTo<T>(buckets: Map<number, T[]>, code: number, item: T): void {
  const bucket = buckets.get(code);
  if (bucket === undefined) buckets.set(code, [item]);
  else bucket.push(item);
}

const bytesOf = (view: ArrayBufferView): Uint8Array => new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

/** Whether two objects are built-ins of a kind that is compared by contents, and have the same. */
export function equalAtoms(a: object, b: object, outer: Assumed = null): boolean {
  if (Object.getPrototypeOf(a) !== Object.getPrototypeOf(b)) return false;
  if (a instanceof Date) return isSame(a.getTime(), (b as Date).getTime());
  if (a instanceof RegExp) return String(a) === String(b);
  if (ArrayBuffer.isView(a)) {
    const others = bytesOf(b as ArrayBufferView);
    return a.byteLength === others.length && bytesOf(a).every((byte, i) => byte === others[i]);
  }
  if (!(a instanceof Set || a instanceof Map) || a.size !== (b as Set<unknown>).size) return false;
  for (let pair = outer; pair !== null; pair = pair.outer) if (pair.a === a && pair.b === b) return true;
  return matchUp(a, b as Iterable<unknown>, { a, b, outer });
}

/**
 * Pushes onto `pending`, two by two and last first, the parts that must agree for two lists or records to agree.
 * It returns false if their shapes differ, or if they are atoms.
 */
function pairUp(a: object, b: object, pending: unknown[]): boolean {
  if (Array.isArray(a) && Array.isArray(b)) {
    if (a.length !== b.length) return false;
    for (let i = a.length - 1; i >= 0; i--) if (a[i] !== b[i]) pending.push(a[i], b[i]);
  } else if (isPair(a)) {
    if (!isPair(b)) return false;
    pending.push(tailOf(a), tailOf(b), headOf(a), headOf(b));
  } else {
    const keys = sharedKeys(a, b);
    if (keys === null) return false;
    for (let i = keys.length - 1; i >= 0; i--) pending.push((a as Fields)[keys[i]!], (b as Fields)[keys[i]!]);
  }
  return true;
}

function equalAssuming(left: unknown, right: unknown, assumed: Assumed): boolean {
  const pending = [left, right];
  let meetings: Meetings | undefined;
  for (let parts = 0; pending.length > 0;) {
    const b = pending.pop();
    const a = pending.pop();
    if (isSame(a, b)) continue;
    if (!isObject(a) || !isObject(b) || a instanceof LVar || b instanceof LVar) return false;
    if (parts > UNWATCHED_PARTS && !(meetings ??= new Meetings()).add(a, b)) continue;
    const before = pending.length;
    if (!pairUp(a, b, pending) && !equalAtoms(a, b, assumed)) return false;
    parts += pending.length - before;
  }
  return true;
}

/** Whether two terms have the same structure and atoms. */
export function equal(a: unknown, b: unknown): boolean {
  return isObject(a) && isObject(b) ? equalAssuming(a, b, null) : isSame(a, b);
}

/** A hash reads no more of a term than this many parts, so it ends on a cycle. */
const HASHED_PARTS = 1000;

function mix(code: number, more: number): number {
  const product = Math.imul(code ^ more, 0x9e3779b1);
  return product ^ (product >>> 15);
}

function hashText(text: string): number {
  let code = text.length;
  for (let i = 0; i < text.length; i++) code = mix(code, text.charCodeAt(i));
  return code;
}

function hashAtom(atom: unknown): number {
  if (typeof atom === "number" && (atom | 0) === atom) return atom | 0;
  if (typeof atom === "function") return 1;
  if (!isObject(atom)) return hashText(String(atom));
  if (atom instanceof LVar) return hashText(atom.name ?? "");
  if (atom instanceof Date) return hashAtom(atom.getTime());
  if (atom instanceof RegExp) return hashText(String(atom));
  if (ArrayBuffer.isView(atom)) return bytesOf(atom).subarray(0, HASHED_PARTS).reduce(mix, atom.byteLength);
  if (!(atom instanceof Set || atom instanceof Map)) return 2;
  // A sum does not depend on the order. Members that are objects add nothing, since they may lead back here.
  let code = atom.size;
  for (const key of atom.keys()) if (!isObject(key)) code = (code + mix(3, hashAtom(key))) | 0;
  return code;
}

/** A 32-bit number that is the same for equal terms. */
export function hash(term: unknown): number {
  if (!isObject(term)) return hashAtom(term);
  const pending: unknown[] = [term];
  let code = 0;
  for (let parts = 0; parts < HASHED_PARTS && pending.length > 0; parts++) {
    const part = pending.pop();
    if (isPair(part)) {
      code = mix(code, 4);
      pending.push(tailOf(part), headOf(part));
    } else if (isObject(part) && !(part instanceof LVar) && isRecord(part)) {
      for (const key of Object.keys(part).sort()) pending.push(part[key], key);
    } else {
      code = mix(code + 1, hashAtom(part));
    }
  }
  return code;
}

/** A map whose keys are terms, compared by `equal`. A key must not change while it is in the map. */
export class TermMap<V> {
  readonly buckets = new Map<number, { readonly key: unknown; value: V }[]>();
  size = 0;

  get(key: unknown): V | undefined {
    return this.buckets.get(hash(key))?.find((entry) => equal(entry.key, key))?.value;
  }

  /** Sets the value of `key`, and says whether the key is new. */
  set(key: unknown, value: V): boolean {
    const code = hash(key);
    const known = this.buckets.get(code)?.find((entry) => equal(entry.key, key));
    if (known !== undefined) {
      known.value = value;
      return false;
    }
    addTo(this.buckets, code, { key, value });
    this.size++;
    return true;
  }
}
