// How the types of a `Server` are worked out from callbacks that have few annotations. test/lib/otp/types.ts has the cases.
import type { CallResult, Eventually, From, InitResult, Result } from "./types.js";

/** All that an `init` may return. */
export type Starting = Eventually<InitResult<unknown>>;

/** All that a `handleCall` may return. */
export type Answering<State> = Eventually<CallResult<State>>;

type StateIn<Started> = Started extends { readonly state: infer State } ? State : never;

/**
 * The state is inferred from an optional property, or a branch of `init` that returns `stop` would add `undefined` to it.
 * This puts `undefined` back where a branch really gives it as the state. The union of the two has no alias, because that
 * name would turn up in users' declarations.
 */
export type Unset<Started> = Extract<StateIn<Awaited<Started>>, undefined>;

type Replies<Returned> = Returned extends { readonly reply: infer Reply } ? Reply : never;

/** The replies of a `handleCall` that returns `Returned`. Of one that only answers later, nothing is known. */
export type ReplyIn<Returned> = [Replies<Awaited<Returned>>] extends [never] ? unknown : Replies<Awaited<Returned>>;

interface Inputs<State, Ask, Cast> {
  /** Gets each `call`. Return `{ reply, state }`, or `{ state }` to answer later by `reply(from, value)`. */
  handleCall?(request: Ask, from: From, state: State): unknown;
  /** Gets each `cast`. Return `{ state }` or `{ stop, state }`. */
  handleCast?(request: Cast, state: State): unknown;
  /** Gets every message that is neither a call nor a cast, and `TIMEOUT` after an idle timeout. */
  handleInfo?(message: unknown, state: State): unknown;
  /** Gets the value of a result's `continue`, before any message. */
  handleContinue?(value: unknown, state: State): unknown;
  /** Runs when the server stops, when a callback fails, and on its parent's exit if it traps exits. */
  terminate?(reason: unknown, state: State): unknown;
}

/** Inferring `Returned` whole lets each branch of `handleCall` reply with a type of its own. */
interface Outputs<State, Returned> {
  handleCall?(request: never, from: never, state: never): Returned;
  handleCast?(request: never, state: never): Eventually<Result<State>>;
  handleInfo?(message: never, state: never): Eventually<Result<State>>;
  handleContinue?(value: never, state: never): Eventually<Result<State>>;
}

/**
 * `T`, as a conditional type. TypeScript fills in such a type with what it has inferred so far, before it checks what a
 * callback returns. So the `"busy"` in `{ state: { phase: "busy" } }` is not widened to `string`.
 */
type OnceKnown<Inferred, T> = [Inferred] extends [unknown] ? T : T;

/** A `Server`, in the form that its types are inferred from. */
export type Callbacks<State, Started, Args, Ask, Returned, Cast> = {
  /** Runs in the new process, while the starter waits. Return `{ state }`, or `{ stop }` to fail the start. */
  init(args: Args): Started & Eventually<{ readonly state?: State }>;
} & Inputs<State | Unset<Started>, Ask, Cast> &
  OnceKnown<State, Outputs<State | Unset<Started>, Returned>>;
