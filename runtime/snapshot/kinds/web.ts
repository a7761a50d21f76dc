// The web platform's classes that are only data: URL, URLSearchParams and Headers.
import { expectType, instanceOf, malformed, text } from "../errors.js";
import { Draft, draft, kind, pairsOf } from "../records.js";
import type { Writer } from "../writer.js";
import type { Container } from "./data.js";

/** `search params TEXT URL`. Only a URL knows which params are its own, and the walk may reach it before or after them. */
const draftOfParams = (params: URLSearchParams, writer: Writer): Draft =>
  writer.shared(params, "params", () => draft("search params", URLSearchParams.prototype.toString.call(params), null));

export function webContainerOf(value: object, writer: Writer): Container | undefined {
  // Node loads `Headers` when it is first named, which takes far longer than a snapshot does.
  if (!(Symbol.toStringTag in value)) return undefined;
  // Some versions of Node keep the state of these under symbols.
  const keys = Object.getOwnPropertyNames(value);
  if (value instanceof URL) {
    const url = draft("url", value.href);
    draftOfParams(value.searchParams, writer).parts[2] = url;
    return [url, URL.prototype, keys];
  }
  if (value instanceof URLSearchParams) return [draftOfParams(value, writer), URLSearchParams.prototype, keys];
  if (value[Symbol.toStringTag] !== "Headers" || !(value instanceof Headers)) return undefined;
  return [new Draft(["headers", ...[...value].flat()]), Headers.prototype, keys];
}

function checked<T>(what: string, make: () => T): T {
  try {
    return make();
  } catch {
    throw malformed(`a ${what} record is not valid`);
  }
}

export const WEB_KINDS = {
  url: kind({ needs: 1, create: ([href], reader) => reader.own(checked("url", () => new URL(text(href)))) }),
  "search params": kind({
    needs: 2,
    create([query, url], reader) {
      if (url === null) return reader.own(new URLSearchParams(text(query)));
      expectType(reader.owns(url), "a URL of the snapshot's own");
      return reader.own(instanceOf(URL, url).searchParams);
    },
  }),
  headers: kind({
    needs: Infinity,
    create: (fields, reader) =>
      reader.own(checked("headers", () => new Headers(pairsOf(fields.map(text)) as [string, string][]))),
  }),
};
