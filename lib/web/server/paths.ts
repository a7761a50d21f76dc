// The table of pages. It can change while the app runs, which Hono's own router cannot.
import { badArgument } from "../../shared/checks.js";
import { toEmbedding } from "../kernel/component.js";
import type { Page } from "./options.js";

export interface Match {
  readonly page: Page;
  readonly parameters: Record<string, string>;
}

const withoutLastSlash = (path: string): string => (path.length > 1 && path.at(-1) === "/" ? path.slice(0, -1) : path);

function decoded(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

export class Paths {
  readonly #pages = new Map<string, Page>();

  set(path: string, page: Page): void {
    if (typeof path !== "string" || !/^\/(?!_segno)[^?#*]*$/.test(path))
      throw badArgument("A page", 'a path such as "/" or "/orders/:id"', path);
    if (typeof page !== "function") toEmbedding(`The page ${path}`, page);
    this.#pages.set(withoutLastSlash(path), page);
  }

  delete(path: string): boolean {
    return this.#pages.delete(withoutLastSlash(path));
  }

  match(path: string): Match | undefined {
    const page = path.includes(":") ? undefined : this.#pages.get(path);
    if (page !== undefined) return { page, parameters: {} };
    const segments = path.split("/");
    for (const [pattern, candidate] of this.#pages) {
      const parts = pattern.split("/");
      const fits = (part: string, i: number): boolean => (part[0] === ":" ? segments[i] !== "" : part === segments[i]);
      if (parts.length !== segments.length || !parts.every(fits)) continue;
      const named = parts.flatMap((part, i) => (part[0] === ":" ? [[part.slice(1), decoded(segments[i]!)]] : []));
      return { page: candidate, parameters: Object.fromEntries(named) as Record<string, string> };
    }
    return undefined;
  }
}

/** Where a request arrived. */
export interface Place {
  /** Where the app is mounted. */
  readonly base: string;
  readonly path: string;
}

/** `route` is the pattern that led a request to the app. It ends in `/*`. */
export function placeOf(path: string, route: string): Place {
  const base = route === "/*" ? "" : path.split("/", route.split("/").length - 1).join("/");
  return { base, path: withoutLastSlash(path.slice(base.length) || "/") };
}
