import type { Hono } from "hono";
import { stopwatchFor } from "../../shared/clock.js";
import { loadPeer } from "../../shared/peers.js";
import { memoryStore } from "../../store/index.js";
import { connect, type Database } from "../../store/internal.js";
import { expectKeys } from "../../shared/checks.js";
import { captureContext, runClean } from "../../shared/context.js";
import { expectText, webError } from "../errors.js";
import { frozen } from "../kernel/data.js";
import { expectTopic } from "../kernel/effects.js";
import { type Report, reportOn } from "../kernel/inspect.js";
import type { Host } from "../kernel/page.js";
import { MemoryShelf } from "../stores/memory.js";
import { postgresTables } from "../stores/postgres.js";
import type { Neighbours, Shelf } from "../stores/shelf.js";
import { SqlShelf } from "../stores/sql.js";
import { sqliteTables } from "../stores/sqlite.js";
import { ASSETS, serveAsset } from "./assets.js";
import { startChores } from "./chores.js";
import { isToken } from "./guards.js";
import { Hub } from "./hub.js";
import { type Listening, PEERS, serve, type ServerAddress } from "./listen.js";
import { type AppOptions, type Page, type Settings, settingsOf } from "./options.js";
import { Paths, placeOf } from "./paths.js";
import { Visit } from "./routes.js";
import { Streams } from "./streams.js";

/** What is known of a conversation without opening it. */
export interface ConversationInfo {
  /** What `?segno=` has in its URL. */
  readonly id: string;
  /** The path of its page. */
  readonly path: string;
  /** When it began, in milliseconds as `Date.now()` gives them. */
  readonly created: number;
  /** When its user last did something, or was last seen with the page open. */
  readonly touched: number;
}

/** What `createApp` resolves to. */
export interface App {
  /** To mount in another app, as in `site.route("/shop", app.hono)`, or to add routes to. */
  readonly hono: Hono;
  /** Handles one request, with no server. */
  fetch(request: Request): Promise<Response>;
  /** Serves the app on Node. The defaults are port 3000 on loopback. Port 0 takes any that is free. */
  listen(options?: { readonly port?: number; readonly hostname?: string }): Promise<ServerAddress>;
  /** Adds or replaces a page, at any time. */
  mount(path: string, page: Page): void;
  /** Takes a page away, and gives whether there was one. Its conversations cannot be reached until it is back. */
  unmount(path: string): boolean;
  /** Sends a message to the subscribers of `topic`. It resolves to their number, without waiting for their handlers. */
  publish(topic: string, message?: unknown): Promise<number>;
  /** Lists all that the store holds for this app. */
  conversations(): Promise<ConversationInfo[]>;
  /** What `inspect` shows of a replay, for a conversation of this app. */
  inspect(id: string): Promise<Report | undefined>;
  /** Ends a conversation, and resolves to whether there was one. */
  end(id: string): Promise<boolean>;
  /** Lets running events finish, then stops listening and closes the store. The conversations stay in it. */
  close(): Promise<void>;
}

function hostFor(settings: Settings, isDurable: boolean, shelf: () => Shelf): Host {
  const { clock, limits, onEffect, names, migration } = settings;
  // Datastar's own client would cancel a click that is followed by another, and repeat one whose response was lost.
  const options = settings.datastar === undefined ? "" : "requestCancellation:'disabled',retryMaxCount:0";
  const timeout = `A handler waited for over ${limits.wait} ms. Move slow work to io(task, event), or raise limits.wait.`;
  return {
    onEffect,
    names,
    migration,
    isDurable,
    history: limits.history,
    now: settings.now,
    addressOf: (id) => ({ url: `?segno=${id}&amp;on=`, options }),
    recall: (id, step) => shelf().recall(id, step),
    wait: (awaited) =>
      new Promise((resolve, reject) => {
        const timer = stopwatchFor(clock).after(limits.wait, () => reject(webError("TIMEOUT", timeout)));
        Promise.resolve(awaited)
          .finally(() => timer.cancel())
          .then(resolve, reject);
      }),
  };
}

async function shelfIn(database: Database, name: string, host: Host, neighbours: Neighbours): Promise<Shelf> {
  if (database.kind === "memory") return database.state(`web ${name}`, () => new MemoryShelf());
  const tables = await (database.kind === "sqlite" ? sqliteTables(database) : postgresTables(database, neighbours));
  return new SqlShelf(tables, name, host);
}

/** Makes a web app of pages, each of which starts a conversation. It needs the package `hono`. */
export async function createApp(options: AppOptions = {}): Promise<App> {
  // Its chores and connections serve every user, whichever request makes it.
  return runClean(() => openApp(options));
}

async function openApp(options: AppOptions): Promise<App> {
  const settings = settingsOf(options);
  const paths = new Paths();
  for (const [path, page] of Object.entries(options.pages ?? {})) paths.set(path, page);
  const [{ Hono }, { routePath }] = await loadPeer("createApp", PEERS, () =>
    Promise.all([import("hono"), import("hono/route")]),
  );

  const database = await connect(options.store ?? memoryStore());
  if (database.kind === "postgres") database.watch(settings.report);
  const isDurable = database.kind !== "memory";
  const host = hostFor(settings, isDurable, () => shelf);
  // Loading a conversation runs its views, and these readers are not its user's requests.
  const read = (id: string) => runClean(async () => (await shelf.read(id))?.conversation);
  const streams = new Streams(settings, read);
  const giveUp = async (error: unknown): Promise<never> => (await database.close(), Promise.reject(error));
  const shelf: Shelf = await shelfIn(database, options.name ?? "app", host, streams).catch(giveUp);
  const hub = new Hub(settings, host, shelf, streams);
  const stopChores = await startChores(hub, settings, isDurable).catch(giveUp);

  const hono = new Hono().on(["GET", "POST"], "/*", (c, next) => {
    const place = placeOf(c.req.path, routePath(c));
    const { path } = place;
    if (path.startsWith(ASSETS)) return serveAsset(c, path.slice(ASSETS.length), settings.halos ?? false);
    const match = paths.match(path);
    const id = c.req.query("segno");
    // A post that names no conversation is for some other route.
    if (match === undefined || (c.req.method === "POST" && id === undefined)) return next();
    // In a copy of its context, so that a handler's `enterWith` cannot reach the next request of the same connection.
    return captureContext().runInAsyncScope(() => new Visit(c, settings, hub, place).respond(match, id));
  });

  const servers: Listening[] = [];
  let closing: Promise<void> | undefined;
  async function close(): Promise<void> {
    stopChores();
    if (database.kind === "postgres") database.hurry();
    await hub.close();
    await Promise.all([...servers.map((server) => server.stop()), database.close()]);
  }

  return {
    hono,
    fetch: async (request) => hono.fetch(request),
    async listen(where = {}) {
      expectKeys("listen", where, ["port", "hostname"]);
      hub.expectOpen();
      const server = await runClean(() => serve(hono, where.port ?? 3000, where.hostname ?? "127.0.0.1"));
      servers.push(server);
      return server.address;
    },
    mount: (path, page) => paths.set(path, page),
    unmount: (path) => paths.delete(expectText("unmount", "the path", path)),
    publish: async (topic, message) => hub.publish(expectTopic("publish", topic), frozen(message)),
    conversations: async () =>
      (await shelf.list(Number.MAX_SAFE_INTEGER)).map(({ id, path, created, touched }) => ({
        id,
        path,
        created,
        touched,
      })),
    async inspect(id) {
      const conversation = isToken(expectText("inspect", "the id", id)) ? await read(id) : undefined;
      return conversation && reportOn(conversation);
    },
    end: async (id) => isToken(expectText("end", "the id", id)) && hub.end(id),
    close: () => (closing ??= close()),
  };
}
