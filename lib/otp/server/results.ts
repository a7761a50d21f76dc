import { SegnoError } from "segno";
import { isDuration } from "../../shared/checks.js";
import { show } from "../../shared/show.js";

export type Callback = "init" | "handleCall" | "handleCast" | "handleInfo" | "handleContinue";

/** A callback's result, once it has been checked. */
export interface Checked {
  readonly state?: unknown;
  readonly reply?: unknown;
  readonly stop?: unknown;
  readonly error?: unknown;
  readonly ignore?: unknown;
  readonly timeout?: number;
  readonly continue?: unknown;
}

function isKey(callback: Callback, key: string): boolean {
  if (key === "state" || key === "stop" || key === "timeout" || key === "continue") return true;
  return key === "reply" ? callback === "handleCall" : callback === "init" && (key === "error" || key === "ignore");
}

/** Whether a result stops the server, or keeps it from starting. */
export const endsServer = ({ stop, error, ignore }: Checked): boolean =>
  stop !== undefined || error !== undefined || ignore === true;

/** What is wrong with a result, if anything. */
function faultOf(callback: Callback, result: unknown): string | undefined {
  if (typeof result !== "object" || result === null) return "It is not an object";
  for (const key in result) if (!isKey(callback, key)) return `The key ${show(key)} has no meaning here`;
  if (!("state" in result) && !endsServer(result)) return "It has no state";
  const { timeout, continue: next } = result as Checked;
  if (timeout === undefined) return undefined;
  if (!isDuration(timeout)) return "The timeout is not a number of milliseconds from 0 to Infinity";
  return next === undefined ? undefined : "It has both timeout and continue";
}

function shapesOf(callback: Callback): string {
  if (callback === "init") return "{ state }, { stop }, { error } or { ignore: true }";
  return `${callback === "handleCall" ? "{ reply, state }, " : ""}{ state } or { stop, state }`;
}

export function checkResult(callback: Callback, result: unknown): Checked {
  const fault = faultOf(callback, result);
  if (fault === undefined) return result as Checked;
  const message = `Bad return value: ${callback} returned ${show(result)}. ${fault}. Return ${shapesOf(callback)}.`;
  throw Object.assign(new SegnoError("SEGNO_BAD_RETURN_VALUE", message), { value: result });
}
