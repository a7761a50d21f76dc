// Each case opens `size` conversations, each with its stream, from a second process on loopback.
import { execFileSync, fork } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";

const program = (name) => fileURLToPath(new URL(`../programs/${name}`, import.meta.url));

/** The batching that `listen` does: the responses of one turn of the event loop are written together, at its end. */
function answeringTogether(app) {
  let endOfTurn;
  return (...request) => {
    const response = app.fetch(...request);
    if (response instanceof Promise) return response;
    endOfTurn ??= new Promise((resolve) => setImmediate(() => resolve((endOfTurn = undefined))));
    return endOfTurn.then(() => response);
  };
}

/** Sends the very bytes that Segno sends for one event, from a constant. Its streams stay open, and carry nothing. */
async function bareHono(path) {
  const [{ Hono }, { serve }] = await Promise.all([import("hono"), import("@hono/node-server")]);
  const { page, patch } = JSON.parse(
    execFileSync(process.execPath, ["--import", "segno/register", program("web.jsx"), path]),
  );
  const headers = { "Content-Type": "text/event-stream", "Cache-Control": "no-store" };
  const stream = () => new ReadableStream({ start: (controller) => controller.enqueue(Buffer.from(":\n\n")) });
  const app = new Hono()
    .get(path, (c) =>
      c.req.query("stream") ? c.body(stream(), 200, headers) : c.html(page, 200, { "Set-Cookie": "segno_owner=none" }),
    )
    .post(path, (c) => c.body(patch, 200, headers));
  return new Promise((resolve) => serve({ fetch: answeringTogether(app), port: 0, hostname: "127.0.0.1" }, resolve));
}

const segno = (options) => async () => (await (await import(program("web.jsx"))).appWith(options)).listen({ port: 0 });

/** Starts a server and its browsers, and gives the function that sends the browsers an order. */
async function start(server, path) {
  const { port } = await server(path);
  const browsers = fork(program("web-load.js"), [port, path], { execArgv: [] });
  browsers.once("exit", () => process.exit(1));
  return async (order) => (browsers.send(order), (await once(browsers, "message"))[0]);
}

const under = (orderFor) => (server, path) => async (count) => {
  const send = await start(server, path);
  await send({ kind: "open", count });
  await send({ kind: "flood", count });
  return () => send(orderFor(count));
};

const flood = under((count) => ({ kind: "flood", count: 2 * count }));
const latency = under((count) => ({ kind: "pace", count, perSecond: 1000 }));

const memory = (clicks) => (server, path) => async (count) => {
  const send = await start(server, path);
  function used() {
    globalThis.gc();
    globalThis.gc();
    const { heapUsed, external } = process.memoryUsage();
    return heapUsed + external;
  }
  return async () => {
    const before = used();
    const { answer } = await send({ kind: "open", count });
    await send({ kind: "flood", count: clicks * count });
    return { answer, value: (used() - before) / count / 1024 };
  };
};

const sizes = { size: 2000, quick: 64 };
const events = { ...sizes, unit: "µs an event", processes: 3, runs: 3, expected: { quick: 128, full: 4000 } };
const halfAsFast = [{ against: "bare Hono", atMost: 2 }];

export default [
  {
    name: "web events, in a handler",
    ...events,
    contenders: { "bare Hono": flood(bareHono, "/counters"), segno: flood(segno(), "/counters") },
    targets: halfAsFast,
  },
  {
    name: "web events, in a flow",
    ...events,
    contenders: {
      "bare Hono": flood(bareHono, "/quiz"),
      segno: flood(segno(), "/quiz"),
      "segno, no history": flood(segno({ limits: { history: 0 } }), "/quiz"),
    },
    targets: halfAsFast,
  },
  {
    name: "web latency at 1,000 events a second",
    ...sizes,
    expected: { quick: 64, full: 2000 },
    runs: 3,
    figures: { p50: { unit: "ms" }, p99: { unit: "ms" } },
    contenders: { "bare Hono": latency(bareHono, "/quiz"), segno: latency(segno(), "/quiz") },
  },
  {
    name: "web memory for an open conversation",
    size: 1000,
    quick: 64,
    expected: { quick: 64, full: 1000 },
    cold: true,
    unit: "KiB",
    contenders: {
      "bare Hono, a stream alone": memory(1)(bareHono, "/quiz"),
      "segno, four components": memory(1)(segno(), "/counters"),
      "segno, a flow": memory(1)(segno(), "/quiz"),
      "segno, a flow after 10 steps": memory(10)(segno(), "/quiz"),
    },
  },
];
