import type { Context } from "hono";
import type { Store } from "../../store/index.js";
import { type Clock, realClock } from "../../shared/clock.js";
import { badArgument, expectFunction, expectKeys } from "../../shared/checks.js";
import { expectCount, expectText } from "../errors.js";
import type { Component, Embedding } from "../kernel/component.js";
import { DEFAULT_HISTORY } from "../kernel/history.js";
import type { KernelOptions } from "../kernel/page.js";
import type { Empty } from "../kernel/types.js";
import type { Child } from "../view/element.js";

type Root = Component<Empty> | Embedding;

/**
 * What a path serves: the root of each new conversation, or a function that picks it. The function gets Hono's context
 * and the path's `:parameters`, and may give a response of its own, such as a redirect to a login page.
 */
export type Page =
  | Root
  | ((context: Context, parameters: Readonly<Record<string, string>>) => Root | Response | Promise<Root | Response>);

/** Makes the whole document. It must put `head` in its head and `content` in its body. Its own scripts need `nonce`. */
export type Layout = (page: { path: string; head: Child; content: Child; nonce: string }) => Child;

/** The sizes and counts past which an app refuses a request. */
export interface Limits {
  /** Bytes in an event's request. The default is 64 KiB. */
  readonly body: number;
  /** Bytes in a form with files. The default is 10 MiB. */
  readonly upload: number;
  /** Conversations at one time. The default is 10,000. */
  readonly conversations: number;
  /** Milliseconds that a conversation lasts with no event and no open stream. The default is an hour. */
  readonly idle: number;
  /** Steps that Back can undo. The default is 50. */
  readonly history: number;
  /** Requests that may wait for one conversation. The default is 32. */
  readonly queue: number;
  /** Streams for one conversation. One more closes the oldest. The default is 8. */
  readonly streams: number;
  /** Bytes that may wait for a slow reader before its stream is closed. The default is 1 MiB. */
  readonly backlog: number;
  /** Milliseconds that one `wait` in a handler or a flow may take. The default is 30 seconds. */
  readonly wait: number;
}

const LIMITS: Limits = {
  body: 64 * 2 ** 10,
  upload: 10 * 2 ** 20,
  conversations: 10_000,
  idle: 3_600_000,
  history: DEFAULT_HISTORY,
  queue: 32,
  streams: 8,
  backlog: 2 ** 20,
  wait: 30_000,
};

/** The options of `createApp`. */
export interface AppOptions extends KernelOptions {
  /** By path, such as `"/"` or `"/orders/:id"`. */
  readonly pages?: Readonly<Record<string, Page>>;
  /** Where conversations are kept. The default is this process's memory. */
  readonly store?: Store;
  /** Keeps this app's conversations and topics apart from those of other apps in the same store. */
  readonly name?: string;
  /** The title of the default layout. */
  readonly title?: string;
  /** Makes the document around each conversation. */
  readonly layout?: Layout;
  /** `false` leaves out the stylesheet of the dialogs and the notice. */
  readonly styles?: boolean;
  /** Replaces some of the defaults. */
  readonly limits?: Partial<Limits>;
  /** Other origins that may post, such as the public one of a proxy. */
  readonly origins?: readonly string[];
  /** Gives the Content-Security-Policy header. `false` sends none. */
  readonly csp?: false | ((nonce: string) => string);
  /** The URL of Datastar's own 1.0 bundle, to load in place of the small client. */
  readonly datastar?: string;
  /** Shows errors' stacks in the browser. */
  readonly development?: boolean;
  /** Serves the inspector. It shows a conversation's whole state to its user. */
  readonly halos?: boolean;
  /** Gets every error that the app survives. The default prints it. */
  readonly onError?: (error: unknown, conversation: string | undefined) => void;
  /** For tests: see `virtualClock`. */
  readonly clock?: Clock;
}

export interface Settings extends Omit<AppOptions, "limits"> {
  readonly limits: Limits;
  readonly clock: Clock;
  /** The clock's time, as the stores hold it. */
  readonly now: () => number;
  report(error: unknown, conversation?: string): void;
}

const FUNCTIONS = ["layout", "onError", "onEffect"] as const;
const TEXTS = ["name", "title", "datastar"] as const;
const FLAGS = ["styles", "development", "halos"] as const;
const OTHERS = ["pages", "store", "limits", "origins", "csp", "clock", "names", "migration"];

export function settingsOf(options: AppOptions): Settings {
  expectKeys("createApp", options, [...OTHERS, ...TEXTS, ...FLAGS, ...FUNCTIONS]);
  const { limits: given = {}, origins = [], clock = realClock, csp, onError } = options;
  for (const key of FUNCTIONS)
    if (options[key] !== undefined) expectFunction("createApp", options[key], `${key} to be a function`);
  for (const key of TEXTS) if (options[key] !== undefined) expectText("createApp", key, options[key]);
  for (const key of FLAGS)
    if (typeof (options[key] ?? false) !== "boolean")
      throw badArgument("createApp", `${key} to be a boolean`, options[key]);
  if (csp !== undefined && csp !== false) expectFunction("createApp", csp, "csp to be a function");
  if (!Array.isArray(origins) || !origins.every((origin) => URL.canParse(origin) && new URL(origin).origin === origin))
    throw badArgument("createApp", 'origins to be a list such as ["https://example.com"]', origins);

  expectKeys("createApp", given, Object.keys(LIMITS));
  const limits = { ...LIMITS };
  for (const key of Object.keys(LIMITS) as (keyof Limits)[])
    expectCount("createApp", `limits.${key}`, (limits[key] = given[key] ?? LIMITS[key]), key === "history" ? 0 : 1);

  function report(error: unknown, conversation?: string): void {
    try {
      if (onError === undefined) console.error("segno/web:", error);
      else onError(error, conversation);
    } catch (another) {
      console.error("segno/web: onError threw", another, "when it was given", error);
    }
  }
  return { ...options, limits, clock, now: () => Math.floor(clock.now()), report };
}
