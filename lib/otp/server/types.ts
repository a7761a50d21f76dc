import type { Pid } from "../pid.js";

declare const replyType: unique symbol;
declare const protocol: unique symbol;

/**
 * A request of type `Shape` that is answered with a `Reply`. Give `handleCall` a union of these, and each `call` has
 * the reply type of its own request. The values are plain `Shape`s.
 *
 * ```ts
 * type Ask = Request<{ get: string }, number | undefined> | Request<"size", number>;
 * ```
 */
export type Request<Shape, Reply> = Shape & { readonly [replyType]?: (reply: Reply) => Reply };

/** The reply that `Ask` declares, or `Otherwise` if it declares none. */
type DeclaredReply<Ask, Otherwise> = Ask extends unknown
  ? typeof replyType extends keyof Ask
    ? Ask extends { readonly [replyType]?: (reply: never) => infer Reply }
      ? Reply
      : never
    : Otherwise
  : never;

/** Inferring a request's literals also makes its arrays readonly. This undoes that. */
type Thawed<T> = T extends readonly unknown[] | Record<string, unknown>
  ? { -readonly [K in keyof T]: Thawed<T[K]> }
  : T;

/** The members of the union `Ask` that a value of type `Given` can be. */
type Matching<Ask, Given> = Ask extends unknown
  ? Given extends Ask
    ? Ask
    : Thawed<Given> extends Ask
      ? Ask
      : never
  : never;

/** The reply to `Given`, from a server that takes `Ask` and whose `handleCall` replies with `Reply`. */
export type ReplyTo<Ask, Reply, Given> = DeclaredReply<Matching<Ask, Given>, Reply>;

/** What a server accepts and answers. It exists only in the types. */
interface Speaks<Ask, Reply, Cast> {
  readonly [protocol]?: { call(request: Ask): Reply; cast(request: Cast): void };
}

/** The pid of a server. */
export type ServerPid<Ask = unknown, Reply = unknown, Cast = unknown> = Pid & Speaks<Ask, Reply, Cast>;

/** A server's pid or name. To give a name its types, declare it: `const store: ServerRef<Ask> = "store"`. */
export type ServerRef<Ask = unknown, Reply = unknown, Cast = unknown> =
  ServerPid<Ask, Reply, Cast> | (string & Speaks<Ask, Reply, Cast>);

/** A call that waits for its answer. Any code may pass it to `reply`, at any time. */
export interface From {
  /** The caller. A `callAsync` has none. */
  readonly pid: Pid | undefined;
}

/** What a server does next. Give at most one of the two. */
interface Next {
  /** Calls `handleInfo` with `TIMEOUT` if no message comes for this long. It holds until the next message only. */
  readonly timeout?: number;
  /** Calls `handleContinue` with this value, before any message. */
  readonly continue?: unknown;
}

/**
 * What `init` returns. `stop` makes the start fail and the process exit with that reason. `error` and `ignore` make it
 * fail too, with that reason or with `"ignore"`, but the process exits normally.
 */
export type InitResult<State> =
  | ({ readonly state: State } & Next)
  | { readonly stop: unknown }
  | { readonly error: unknown }
  | { readonly ignore: true };

/** What `handleCast`, `handleInfo` and `handleContinue` return. `stop` runs `terminate` and exits with that reason. */
export type Result<State> = ({ readonly state: State } & Next) | { readonly stop: unknown; readonly state?: State };

/** What `handleCall` returns. With no `reply` key, the caller waits for `reply(from, value)`. */
export type CallResult<State, Reply = unknown> = Result<State> &
  ({ readonly reply: Reply } | { readonly reply?: never });

export type Eventually<T> = T | PromiseLike<T>;

/**
 * The callbacks of a server: an object, a class instance or a module. They are looked up at every use, and run one at
 * a time. One that suspends, or returns a promise, holds up the rest.
 */
export interface Server<State = unknown, Args = unknown, Ask = unknown, Reply = unknown, Cast = unknown> {
  /** Runs in the new process, while the starter waits. */
  init(args: Args): Eventually<InitResult<State>>;
  /** Gets each `call`. */
  handleCall?(request: Ask, from: From, state: State): Eventually<CallResult<State, Reply>>;
  /** Gets each `cast`. */
  handleCast?(request: Cast, state: State): Eventually<Result<State>>;
  /** Gets every message that is neither a call nor a cast, and `TIMEOUT` after an idle timeout. */
  handleInfo?(message: unknown, state: State): Eventually<Result<State>>;
  /** Gets the value of a result's `continue`, before any message. */
  handleContinue?(value: unknown, state: State): Eventually<Result<State>>;
  /** Runs when the server stops, when a callback fails, and on its parent's exit if it traps exits. */
  terminate?(reason: unknown, state: State): unknown;
}
