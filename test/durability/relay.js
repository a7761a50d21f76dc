// A relay on loopback between clients and a test's server, whose connections can go silent as in a failover.
import { once } from "node:events";
import { connect, createServer } from "node:net";

export async function startRelay(url) {
  const [links, sockets] = [new Set(), new Set()];
  let isCut = false;
  const track = (socket) => (
    sockets.add(socket),
    socket.on("error", () => {}).on("close", () => sockets.delete(socket))
  );
  // Half open, or a silent connection would still answer a goodbye.
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (near) => {
    track(near);
    if (isCut) return void near.resume();
    const far = track(connect({ port: new URL(url).port, host: "127.0.0.1", noDelay: true }));
    const link = { near, far };
    links.add(link);
    near.pipe(far).pipe(near);
    near.on("close", () => links.delete(link) && far.destroy());
    far.on("close", () => links.delete(link) && near.end());
  });
  await once(server.listen(0, "127.0.0.1"), "listening");

  /** Open connections pass nothing more, and new ones work. The server learns of it only if `isServerTold`. */
  function silence({ isServerTold = false } = {}) {
    for (const link of links) {
      const { near, far } = link;
      links.delete(link);
      near.unpipe(far).resume();
      far.unpipe(near).resume();
      if (isServerTold) far.destroy();
    }
  }

  return {
    url: Object.assign(new URL(url), { port: server.address().port }).href,
    silence,
    /** New connections are silent too, until `mend`. */
    cut: () => ((isCut = true), silence()),
    mend: () => void (isCut = false),
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
