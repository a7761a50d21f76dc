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
}

export const classesByName = new Map<string, RegisteredClass>();
export const classesByPrototype = new WeakMap<object, RegisteredClass>();

/**
 * Lets snapshots hold instances of `type`. They are copied by their own properties, and no constructor runs when they
 * come back. A class with `#private` fields needs a `codec`. `name` is what is stored, so keep it when the class is renamed.
 */
export function registerClass<Instance extends object, Saved>(
  type: abstract new (...args: never[]) => Instance,
  name: string = type?.name,
  codec?: ClassCodec<Instance, Saved>,
): void {
  expectFunction("registerClass", type);
  if (typeof name !== "string" || name === "") throw badArgument("registerClass", "a name for the class", name);
  if (codec !== undefined && (typeof codec?.save !== "function" || typeof codec.load !== "function")) {
    throw badArgument("registerClass", "a codec with save and load", codec);
  }
  const other = classesByName.get(name)?.type;
  // The same text is the same class, from a module that was loaded again.
  if (other !== undefined && sourceOf(other) !== sourceOf(type)) {
    throw new SegnoError(
      "SEGNO_BAD_CLASS",
      `Another class is registered as "${name}". Give this one a name of its own: registerClass(${nameOf(type)}, "…").`,
    );
  }
  const registered = { name, type, codec: codec as RegisteredClass["codec"] };
  classesByName.set(name, registered);
  classesByPrototype.set(type.prototype as object, registered);
}

/** Whether copying an instance's properties would miss some of its state. */
export function hasPrivateState(type: unknown): boolean {
  return (
    typeof type === "function" && (/\.#[\w$]/.test(sourceOf(type)) || hasPrivateState(Object.getPrototypeOf(type)))
  );
}
