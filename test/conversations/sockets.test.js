// The limits, on real connections.
import { once } from "node:events";
import { connect } from "node:net";
import { expect, onTestFinished, test, vi } from "vitest";
import { appOf, counter, sample, Tab } from "../lib/web/support.js";

async function listening(root, limits) {
  const app = await appOf({ pages: { "/": root }, limits });
  const { port, url } = await app.listen({ port: 0 });
  const tab = await Tab.open(app);
  function send(method, query, headers = "") {
    const socket = connect(port, "127.0.0.1").on("error", () => {});
    onTestFinished(() => socket.destroy());
    socket.write(
      `${method} /?segno=${tab.id}&${query} HTTP/1.1\r\nHost: localhost\r\nCookie: ${tab.cookie}\r\n${headers}\r\n`,
    );
    return socket;
  }
  return { app, port, url, tab, send };
}

test("it listens on loopback, and says when the port is taken", async () => {
  const { app, port, url } = await listening(counter);
  expect(url).toBe(`http://127.0.0.1:${port}`);
  await expect(app.listen({ port })).rejects.toMatchObject({ code: "EADDRINUSE" });
  await expect(app.listen({ port: NaN })).rejects.toMatchObject({ code: "SEGNO_BAD_ARGUMENT" });
});

test("requests that arrive together are all answered, whatever timers a test has faked", async () => {
  const { send } = await listening(counter);
  vi.useFakeTimers({ toFake: ["setImmediate"] });
  onTestFinished(() => vi.useRealTimers());
  const sockets = [1, 2, 3].map(() => send("POST", "on=sg1.add", "Content-Length: 0\r\n"));
  const responses = await Promise.all(sockets.map((socket) => once(socket, "data")));
  expect(responses.map(([response]) => String(response).slice(0, 12))).toEqual(Array(3).fill("HTTP/1.1 303"));
});

test("a body that is too large is refused before it has been sent", async () => {
  const { send } = await listening(counter, { body: 100 });
  const stated = send("POST", "on=sg1.add", "Content-Length: 1000000000\r\n");
  const chunked = send("POST", "on=sg1.add", "Transfer-Encoding: chunked\r\n");
  chunked.write(`ff\r\n${"x".repeat(255)}\r\n`);
  for (const [response] of await Promise.all([once(stated, "data"), once(chunked, "data")]))
    expect(String(response)).toMatch(/^HTTP\/1.1 413/);
});

test("a reader that has stopped is dropped, with no error", async () => {
  const printed = vi.spyOn(console, "error");
  const root = sample({
    init: () => ({ n: 0 }),
    handle: { add: ({ state }) => ({ n: state.n + 1 }) },
    render: ({ state, on }) => <p onClick={on("add")}>{String(state.n % 10).repeat(500_000)}</p>,
  });
  const { app, tab, send } = await listening(root);
  const socket = send("GET", "stream=1");
  await once(socket, "readable");
  for (let n = 0; n < 60; n++) {
    await tab.post("sg1.add");
    await app.clock.advance(0);
  }
  let received = 0;
  socket.on("data", (chunk) => (received += chunk.length));
  await new Promise((resolve) => socket.once("close", resolve));
  expect(received).toBeLessThan(50 * 500_000);
  expect([app.errors, printed.mock.calls]).toEqual([[], []]);
});
