// What the names in a function's shape stand for in the loaded code: functions, and the items of constant data.
import { EACH, LEAF, type Target } from "../../format.js";
import { originOf } from "../../machine/origin.js";
import { bindingNamed, valueOf } from "../names/bindings.js";
import { constantNameOf } from "../names/catalog.js";
import { ID_KEYS } from "../names/marks.js";
import { isProxy, ownMembers, readMember } from "../names/members.js";
import { cached } from "../records.js";
import { type Definition, definitionOfValue, definitionsIn, definitionsNamed } from "./definitions.js";
import { moduleOf, unitsOf } from "./modules.js";

function read({ unit }: Definition, [name, ...keys]: string[]): { value: unknown; isState: boolean } | undefined {
  for (const one of [unit, ...unitsOf(moduleOf(unit), [unit])]) {
    const binding = bindingNamed(one, name!);
    const root = valueOf(binding);
    if (root !== undefined)
      return { value: keys.reduce(readMember, root), isState: binding!.isReassigned || binding!.isChanging };
  }
  return undefined;
}

function asCallee(value: unknown): Definition | boolean {
  const definition = definitionOfValue(value);
  return definition?.shape ? definition : ((originOf(value)?.[0] ?? LEAF) & LEAF) === 0;
}

/** Functions with a shape; true for anything else that may suspend; false for what cannot. */
export function resolveTarget(owner: Definition, target: Target): (Definition | boolean)[] {
  if (typeof target === "number") return [definitionsIn(owner.unit)[target - 1]!];
  if (target.at(-1) === EACH) return [];
  if (target[0] === "") return definitionsNamed(target[1]!);
  const found = read(owner, target);
  if (found === undefined) return [true];
  // A member may be set later, or made when it is first used.
  return found.value === undefined ? definitionsNamed(target.at(-1)!) : [asCallee(found.value)];
}

/** An item of constant data: what tells it from the others, and the functions that it holds. */
export interface Item {
  readonly name: string;
  readonly functions: (Definition | boolean)[];
}

const isPlain = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !isProxy(value) && Object.getPrototypeOf(value) === Object.prototype;

const partsOf = (value: unknown): unknown[] =>
  Array.isArray(value) && !isProxy(value) ? value : ownMembers(value).map(([, member]) => member);

function nameOf(value: unknown): string {
  if (Object(value) !== value) return String(value);
  if (typeof value === "function") return constantNameOf(value) ?? "";
  const parts = isProxy(value) ? [] : [...ID_KEYS.map((key) => readMember(value, key)), ...partsOf(value)];
  return (parts.find((part) => typeof part === "string") as string | undefined) ?? "";
}

function itemOf(value: unknown, name = nameOf(value)): Item {
  const parts = typeof value === "function" ? [value] : partsOf(value);
  return { name, functions: parts.filter((part) => typeof part === "function").map(asCallee) };
}

/** The items that could each give a step its name: those of a string, a list, a table or a set. */
function itemsOf(value: unknown): Item[] {
  if (typeof value === "string") return [itemOf(value)];
  if (Array.isArray(value) || value instanceof Set) return Array.from(value as unknown[], (item) => itemOf(item));
  if (value instanceof Map) return Array.from(value, ([key, item]) => itemOf(item, nameOf(key)));
  // The keys of options name no steps.
  const members = isPlain(value) ? ownMembers(value).filter(([, member]) => Object(member) === member) : [];
  return members.map(([key, member]) => itemOf(member, key));
}

const itemsByHolder = new WeakMap<object, Item[]>();

export interface Constant {
  /** The last of its keys, which every build has. */
  readonly name: string;
  readonly isIterated: boolean;
  readonly value: unknown;
  readonly items: Item[];
}

/** What a target stands for, unless the program is known to change that. */
export function constantAt(owner: Definition, target: Target): Constant | undefined {
  if (typeof target === "number" || target[0] === "") return undefined;
  const isIterated = target.at(-1) === EACH;
  const path = isIterated ? target.slice(0, -1) : target;
  const found = read(owner, path);
  if (found === undefined || found.isState || isProxy(found.value)) return undefined;
  const { value } = found;
  const items =
    typeof value === "object" && value !== null ? cached(itemsByHolder, value, () => itemsOf(value)) : itemsOf(value);
  return { name: path.at(-1)!, isIterated, value, items };
}
