// An HTTP server on Node, for an app that runs alone.
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import type { Hono } from "hono";
import { loadPeer } from "../../shared/peers.js";
import { badArgument } from "../../shared/checks.js";
import { expectText } from "../errors.js";

export const PEERS = "hono @hono/node-server";

/** Where an app is listening. */
export interface ServerAddress {
  /** Such as `http://127.0.0.1:3000`. */
  readonly url: string;
  readonly port: number;
}

export interface Listening {
  readonly address: ServerAddress;
  stop(): Promise<void>;
}

function addressOf(server: Server): ServerAddress {
  const { address, family, port } = server.address() as AddressInfo;
  return { url: `http://${family === "IPv6" ? `[${address}]` : address}:${port}`, port };
}

// Taken now, so that a test's fake timers cannot hold responses back.
const { setImmediate } = globalThis;

/**
 * Handles all the requests that have arrived, and only then sends their responses. Under load, a burst of writes costs
 * far less than one after each request. A request that comes alone waits only for the end of its turn of the event loop.
 */
function answeringTogether(hono: Hono): Hono["fetch"] {
  let endOfTurn: Promise<void> | undefined;
  return (...request) => {
    const response = hono.fetch(...request);
    if (response instanceof Promise) return response;
    endOfTurn ??= new Promise((resolve) => setImmediate(() => resolve((endOfTurn = undefined))));
    return endOfTurn.then(() => response);
  };
}

export async function serve(hono: Hono, port: number, hostname: string): Promise<Listening> {
  if (!Number.isInteger(port) || port < 0 || port > 65_535) throw badArgument("listen", "a port from 0 to 65535", port);
  expectText("listen", "hostname", hostname);
  const { createAdaptorServer } = await loadPeer("listen", PEERS, () => import("@hono/node-server"));
  const server = createAdaptorServer({ fetch: answeringTogether(hono), hostname }) as Server;
  await new Promise<void>((resolve, reject) => server.once("error", reject).listen(port, hostname, resolve));
  return { address: addressOf(server), stop: () => stop(server) };
}

function stop(server: Server): Promise<void> {
  return new Promise((resolve) => {
    server.close(() => resolve());
    // The last responses are on their way. A reader that does not take them must not keep the process alive.
    const idle = setInterval(() => server.closeIdleConnections(), 10);
    const rest = setTimeout(() => server.closeAllConnections(), 500);
    server.once("close", () => (clearInterval(idle), clearTimeout(rest)));
  });
}
