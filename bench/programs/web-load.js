// The browsers, in a process of their own. They speak HTTP on bare sockets, so that the server is what is measured.
import { once } from "node:events";
import { connect } from "node:net";
import { setTimeout as delay } from "node:timers/promises";

const [port, path] = process.argv.slice(2);
const CONNECTIONS = 32;

const head = (method, query, more) => `${method} ${path}${query} HTTP/1.1\r\nHost: 127.0.0.1:${port}\r\n${more}\r\n`;

/** Gives a function that sends one request and resolves to the whole response. */
function connection() {
  const socket = connect({ port: Number(port), host: "127.0.0.1", noDelay: true }).setEncoding("latin1");
  let text = "";
  let settle;
  socket.on("data", (chunk) => {
    text += chunk;
    const end = text.indexOf("\r\n\r\n");
    if (end < 0 || text.length < end + 4 + Number(/content-length: (\d+)/i.exec(text)[1])) return;
    settle(text);
    text = "";
  });
  const send = (request) => new Promise((resolve) => ((settle = resolve), socket.write(request)));
  return Object.assign(send, { close: () => socket.destroy() });
}

/** Runs `work` on each of a set of new connections. */
async function onEachConnection(work) {
  const all = Array.from({ length: CONNECTIONS }, connection);
  await Promise.all(all.map(work));
  for (const { close } of all) close();
}

const actionIn = (text) => /@post\('([^']*)/.exec(text)?.[1].replace("&amp;", "&");

/** Those with no event under way, in turn. */
const tabs = [];

async function open(send) {
  const page = await send(head("GET", "", ""));
  const tab = { cookie: /segno_owner=[\w-]+/.exec(page)[0], action: actionIn(page), version: 1 };
  const stream = connect({ port: Number(port), host: "127.0.0.1" });
  stream.write(head("GET", `${tab.action.split("&")[0]}&stream=1&tab=tab`, `Cookie: ${tab.cookie}\r\n`));
  await once(stream, "data");
  tabs.push(tab);
}

/** Clicks in the next tab, as the small client does. Gives 1 if a patch came back. */
async function click(send) {
  const tab = tabs.shift();
  const own = `Cookie: ${tab.cookie}\r\nSegno-Tab: tab ${tab.version++}\r\n`;
  const rest = "Datastar-Request: true\r\nSec-Fetch-Site: same-origin\r\nContent-Length: 0\r\n";
  const response = await send(head("POST", tab.action, own + rest));
  tab.action = actionIn(response) ?? tab.action;
  tabs.push(tab);
  return response.includes("datastar-patch-elements") && !response.includes(" whole\n") ? 1 : 0;
}

const ORDERS = {
  async open({ count }) {
    await onEachConnection(async (send) => {
      while (count-- > 0) await open(send);
    });
    return { answer: tabs.length };
  },
  /** As fast as the server goes. */
  async flood({ count }) {
    let [left, answer] = [count, 0];
    const start = performance.now();
    await onEachConnection(async (send) => {
      while (left-- > 0) {
        const patched = await click(send);
        answer += patched;
      }
    });
    return { answer, value: (1000 * (performance.now() - start)) / count };
  },
  /** At a steady rate. An event's time runs from when it was due, so a stall counts against all that it delays. */
  async pace({ count, perSecond }) {
    const times = [];
    let [sent, answer] = [0, 0];
    const start = performance.now() + 20;
    await onEachConnection(async (send) => {
      while (sent < count) {
        const due = start + (1000 * sent++) / perSecond;
        const isEarly = performance.now() < due;
        if (isEarly) await delay(due - performance.now());
        const from = isEarly ? performance.now() : due;
        const patched = await click(send);
        times.push(performance.now() - from);
        answer += patched;
      }
    });
    times.sort((a, b) => a - b);
    return { answer, value: { p50: times[Math.floor(0.5 * count)], p99: times[Math.floor(0.99 * count)] } };
  },
};

process.on("message", async (order) => process.send(await ORDERS[order.kind](order)));
process.on("disconnect", () => process.exit());
