// What a server handles besides plain messages.
import { failure } from "../errors.js";
import type { Alarm, AlarmListener } from "../kernel/alarms.js";
import { postpone, type Postponable, withdraw } from "../kernel/postponed.js";
import type { Process } from "../kernel/process.js";
import { find } from "../kernel/registry.js";
import { startTimeout, type Wait } from "../kernel/waits.js";
import { Watch, type Watcher } from "../kernel/watches.js";
import type { Address, Pid } from "../pid.js";
import type { From } from "./types.js";

export class Cast {
  readonly request: unknown;

  constructor(request: unknown) {
    this.request = request;
  }
}

/** A wait that is over at once, and resumes the server with itself in place of a message. */
export class Continue implements Wait {
  readonly value: unknown;

  constructor(value: unknown) {
    this.value = value;
  }

  begin(process: Process): void {
    process.wake();
  }

  resume({ coroutine }: Process): unknown {
    return coroutine.resume(this);
  }

  abandon(): void {}
}

export class Stop {
  readonly reason: unknown;

  constructor(reason: unknown) {
    this.reason = reason;
  }
}

interface Resolvers {
  resolve(value: never): void;
  reject(error: unknown): void;
}

/**
 * A call in flight: the caller's wait, the server's message and the `from` of `handleCall`, all in one. The reply comes
 * here and not to the caller's mailbox, so other mail cannot slow it and a late one has nowhere to land.
 */
export class Call implements From, Wait, Postponable, Watcher, AlarmListener {
  readonly request: unknown;
  readonly #server: Address;
  readonly #timeout: number;
  /** Who waits. Both are null once the call is settled. */
  #process: Process | null = null;
  #promise: Resolvers | null = null;
  #pid: Pid | undefined = undefined;
  #target: Process | null = null;
  slot = -1;
  #watch: Watch | null = null;
  #alarm: Alarm | null = null;
  #failed = false;
  #outcome: unknown = undefined;

  constructor(server: Address, request: unknown, timeout: number) {
    this.request = request;
    this.#server = server;
    this.#timeout = timeout;
  }

  get pid(): Pid | undefined {
    return this.#pid;
  }

  begin(process: Process): void {
    this.#process = process;
    this.#pid = process.pid;
    this.#send();
  }

  beginAsync(promise: Resolvers): void {
    this.#promise = promise;
    this.#send();
  }

  #send(): void {
    const server = find("call", this.#server);
    if (server === this.#process) return this.fail("calling_self");
    if (server === undefined || !server.isAlive) return this.fail("noproc");
    if (!server.offer(this)) return this.fail("mailbox_full");
    this.#target = server;
    postpone(this);
  }

  commit(): void {
    this.#watch = new Watch(this.#target!, this);
    this.#alarm = startTimeout(this, this.#timeout);
  }

  /** Returns whether the caller was still waiting. */
  answer(value: unknown): boolean {
    return this.#settle(value, false);
  }

  fail(reason: unknown, cause?: unknown): void {
    this.reject(failure(reason, "call", [this.#server, this.request, this.#timeout], { cause }));
  }

  reject(error: unknown): void {
    this.#settle(error, true);
  }

  targetExited(reason: unknown, cause: unknown): void {
    this.fail(reason, cause);
  }

  ring(): void {
    this.fail("timeout");
  }

  #settle(outcome: unknown, failed: boolean): boolean {
    const process = this.#process;
    const promise = this.#promise;
    this.abandon();
    if (process !== null) {
      this.#outcome = outcome;
      this.#failed = failed;
      process.wake();
    } else if (promise === null) {
      return false;
    } else if (failed) {
      promise.reject(outcome);
    } else {
      promise.resolve(outcome as never);
    }
    return true;
  }

  resume({ coroutine }: Process): unknown {
    return this.#failed ? coroutine.throw(this.#outcome) : coroutine.resume(this.#outcome);
  }

  abandon(): void {
    this.#process = this.#promise = this.#target = null;
    withdraw(this);
    this.#watch?.cancel();
    this.#alarm?.cancel();
  }
}
