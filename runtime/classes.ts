// The classes whose instances a snapshot may hold. It is apart from snapshots, so a library can register its own
// classes without loading them.
import { badArgument, expectFunction, nameOf, SegnoError } from "./errors.js";
import { sourceOf } from "./machine/origin.js";

/** How to store an instance whose state is not in its own properties. */
export interface ClassCodec<Instance, Saved> {
  save(instance: Instance): Saved;
  load(saved: Saved): Instance;
}

export interface RegisteredClass {
  readonly name: string;
  readonly type: { readonly prototype: object };
  readonly codec: ClassCodec<unknown, unknown> | undefined;
  /** Whether a minifier may have chosen its name. The next build could give that name to another class. */
  readonly isMinified: boolean;
}

export const classesByName = new Map<string, RegisteredClass>();
export const classesByPrototype = new WeakMap<object, RegisteredClass>();

/** Format 1 knew a class by its name at run time, where the plugin now gives the source's. Null is for a name that two had. */
const formerNames = new Map<string, string | null>();
/** The objects that were registered for all that inherits from them. */
const ancestors: [object, RegisteredClass][] = [];

export const classNamed = (name: string): RegisteredClass | undefined =>
  classesByName.get(name) ?? classesByName.get(formerNames.get(name) ?? "");

export const heirOf = (object: object): RegisteredClass | undefined =>
  ancestors.findLast(([ancestor]) => Object.prototype.isPrototypeOf.call(ancestor, object))?.[1];

/** Minifiers give out names of one or two characters, and then of three. Code like that has no space before a brace. */
const mayBeMinified = (type: object, name: string): boolean =>
  name.length <= 2 || (name.length === 3 && /^[^{]*\S\{/.test(sourceOf(type)));

/**
 * Lets snapshots hold instances of `type`. They are copied by their own properties, and no constructor runs when they
 * come back. A class with `#private` fields needs a `codec`. `name` is what is stored, so keep it when the class is renamed.
 * It is the class's name in the source by default.
 */
export function registerClass<Instance extends object, Saved>(
  type:
    (abstract new (...args: never[]) => Instance) | ((...args: never[]) => Instance) | { readonly prototype: Instance },
  name?: string,
  codec?: ClassCodec<Instance, Saved>,
): void;
/** Lets snapshots hold the objects that inherit from `ancestor`, as child loggers do from theirs. */
export function registerClass<Instance extends object, Saved>(
  ancestor: Instance,
  name: string,
  codec: ClassCodec<Instance, Saved>,
): void;
export function registerClass(type: object, given?: string | [string], codec?: ClassCodec<unknown, unknown>): void {
  const isAncestor = typeof type === "object" && type !== null && typeof given === "string" && codec !== undefined;
  if (!isAncestor) expectFunction("registerClass", type);
  const { name: ownName, prototype } = type as { name: string; prototype: object };
  // The plugin passes the source's name in an array.
  const name = Array.isArray(given) ? given[0] : given === undefined ? ownName : given;
  if (typeof name !== "string" || name === "") throw badArgument("registerClass", "a name for the class", name);
  if (codec !== undefined && (typeof codec?.save !== "function" || typeof codec.load !== "function")) {
    throw badArgument("registerClass", "a codec with save and load", codec);
  }
  if (!isAncestor && Object(prototype) !== prototype) throw badArgument("registerClass", "a class", type);
  const isMinified = given === undefined && mayBeMinified(type, name);
  const other = classesByName.get(name)?.type;
  const textOf = (value: object): string => (typeof value === "function" ? sourceOf(value) : "");
  // The same text is the same class, from a module that was loaded again.
  if (!isMinified && other !== undefined && textOf(other) !== textOf(type)) {
    throw new SegnoError(
      "SEGNO_BAD_CLASS",
      `Another class is registered as "${name}". Give this one a name of its own: registerClass(${nameOf(type)}, "…").`,
    );
  }
  const registered = { name, type: type as RegisteredClass["type"], codec, isMinified };
  if (!isMinified) classesByName.set(name, registered);
  if (isAncestor) ancestors.push([type, registered]);
  else classesByPrototype.set(prototype, registered);
  if (Array.isArray(given) && typeof ownName === "string" && !mayBeMinified(type, ownName))
    formerNames.set(ownName, formerNames.has(ownName) && formerNames.get(ownName) !== name ? null : name);
}

/** Whether copying an instance's properties would miss some of its state. */
export function hasPrivateState(type: unknown): boolean {
  return (
    typeof type === "function" && (/\.#[\w$]/.test(sourceOf(type)) || hasPrivateState(Object.getPrototypeOf(type)))
  );
}
