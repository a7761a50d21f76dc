import { registerClass } from "segno";

/** Lets snapshots hold a library's own classes. Their names here, and their fields, are part of the stored format. */
export function storable(library: string, classes: Record<string, abstract new (...args: never[]) => object>): void {
  for (const [name, type] of Object.entries(classes)) registerClass(type, `segno.${library}.${name}`);
}
