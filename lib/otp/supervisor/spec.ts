// What users write to describe a supervisor, and the checks that turn it into settings with nothing left out.
import { SegnoError } from "segno";
import { isDuration } from "../../shared/checks.js";
import { show } from "../../shared/show.js";
import type { Pid } from "../pid.js";

/** Erlang's spelling of a word, with underscores, is accepted too. */
type Spelt<Word extends string> = Word | Underscored<Word>;
type Underscored<Word> = Word extends `${infer Head}-${infer Rest}` ? `${Head}_${Underscored<Rest>}` : Word;

const STRATEGIES = ["one-for-one", "one-for-all", "rest-for-one", "simple-one-for-one"] as const;
const AUTO_SHUTDOWNS = ["never", "any-significant", "all-significant"] as const;
const RESTARTS = ["permanent", "transient", "temporary"] as const;
const TYPES = ["worker", "supervisor"] as const;

/** Tells a child from the others of its supervisor. */
export type ChildId = string | number | symbol;

/** Delays a restart by `initial`, and each one that follows by `factor` times the last, up to `max`. */
export interface Backoff {
  readonly initial: number;
  /** The default is 30,000, or `initial` if that is longer. */
  readonly max?: number;
  /** The default is 2. */
  readonly factor?: number;
}

/** How a supervisor starts, restarts and stops one child. */
export interface ChildSpec {
  readonly id: ChildId;
  /**
   * Starts the child, as `() => startLink(server, args)` or `() => spawn(body, { link: true })` does. It runs in the
   * supervisor's process. Only the template of a `"simple-one-for-one"` supervisor is given arguments.
   */
  readonly start: (...args: never[]) => Pid | "ignore";
  /** Restart it always (`"permanent"`, the default), after an abnormal exit only (`"transient"`), or never. */
  readonly restart?: (typeof RESTARTS)[number];
  /** How long it has between the signal `"shutdown"` and a kill. The default is 5000, or for ever for a supervisor. */
  readonly shutdown?: number | Spelt<"brutal-kill">;
  readonly type?: (typeof TYPES)[number];
  /** Whether it counts for `autoShutdown`. */
  readonly significant?: boolean;
  /** Takes the place of the supervisor's `backoff`. */
  readonly backoff?: Backoff;
}

/** A supervisor's children, and how it restarts them. */
export interface SupervisorSpec {
  /**
   * Which children restart when one does: that one (`"one-for-one"`, the default), all (`"one-for-all"`), or that one
   * and those after it (`"rest-for-one"`). With `"simple-one-for-one"`, the only child is a template for `startChild`.
   */
  readonly strategy?: Spelt<(typeof STRATEGIES)[number]>;
  /** With more restarts than this in one `period`, the supervisor shuts down. The default is 1. */
  readonly intensity?: number;
  /** In milliseconds. The default is 5000. */
  readonly period?: number;
  /** They start in this order, and stop in reverse. */
  readonly children?: readonly ChildSpec[];
  /** Delays restarts. A child that stays up for a `period` begins again from `initial`. The default is no delay. */
  readonly backoff?: Backoff;
  /** Shuts down when any, or the last, of the `significant` children finishes and is not restarted. */
  readonly autoShutdown?: Spelt<(typeof AUTO_SHUTDOWNS)[number]>;
}

export interface ChildSettings extends Required<Omit<ChildSpec, "shutdown" | "backoff">> {
  readonly shutdown: number | "brutal-kill";
  readonly backoff: Required<Backoff> | undefined;
}

export interface Policy {
  readonly strategy: (typeof STRATEGIES)[number];
  readonly intensity: number;
  readonly period: number;
  readonly backoff: Required<Backoff> | undefined;
  readonly autoShutdown: (typeof AUTO_SHUTDOWNS)[number];
}

const respell = (word: unknown): unknown => (typeof word === "string" ? word.replaceAll("_", "-") : word);

/** Reads the keys of one spec. Each complaint shows the value, and the spec that it is in. */
class Reader<Spec extends object> {
  readonly #role: string;
  readonly #spec: Spec;

  constructor(role: string, spec: Spec, keys: readonly (keyof Spec & string)[]) {
    this.#role = role;
    this.#spec = spec;
    this.require(typeof spec === "object" && spec !== null && !Array.isArray(spec), "It must be an object");
    for (const key of Object.keys(spec)) {
      this.require(keys.includes(key as never), `The key ${show(key)} is not one of ${keys.join(", ")}`);
    }
  }

  require(condition: boolean, complaint: string): void {
    if (condition) return;
    const error = new SegnoError("SEGNO_BAD_SPEC", `Bad ${this.#role} ${show(this.#spec)}. ${complaint}.`);
    throw Object.assign(error, { value: this.#spec });
  }

  read<Key extends keyof Spec & string>(
    key: Key,
    fallback: Spec[Key] | undefined,
    expected: string,
    accepts: (value: NonNullable<Spec[Key]>) => boolean,
  ): NonNullable<Spec[Key]> {
    const value = (this.#spec[key] === undefined ? fallback : this.#spec[key])!;
    if (!accepts(value)) this.require(false, `Its ${key} must be ${expected}, but is ${show(value)}`);
    return value;
  }

  /** The first of `words` is the default. */
  choose<Word extends string>(key: keyof Spec & string, words: readonly Word[]): Word {
    const expected = `one of "${words.join('", "')}"`;
    return respell(
      this.read(key, words[0] as never, expected, (word) => words.includes(respell(word) as Word)),
    ) as Word;
  }
}

function readBackoff(spec: Backoff | undefined): Required<Backoff> | undefined {
  if (spec === undefined) return undefined;
  const reader = new Reader("backoff", spec, ["initial", "max", "factor"]);
  const initial = reader.read("initial", undefined, "a time above 0", (ms) => Number.isFinite(ms) && ms > 0);
  return {
    initial,
    max: reader.read("max", Math.max(initial, 30_000), "at least initial", (ms) => isDuration(ms) && ms >= initial),
    factor: reader.read("factor", 2, "a number from 1 up", (factor) => Number.isFinite(factor) && factor >= 1),
  };
}

const isId = (id: unknown): boolean => typeof id === "string" || typeof id === "number" || typeof id === "symbol";

export function readChild(spec: ChildSpec, policy: Policy): ChildSettings {
  const keys = ["id", "start", "restart", "shutdown", "type", "significant", "backoff"] as const;
  const reader = new Reader("child spec", spec, keys);
  const id = reader.read("id", undefined, "a string, a number or a symbol", isId);
  const start = reader.read("start", undefined, "a function", (value) => typeof value === "function");
  const restart = reader.choose("restart", RESTARTS);
  const type = reader.choose("type", TYPES);
  const shutdown = reader.read(
    "shutdown",
    type === "worker" ? 5000 : Infinity,
    'a time in milliseconds or "brutal-kill"',
    (value) => isDuration(value) || respell(value) === "brutal-kill",
  );
  const significant = reader.read("significant", false, "true or false", (value) => typeof value === "boolean");
  reader.require(!significant || restart !== "permanent", "A significant child must be transient or temporary");
  reader.require(!significant || policy.autoShutdown !== "never", "A significant child needs an autoShutdown");
  const backoff = readBackoff(spec.backoff) ?? policy.backoff;
  return { id, start, restart, type, significant, backoff, shutdown: isDuration(shutdown) ? shutdown : "brutal-kill" };
}

export function readSupervisor(spec: SupervisorSpec): { policy: Policy; children: ChildSettings[] } {
  const keys = ["strategy", "intensity", "period", "children", "backoff", "autoShutdown"] as const;
  const reader = new Reader("supervisor spec", spec, keys);
  const isCount = (count: number): boolean => (Number.isInteger(count) && count >= 0) || count === Infinity;
  const policy: Policy = {
    strategy: reader.choose("strategy", STRATEGIES),
    intensity: reader.read("intensity", 1, "a whole number from 0 to Infinity", isCount),
    period: reader.read("period", 5000, "a time above 0", (ms) => isDuration(ms) && ms > 0),
    backoff: readBackoff(spec.backoff),
    autoShutdown: reader.choose("autoShutdown", AUTO_SHUTDOWNS),
  };
  const children = Array.from(reader.read("children", [], "an array", Array.isArray), (child) =>
    readChild(child, policy),
  );
  const ids = new Set<ChildId>();
  for (const { id } of children) {
    reader.require(!ids.has(id), `Two children have the id ${show(id)}`);
    ids.add(id);
  }
  reader.require(
    policy.strategy !== "simple-one-for-one" || children.length === 1,
    "This strategy takes exactly one child, as the template",
  );
  return { policy, children };
}
