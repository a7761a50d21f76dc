// Checked by tsc, and never run. What is exported must have a type that a user's declarations can name.
import { call, callAsync, cast, Down, type From, genServer, type Pid, receive, type Request } from "segno/otp";
import type { ChildInfo, ChildSpec, ExitError, InitResult } from "segno/otp";
import { type Server, type ServerRef, start, startAsync, startLink, stop, supervisor, TIMEOUT } from "segno/otp";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

declare function typeOf<Actual>(value: Actual): { is<Expected>(proof: Same<Actual, Expected>): void };

export const counter = genServer({
  init: (n: number) => ({ state: n }),
  handleCall: (_request: "get", _from, state) => ({ reply: state, state }),
  handleCast: (amount: number, state) => (amount < 0 ? { stop: "negative", state } : { state: state + amount }),
});
const pid = start(counter, 0);
typeOf(call(pid, "get")).is<number>(true);
typeOf(callAsync(await startAsync(counter, 0), "get")).is<Promise<number>>(true);
cast(pid, 1);
stop(pid);
// @ts-expect-error: no such request
call(pid, "put");
// @ts-expect-error: no such cast
cast(pid, "one");
// @ts-expect-error: init needs its argument
start(counter);
// @ts-expect-error: and of the right type
start(counter, "0");

type Ask =
  | Request<{ type: "get"; key: string }, string | undefined>
  | Request<{ type: "putAll"; keys: string[]; notify?: Pid }, boolean>
  | Request<["has", string], "yes" | "no">
  | Request<"size", number>;

const store = genServer({
  init: () => ({ state: new Map<string, string>() }),
  handleCall(request: Ask, _from, state) {
    if (request === "size") return { reply: state.size, state };
    if (Array.isArray(request)) return { reply: state.has(request[1]) ? "yes" : "no", state };
    return request.type === "get" ? { reply: state.get(request.key), state } : { state, timeout: 5 };
  },
});
const named: ServerRef<Ask> = "store";
for (const server of [start(store)]) {
  typeOf(call(server, { type: "get", key: "a" })).is<string | undefined>(true);
  typeOf(call(server, { type: "putAll", keys: ["a"], notify: pid })).is<boolean>(true);
  typeOf(call(server, ["has", "a"])).is<"yes" | "no">(true);
  typeOf(call(server, "size")).is<number>(true);
  typeOf(call(server, { type: "putAll", keys: [] })).is<boolean>(true);
  // @ts-expect-error: the key is missing
  call(server, { type: "get" });
}
typeOf(call(named, "size")).is<number>(true);
typeOf(call("anything", 1)).is<unknown>(true);
declare const either: "size" | ["has", string];
typeOf(call(named, either)).is<number | "yes" | "no">(true);
declare const any: Ask;
typeOf(call(named, any)).is<string | undefined | boolean | number>(true);

declare const annotated: Server<null, void, "peek", string | undefined>;
typeOf(call(start(annotated), "peek")).is<string | undefined>(true);

const mixed = genServer({
  init: () => ({ state: 0 }),
  handleCall: (n: number, _from, state) => (n > 1 ? { reply: [n], state } : n > 0 ? { reply: n, state } : { state }),
});
typeOf(call(start(mixed), 1)).is<number | number[]>(true);

class Doubler {
  init() {
    return { state: null };
  }
  async handleCall(n: number, _from: From, state: null) {
    return { reply: [n, n], state };
  }
}
typeOf(call(startLink(new Doubler()), 2)).is<number[]>(true);

// @ts-expect-error: the state changes its type
genServer({ init: () => ({ state: 0 }), handleInfo: (_message, state: number) => ({ state: `${state}` }) });

declare function stateOf<State, Args, Ask, Reply, Cast>(server: Server<State, Args, Ask, Reply, Cast>): State;
declare const maybe: string | undefined;

const token = genServer({
  init: (isBroken: boolean) => (isBroken ? { stop: "broken" } : { state: maybe }),
  handleCall: (_request: "get", _from, state) => ({ reply: state, state }),
});
typeOf(stateOf(token)).is<string | undefined>(true);
typeOf(call(start(token, false), "get")).is<string | undefined>(true);
typeOf(stateOf(genServer({ init: async (_args) => ({ state: maybe }) }))).is<string | undefined>(true);
typeOf(stateOf(genServer({ init: () => (maybe ? { state: 0 } : { ignore: true }) }))).is<number>(true);
// @ts-expect-error: the state may be undefined
genServer({ init: () => ({ state: maybe }), handleInfo: (_message, state) => ({ state: state.trim() }) });

class Keeper {
  init() {
    return { state: maybe };
  }
  handleCall(_request: "get", _from: From, state: string | undefined) {
    return { reply: state, state };
  }
}
typeOf(call(start(new Keeper()), "get")).is<string | undefined>(true);

const lines = genServer({
  init: () => ({ state: [] }),
  handleCast: (line: string, state: string[]) => ({ state: [...state, line] }),
  handleInfo: (message: { readonly keep: number }, state) => ({ state: state.slice(-message.keep) }),
});
typeOf(stateOf(lines)).is<string[]>(true);

type Phase = { phase: "idle" } | { phase: "busy"; job: number };

export const machine = genServer({
  init: (): InitResult<Phase> => ({ state: { phase: "idle" } }),
  async handleCall(job: number, _from, state) {
    if (state.phase === "busy") return { reply: false, state };
    return { reply: job, state: { phase: "busy", job } };
  },
  handleInfo: () => ({ state: { phase: "idle" } }),
  handleContinue: (_value, state) => (state.phase === "idle" ? { stop: "normal" } : { state: { phase: "idle" } }),
});
typeOf(call(start(machine), 1)).is<number | boolean>(true);
// @ts-expect-error: no such phase
genServer({ init: () => ({ state: stateOf(machine) }), handleInfo: (_message, _state) => ({ state: { phase: "?" } }) });

const cell = <T>(first: T) =>
  genServer({ init: () => ({ state: first }), handleCall: (next: T, _from, state) => ({ reply: state, state: next }) });
typeOf(call(start(cell(maybe)), "next")).is<string | undefined>(true);

export const partsOf = (child: ChildInfo, spec: ChildSpec, error: ExitError) => [
  child.id,
  spec.backoff,
  error.operation,
];

const root: Pid = start(supervisor({ strategy: "one_for_all", children: [{ id: 1, start: () => startLink(store) }] }));
stop(root);

typeOf(receive()).is<unknown>(true);
typeOf(receive<string>()).is<string>(true);
typeOf(receive<string>({ timeout: 5 })).is<string | typeof TIMEOUT>(true);
typeOf(receive({ match: (message) => message instanceof Down })).is<Down>(true);
typeOf(receive({ match: (message) => typeof message === "number", timeout: 5 })).is<number | typeof TIMEOUT>(true);
