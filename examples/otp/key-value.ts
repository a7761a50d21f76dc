// A supervised key-value server. It crashes on a bad request and comes back with its data, which a sibling keeps.
"use cps";
import { call, cast, ExitError, genServer, runProcess, setLogger, sleep, startLink, supervisor } from "segno/otp";
import { type Request, type ServerRef, whereis } from "segno/otp";

type Entries = Map<string, number>;

/** Each request has a reply type of its own. */
type Ask =
  | Request<{ type: "get"; key: string }, number | undefined>
  | Request<{ type: "put"; key: string; value: number }, "ok">
  | Request<{ type: "add"; key: string; amount: number }, number>
  | Request<{ type: "keys" }, string[]>;

const STORE: ServerRef<Ask> = "store";
const JOURNAL: ServerRef<"replay", Entries, [string, number]> = "journal";

/** Too simple to fail, so it is the one that holds what must last. */
const journal = genServer({
  init: () => ({ state: new Map<string, number>() }),
  handleCall: (_replay: "replay", _from, entries) => ({ reply: new Map(entries), state: entries }),
  handleCast: ([key, value]: [string, number], entries) => ({ state: entries.set(key, value) }),
});

function write(entries: Entries, key: string, value: number): Entries {
  cast(JOURNAL, [key, value]);
  return entries.set(key, value);
}

const store = genServer({
  init: () => ({ state: call(JOURNAL, "replay") }),
  handleCall(request: Ask, _from, entries) {
    switch (request.type) {
      case "get":
        return { reply: entries.get(request.key), state: entries };
      case "put":
        return { reply: "ok", state: write(entries, request.key, request.value) };
      case "add": {
        const value = entries.get(request.key);
        if (value === undefined) throw new Error(`there is no ${request.key} to add to`);
        return { reply: value + request.amount, state: write(entries, request.key, value + request.amount) };
      }
      case "keys":
        return { reply: [...entries.keys()], state: entries };
    }
  },
});

const tree = supervisor({
  strategy: "rest-for-one",
  children: [
    { id: "journal", start: () => startLink(journal, undefined, { name: "journal" }) },
    { id: "store", start: () => startLink(store, undefined, { name: "store" }) },
  ],
});

setLogger(({ name, reason }) => console.log(`[log] ${name} crashed: ${reason}`));

/** A plain function, and `call` blocks inside its callback. */
const total = (): number =>
  call(STORE, { type: "keys" }).reduce((sum, key) => sum + (call(STORE, { type: "get", key }) ?? 0), 0);

await runProcess(() => {
  startLink(tree);
  call(STORE, { type: "put", key: "apples", value: 3 });
  call(STORE, { type: "put", key: "pears", value: 4 });
  console.log("apples:", call(STORE, { type: "add", key: "apples", amount: 2 }));

  const before = whereis("store");
  try {
    call(STORE, { type: "add", key: "plums", amount: 1 });
  } catch (error) {
    if (!(error instanceof ExitError)) throw error;
    console.log(`the call failed: ${error.reason}`);
  }
  sleep(1);
  console.log("a new process:", whereis("store") !== before);
  console.log("total:", total());
});
