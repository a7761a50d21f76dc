import type { Store } from "../../store/index.js";
import { connect, type Database } from "../../store/internal.js";
import { memoryLedger } from "./memory.js";
import { postgresLedger } from "./postgres.js";
import { sqliteLedger } from "./sqlite.js";
import type { Ledger, Run, Tables } from "./types.js";

interface Listener {
  written(run: Run): void;
  roused(flows: readonly string[]): void;
}

/** The engines of this process that have each store open. */
const listenersOf = new WeakMap<Store, Set<Listener>>();

/** A rule from commands.ts or progress.ts, or another compiled function over the tables. */
export type Rule<Args extends unknown[], T> = (tables: Tables, ...args: Args) => T;

function applied<Args extends unknown[], T>(rule: Rule<Args, T>, args: Args): (tables: Tables) => T {
  "use cps";
  return (tables) => rule(tables, ...args);
}

function recorded<T>(tables: Tables, body: (tables: Tables) => T): { result: T; written: Run[] } {
  "use cps";
  const written: Run[] = [];
  const result = body({
    ...tables,
    insert(run) {
      const isNew = tables.insert(run);
      if (isNew) written.push(run);
      return isNew;
    },
    update(run) {
      written.push(run);
      tables.update(run);
    },
  });
  return { result, written };
}

/** The rule that calls one method of the tables. */
export function method<Name extends keyof Tables>(
  name: Name,
): Rule<Parameters<Tables[Name]>, ReturnType<Tables[Name]>> {
  "use cps";
  return (tables, ...args) => Reflect.apply(tables[name], tables, args) as ReturnType<Tables[Name]>;
}

function ledgerOn(database: Database, isReadOnly: boolean): Promise<Ledger> {
  if (database.kind === "memory") return memoryLedger(database);
  return database.kind === "sqlite" ? sqliteLedger(database, isReadOnly) : postgresLedger(database, isReadOnly);
}

/** An open ledger, which tells every engine of this process of the runs that it writes. */
export class Journal {
  readonly ledger: Ledger;
  readonly #database: Database;
  readonly #listeners: Set<Listener>;
  readonly #pending = new Set<Promise<unknown>>();
  #listener: Listener | undefined;

  /** One that will only read leaves older tables as they are. */
  static async open(store: Store, isReadOnly = false): Promise<Journal> {
    const database = await connect(store);
    try {
      return new Journal(store, database, await ledgerOn(database, isReadOnly));
    } catch (error) {
      await database.close();
      throw error;
    }
  }

  private constructor(store: Store, database: Database, ledger: Ledger) {
    this.ledger = ledger;
    this.#database = database;
    this.#listeners = listenersOf.get(store) ?? new Set();
    listenersOf.set(store, this.#listeners);
  }

  listen(listener: Listener): void {
    this.#listeners.add((this.#listener = listener));
  }

  read<Args extends unknown[], T>(rule: Rule<Args, T>, ...args: Args): Promise<T> {
    return this.#track(this.ledger.read(applied(rule, args)));
  }

  async write<Args extends unknown[], T>(rule: Rule<Args, T>, ...args: Args): Promise<T> {
    const { result, written } = await this.#track(this.ledger.write(applied(recorded<T>, [applied(rule, args)])));
    for (const run of written) {
      this.ledger.announce?.(run);
      for (const listener of this.#listeners) listener.written(run);
    }
    return result;
  }

  /** Has every engine of the store that runs any of `flows` look for runs. */
  rouse(flows: readonly string[]): void {
    for (const listener of this.#listeners) listener.roused(flows);
    this.ledger.rouse?.(flows);
  }

  /** Waits for the reads and writes that have begun. */
  async settle(): Promise<void> {
    while (this.#pending.size > 0) await Promise.allSettled(this.#pending);
  }

  async close(): Promise<void> {
    if (this.#listener !== undefined) this.#listeners.delete(this.#listener);
    await this.ledger.close();
    await this.#database.close();
  }

  #track<T>(promise: Promise<T>): Promise<T> {
    const forget = (): void => void this.#pending.delete(promise);
    this.#pending.add(promise);
    promise.then(forget, forget);
    return promise;
  }
}
