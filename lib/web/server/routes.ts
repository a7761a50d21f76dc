// HTTP. Everything about a conversation goes to its page's own path, so middleware that guards a page guards it all:
//
//   GET  page                        a new conversation
//   GET  page?segno=ID               that conversation again
//   GET  page?segno=ID&stream=N      its patches after version N
//   POST page?segno=ID&on=KEY        an event
//   POST page?segno=ID&go=STEP       Back or Forward
//   GET  page?segno=ID&inspect       the halos' data
import { inspect } from "node:util";
import type { Context } from "hono";
import { toEmbedding } from "../kernel/component.js";
import type { Change, Conversation, Input } from "../kernel/conversation.js";
import { reportOn } from "../kernel/inspect.js";
import type { Command } from "../kernel/patches.js";
import { fieldsOf } from "../kernel/screen.js";
import { andThen, orElse, type Soon } from "../kernel/soon.js";
import type { Head } from "../stores/shelf.js";
import { encodeUrlPart } from "../view/escape.js";
import { type Body, isMultipart, readBody } from "./body.js";
import { showConversation, showProblem } from "./document.js";
import { cookieFor, expectSameOrigin, isSameToken, isToken, newToken, ownerOf } from "./guards.js";
import { type Applied, type Hub, isMisfit } from "./hub.js";
import type { Settings } from "./options.js";
import type { Match, Place } from "./paths.js";
import { CLOSING, GONE, misfit, Refusal } from "./refusal.js";
import { redraw, SSE_HEADERS, stepTo } from "./sse.js";

const OWN_PARAMETERS = ["segno", "on", "stream", "tab", "go", "inspect"];

/** The request's query, without the parameters that belong to a conversation. */
function queryOf(c: Context): string {
  const { searchParams } = new URL(c.req.url);
  if (searchParams.has("segno")) for (const name of OWN_PARAMETERS) searchParams.delete(name);
  return searchParams.toString();
}

const queryTo = ({ id, query }: Head): string => `?${query}${query && "&"}segno=${id}`;

const redirectIn = (patches: Change["patches"] = []): string | undefined =>
  patches
    .map((patch) => patch.type === "signals" && (patch.signals["_segno"] as Command)?.redirect)
    .findLast(Boolean) || undefined;

/** Our own client says which tab it is, and which version it has. */
function tabOf(c: Context): { name: string; version: number } | undefined {
  const header = c.req.header("segno-tab");
  if (header === undefined) return undefined;
  const space = header.indexOf(" ");
  return space < 0 ? undefined : { name: header.slice(0, space), version: Number(header.slice(space + 1)) };
}

/** One request to a page. */
export class Visit {
  readonly #c: Context;
  readonly #settings: Settings;
  readonly #hub: Hub;
  readonly #place: Place;
  /** Its conversation, once the request has been found to be the owner's. */
  #head: Head | undefined;

  constructor(c: Context, settings: Settings, hub: Hub, place: Place) {
    this.#c = c;
    this.#settings = settings;
    this.#hub = hub;
    this.#place = place;
  }

  /** `id` is what the request gives for its conversation. */
  respond(match: Match, id: string | undefined): Soon<Response> {
    const isPost = this.#c.req.method === "POST";
    return orElse(
      () => {
        if (isPost) expectSameOrigin(this.#c, this.#settings.origins);
        return andThen(id !== undefined && isToken(id) ? this.#hub.shelf.find(id) : undefined, (head) => {
          if (head?.path === this.#place.path && isSameToken(head.owner, ownerOf(this.#c))) this.#head = head;
          return isPost ? this.#post(this.#expectOwn(head)) : id ? this.#get(match, head) : this.#start(match);
        });
      },
      (error) => this.#fail(error),
    );
  }

  #expectOwn(head: Head | undefined): Head {
    if (head === undefined) throw GONE;
    if (head === this.#head) return head;
    throw new Refusal(403, "This conversation belongs to another browser. Reload the page to start your own.");
  }

  async #get(match: Match, head: Head | undefined): Promise<Response> {
    const stream = this.#c.req.query("stream");
    const inspects = this.#c.req.query("inspect") !== undefined;
    if (inspects && !this.#settings.halos) throw new Refusal(404, "Not found.");
    if (stream !== undefined) return this.#stream(this.#expectOwn(head).id, Number(stream));
    if (inspects) return this.#inspect(this.#expectOwn(head).id);
    // A link to someone else's conversation, or to one that is over, is a link to its page.
    return (this.#head && (await this.#again(this.#head))) ?? this.#start(match);
  }

  #post(head: Head): Soon<Response> {
    const { req } = this.#c;
    const key = req.query("on");
    if (key === undefined) return this.#go(head.id, Number(req.query("go")));
    if (req.header("content-length") === "0") return this.#event(head, key, {});
    return this.#body(head.id).then((body) => this.#event(head, key, body));
  }

  async #start({ page, parameters }: Match): Promise<Response> {
    const c = this.#c;
    const root = typeof page === "function" ? await page(c, parameters) : page;
    // Not `instanceof`: the adapter for Node has a class of its own.
    if (typeof root === "object" && root !== null && "headers" in root) return root;
    const known = ownerOf(c);
    const created = this.#settings.now();
    const head = { id: newToken(), owner: known ?? newToken(), path: this.#place.path, query: queryOf(c), created };
    const { conversation, patches } = await this.#hub.start(head, toEmbedding(`The page ${head.path}`, root));
    if (known === undefined) c.header("Set-Cookie", cookieFor(c, head.owner), { append: true });
    const elsewhere = redirectIn(patches);
    if (elsewhere !== undefined) return c.redirect(elsewhere, 303);
    return showConversation(c, this.#settings, this.#place, conversation, { query: queryTo(head), patches });
  }

  async #again(head: Head): Promise<Response | undefined> {
    const conversation = await this.#wake(head.id);
    const boot = { query: queryTo(head), patches: [] };
    return conversation && showConversation(this.#c, this.#settings, this.#place, conversation, boot);
  }

  /** A wakeup that fails leaves the last good state, which is still worth showing. */
  async #wake(id: string): Promise<Conversation | undefined> {
    await this.#hub.shelf.touch([id], this.#settings.now());
    try {
      return (await this.#hub.apply(id, { kind: "wake" }, { isUser: true }))?.conversation;
    } catch (error) {
      if (error instanceof Refusal || this.#hub.isClosed) throw error;
      this.#settings.report(error, id);
      return this.#hub.read(id);
    }
  }

  async #stream(id: string, version: number): Promise<Response> {
    const { req } = this.#c;
    const isBack = req.header("last-event-id") !== undefined;
    const conversation = await (isBack ? this.#wake(id) : this.#hub.read(id));
    if (conversation === undefined) throw GONE;
    this.#hub.expectOpen();
    // A browser that comes back gets the whole page, because the code may have changed meanwhile.
    const has = !isBack && version === conversation.version ? version : 0;
    const body = req.method === "HEAD" ? "" : this.#hub.streams.open(id, req.query("tab"), has);
    return this.#c.body(body, 200, { ...SSE_HEADERS, "X-Accel-Buffering": "no" });
  }

  #event(head: Head, key: string, { signals, form }: Body): Soon<Response> {
    const tab = tabOf(this.#c);
    const input = { kind: "event", key: encodeUrlPart(key), signals, form } as const;
    return andThen(this.#apply(head.id, input, tab?.name), (applied) =>
      tab === undefined ? this.#acknowledge(head, applied) : this.#patch(tab.version, applied),
    );
  }

  /** Our own client gets its patches in the response. */
  #patch(version: number, { conversation, batch }: Applied): Response {
    const isCurrent = version === conversation.version - (batch ? 1 : 0);
    const text = (batch?.text ?? "") + (isCurrent ? stepTo(conversation.version) : redraw(conversation));
    // Hono would merge the headers with those that middleware has set. That is slow, and needless if none has run.
    if (this.#c.req.routeIndex !== 0) return this.#c.body(text, 200, SSE_HEADERS);
    // A copy, because a server may add this response's length to it.
    return new Response(text, { headers: { ...SSE_HEADERS } });
  }

  /** Datastar's own client gets its patches on the stream, and a browser without JavaScript loads the page again. */
  #acknowledge(head: Head, { conversation, patches }: Applied): Response {
    const c = this.#c;
    if (this.#isScripted()) return c.body(null, 204);
    const elsewhere = redirectIn(patches);
    if (conversation.ending === undefined || elsewhere !== undefined)
      return c.redirect(elsewhere ?? queryTo(head), 303);
    return showConversation(c, this.#settings, this.#place, conversation, { query: queryTo(head), patches: [] });
  }

  async #body(id: string): Promise<Body> {
    const { body, upload } = this.#settings.limits;
    const screen = isMultipart(this.#c) ? (await this.#hub.read(id))?.screen : undefined;
    return readBody(this.#c, screen !== undefined && [...fieldsOf(screen).values()].includes(true) ? upload : body);
  }

  async #go(id: string, step: number): Promise<Response> {
    if (!Number.isSafeInteger(step)) throw new Refusal(400, "This request names no event and no step.");
    return this.#c.json({ step: (await this.#apply(id, { kind: "go", step })).conversation.history.step });
  }

  #apply(id: string, input: Input, tab?: string): Soon<Applied> {
    return andThen(this.#hub.apply(id, input, { isUser: true, tab }), (applied) => {
      if (applied === undefined) throw GONE;
      return applied;
    });
  }

  async #inspect(id: string): Promise<Response> {
    const conversation = await this.#hub.read(id);
    if (conversation === undefined) throw GONE;
    const asText = (key: string, value: unknown): unknown =>
      key === "props" || key === "state" || key === "payload" ? inspect(value, { depth: 6 }) : value;
    const headers = { "Content-Type": "application/json", "Cache-Control": "no-store" };
    return this.#c.body(JSON.stringify(reportOn(conversation), asText), 200, headers);
  }

  #isScripted(): boolean {
    return this.#c.req.header("datastar-request") !== undefined;
  }

  #refusalFor(error: unknown): Refusal {
    if (error instanceof Refusal) return error;
    if (this.#hub.isClosed) return CLOSING;
    this.#settings.report(error, this.#head?.id);
    if (isMisfit(error)) return misfit(error);
    return new Refusal(500, "Something went wrong, so that was not done. You can try again.", error);
  }

  #fail(error: unknown): Response {
    const c = this.#c;
    const head = this.#head;
    const { status, message, cause } = this.#refusalFor(error);
    const detail = this.#settings.development && cause !== undefined ? inspect(cause) : undefined;
    if (status === 429 || status === 503) c.header("Retry-After", "5");
    if (this.#isScripted()) return c.text(detail === undefined ? message : `${message}\n\n${detail}`, status);
    const ways = {
      ...(head && { "Return to the page": queryTo(head) }),
      "Start again": `?${head?.query ?? queryOf(c)}`,
    };
    return showProblem(c, this.#settings, this.#place, { status, message, detail, ways });
  }
}
