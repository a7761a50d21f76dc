// Whole pages: the first response, which already shows the conversation, and the page for a problem.
import type { Context } from "hono";
import type { ContentfulStatusCode } from "hono/utils/http-status";
import { webError } from "../errors.js";
import { type Conversation, htmlOfConversation } from "../kernel/conversation.js";
import { type Patch, ROOT } from "../kernel/patches.js";
import { type Child, unsafeHtml } from "../view/element.js";
import { Script } from "../view/script.js";
import { writeHtml } from "../view/write.js";
import { ASSETS } from "./assets.js";
import { newToken } from "./guards.js";
import type { Layout, Settings } from "./options.js";
import type { Place } from "./paths.js";

/** What client/page.ts reads from the root element. */
interface Boot {
  readonly id: string;
  /** The query that leads back to this conversation. */
  readonly query: string;
  readonly step: number;
  readonly ended: boolean;
  /** What the first turn had to say. */
  readonly patches: readonly Patch[];
}

function policyOf({ datastar }: Settings, nonce: string): string {
  // Datastar's own client evaluates its attributes, and gives patched scripts no nonce.
  const origin = datastar !== undefined && URL.canParse(datastar) ? ` ${new URL(datastar).origin}` : "";
  const scripts = datastar === undefined ? `'nonce-${nonce}'` : `'unsafe-eval' 'unsafe-inline'${origin}`;
  return `script-src 'self' ${scripts}; object-src 'none'; base-uri 'none'; frame-ancestors 'self'`;
}

const plainLayout =
  (title = "Segno"): Layout =>
  ({ head, content }) => (
    <html lang="en">
      <head>
        {head}
        <title>{title}</title>
      </head>
      <body>
        <main>{content}</main>
      </body>
    </html>
  );

interface Parts {
  readonly status: ContentfulStatusCode;
  readonly layout: Layout;
  readonly scripts: readonly string[];
  readonly content: Child;
}

function respond(c: Context, settings: Settings, { base, path }: Place, parts: Parts): Response {
  const nonce = newToken();
  const head = writeHtml(
    <>
      <meta charset="utf-8" />
      <meta name="viewport" content="width=device-width, initial-scale=1" />
      {settings.styles !== false && <link rel="stylesheet" href={`${base}${ASSETS}segno.css`} />}
      {parts.scripts.map((src) => (
        <script type="module" src={src} nonce={nonce} />
      ))}
    </>,
  );
  const content = writeHtml(parts.content);
  const html = writeHtml(parts.layout({ path, nonce, head: unsafeHtml(head), content: unsafeHtml(content) }));
  if (!html.includes(head) || !html.includes(content))
    throw webError(
      "BAD_VIEW",
      "The layout leaves out head or content. Put {head} in its head, and {content} in its body.",
    );
  if (settings.csp !== false) c.header("Content-Security-Policy", settings.csp?.(nonce) ?? policyOf(settings, nonce));
  return c.html(`<!doctype html>${html}`, parts.status, {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
  });
}

export function showConversation(
  c: Context,
  settings: Settings,
  place: Place,
  conversation: Conversation,
  { query, patches }: Pick<Boot, "query" | "patches">,
): Response {
  const { id, version, history, ending } = conversation;
  const boot: Boot = { id, query, step: history.step, ended: ending !== undefined, patches };
  const asset = (name: string): string => `${place.base}${ASSETS}${name}.js`;
  const stream = new Script(`@get('?segno=${id}&stream=${version}',{retry:'always',retryMaxCount:100})`);
  return respond(c, settings, place, {
    status: 200,
    layout: settings.layout ?? plainLayout(settings.title),
    scripts: [settings.datastar ?? asset("datastar"), asset("page"), ...(settings.halos ? [asset("halos")] : [])],
    content: (
      <>
        <div id={ROOT} data-segno={JSON.stringify(boot)}>
          {unsafeHtml(htmlOfConversation(conversation))}
        </div>
        <div id="segno-notice" role="status" data-init={ending ? undefined : stream} />
      </>
    ),
  });
}

interface Problem {
  readonly status: ContentfulStatusCode;
  readonly message: string;
  readonly detail: string | undefined;
  /** Links, by their text. */
  readonly ways: Readonly<Record<string, string>>;
}

/** It does not use the app's layout, which may be what failed. */
export function showProblem(c: Context, settings: Settings, place: Place, problem: Problem): Response {
  const content = (
    <section class="segno-problem">
      <p role="alert">{problem.message}</p>
      {problem.detail && <pre>{problem.detail}</pre>}
      <p class="segno-buttons">
        {Object.entries(problem.ways).map(([text, href]) => (
          <a href={href}>{text}</a>
        ))}
      </p>
    </section>
  );
  return respond(c, settings, place, {
    status: problem.status,
    layout: plainLayout(settings.title),
    scripts: [],
    content,
  });
}
