// A TCP chat on loopback, with a process for each connection. Two scripted clients talk, and then it shuts down.
"use cps";
import { once } from "node:events";
import { connect, createServer, type Socket } from "node:net";
import { createInterface } from "node:readline";
import { wait } from "segno";
import { type Address, call, cast, Down, genServer, monitor, type Pid, receive, runProcess, self } from "segno/otp";
import { send, type ServerRef, spawn, startChild, startLink, stop, supervisor } from "segno/otp";

type Event = { type: "line"; socket: Socket; text: string } | { type: "closed" } | { type: "show"; text: string };

/** Turns what a socket reads into messages for the calling process. */
function adopt(socket: Socket): void {
  const owner = self();
  const lines = createInterface({ input: socket });
  lines.on("line", (text) => send(owner, { type: "line", socket, text }));
  lines.on("error", () => socket.destroy());
  socket.on("close", () => send(owner, { type: "closed" }));
}

type Members = Map<Address, string>;

const ROOM: ServerRef<string, boolean, string> = "room";

function broadcast(members: Members, text: string): { state: Members } {
  for (const member of members.keys()) send(member, { type: "show", text });
  return { state: members };
}

/** A call joins under a nickname, and a cast says something. A member leaves by exiting, for whatever reason. */
const room = genServer({
  init: () => ({ state: new Map<Address, string>() }),
  handleCall(nickname: string, { pid }, members) {
    if (pid === undefined || [...members.values()].includes(nickname)) return { reply: false, state: members };
    monitor(pid);
    return { reply: true, ...broadcast(members.set(pid, nickname), `* ${nickname} joined`) };
  },
  handleCast: (text: string, members) => broadcast(members, text),
  handleInfo(message, members) {
    if (!(message instanceof Down)) return { state: members };
    const nickname = members.get(message.pid);
    members.delete(message.pid);
    return broadcast(members, `* ${nickname} left`);
  },
});

function askNickname(socket: Socket): string | undefined {
  socket.write("nickname?\n");
  const event = receive<Event>();
  if (event.type !== "line") return undefined;
  return call(ROOM, event.text) ? event.text : askNickname(socket);
}

/** The whole protocol, from top to bottom. The `finally` runs on a shutdown too. */
function converse(socket: Socket): void {
  try {
    adopt(socket);
    const nickname = askNickname(socket);
    if (nickname === undefined) return;
    for (let event = receive<Event>(); event.type !== "closed"; event = receive<Event>()) {
      if (event.type === "line") cast(ROOM, `${nickname}: ${event.text}`);
      else socket.write(`${event.text}\n`);
    }
  } finally {
    if (socket.writable) socket.end("* the server is closing\n");
  }
}

const connections = supervisor({
  strategy: "simple-one-for-one",
  children: [
    {
      id: "connection",
      restart: "temporary",
      // A client that reads too slowly is dropped, and cannot fill the server's memory.
      start: (socket: Socket) => spawn(() => converse(socket), { link: true, mailboxLimit: 1000, overflow: "exit" }),
    },
  ],
});

function listen(onListening: (port: number) => void): void {
  const me = self();
  const server = createServer((socket) => send(me, socket)).listen(0, "127.0.0.1");
  try {
    wait(once(server, "listening"));
    const address = server.address();
    if (typeof address === "object" && address !== null) onListening(address.port);
    for (;;) startChild("connections", [receive<Socket>()]);
  } finally {
    server.close();
  }
}

const chat = (owner: Pid) =>
  supervisor({
    strategy: "rest-for-one",
    children: [
      { id: "room", start: () => startLink(room, undefined, { name: "room" }) },
      { id: "connections", type: "supervisor", start: () => startLink(connections, null, { name: "connections" }) },
      { id: "listener", start: () => spawn(() => listen((port) => send(owner, port)), { link: true }) },
    ],
  });

function client(label: string, port: number) {
  const socket = connect(port, "127.0.0.1");
  adopt(socket);
  return {
    say: (text: string) => socket.write(`${text}\n`),
    hangUp: () => socket.end(),
    hear(lines = 1) {
      for (let i = 0; i < lines; i++) {
        const { text } = receive<{ socket?: Socket; text: string }>({ match: (event) => event.socket === socket });
        console.log(`${label} < ${text}`);
      }
    },
  };
}

await runProcess(() => {
  const server = startLink(chat(self()));
  const port = receive<number>();

  const first = client("first ", port);
  first.say("host");
  first.hear(2);

  const second = client("second", port);
  second.say("host");
  second.say("guest");
  second.say("hello");
  second.hear(4);
  second.hangUp();
  first.hear(3);

  stop(server);
  first.hear();
});
