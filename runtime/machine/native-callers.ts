// Which native code stands in the way of a capture. Only the engine's stack trace can tell.
import { nameOf } from "../errors.js";
import { BUILTIN_NAMES } from "../format.js";
import { sourceOf, traitsOf } from "./origin.js";

export interface NativeCaller {
  readonly kind: "getter" | "setter" | "constructor" | "generator" | "built-in" | "language" | "function";
  /** It is empty for an anonymous function. */
  readonly name: string;
}

/** The part of V8's call sites that is used here. */
interface CallSite {
  getFunctionName(): string | null;
  getTypeName(): string | null;
  getFileName(): string | null | undefined;
  isConstructor(): boolean;
  isEval(): boolean;
}

/** The calls above `boundary`'s latest, innermost first. Other engines give none. */
function callsUnder(boundary: object): CallSite[] {
  const errors = Error as unknown as Record<string, unknown> & { captureStackTrace?(to: object, fn: object): void };
  const { prepareStackTrace, stackTraceLimit } = errors;
  const holder: { stack?: unknown } = {};
  try {
    Object.assign(errors, { prepareStackTrace: (_: unknown, calls: unknown) => calls, stackTraceLimit: 200 });
    errors.captureStackTrace?.(holder, boundary);
    return Array.isArray(holder.stack) ? (holder.stack as CallSite[]) : [];
  } finally {
    Object.assign(errors, { prepareStackTrace, stackTraceLimit });
  }
}

const isBuiltIn = (call: CallSite | undefined): boolean =>
  call !== undefined && !call.isEval() && (call.getFileName() ?? "node:").startsWith("node:");

const CONVERSIONS = /^(toString|valueOf|toJSON|\[Symbol\.\w+\])$/;

function classify(call: CallSite, under: CallSite | undefined): NativeCaller {
  const name = call.getFunctionName() ?? "";
  const [, accessor, key] = /^([gs]et) (.*)/.exec(name) ?? [];
  if (key !== undefined) return { kind: accessor === "get" ? "getter" : "setter", name: key };
  if (name.startsWith("<")) return { kind: "constructor", name: call.getTypeName() ?? "" };
  if (isBuiltIn(call)) {
    const owner = call.isConstructor() ? "new " : call.getTypeName();
    return {
      kind: "built-in",
      name: owner && owner !== "Function" && owner !== "Object" ? `${owner.replace(/\w$/, "$&.")}${name}` : name,
    };
  }
  if (call.isConstructor()) return { kind: "constructor", name };
  const isGenerator = isBuiltIn(under) && (under!.getTypeName() ?? "").endsWith("Generator");
  return {
    kind: isGenerator || (isBuiltIn(under) && under!.getFunctionName() === "next") ? "generator" : "function",
    name,
  };
}

/** The native function that called `operator`. */
export function callerOfOperator(operator: object): NativeCaller | undefined {
  const [call, under] = callsUnder(operator);
  return call && classify(call, under);
}

/**
 * The native code that called the compiled function `entered`, for which `trampoline` is the latest to run.
 * `via` is the native function that compiled code called last, if it still has to return.
 */
export function callerOfEntry(trampoline: object, entered: object | null, via: unknown): NativeCaller | undefined {
  // The first two are `enter` and the function itself.
  const calls = callsUnder(trampoline).slice(2);
  const name = typeof via === "function" && traitsOf(via) === undefined ? nameOf(via) : undefined;
  const isScript = name !== undefined && !sourceOf(via as object).includes("[native code]");
  // A built-in has its twin once the function that calls it is marked, and that may be a patch with its name.
  if (isScript && isBuiltIn(calls[0]) && BUILTIN_NAMES.includes(calls[0]!.getFunctionName() ?? "")) calls.shift();
  const viaAt = name === undefined ? -1 : calls.findIndex((call) => call.getFunctionName()?.split(".").at(-1) === name);
  const callers = calls.slice(0, Math.max(viaAt, 1) + 1).map((call, i) => classify(call, calls[i + 1]));
  // What a built-in calls in turn is its own business.
  if (callers[viaAt]?.kind === "built-in" && callers.every(({ kind }) => kind === "built-in")) return callers[viaAt];
  // Marking a function is no use while one of the other kinds is in the way.
  const obstacle = callers
    .slice(0, viaAt < 0 ? 2 : undefined)
    .find(({ kind }, i) => kind !== "function" && (viaAt >= 0 || i === 0));
  if (obstacle !== undefined) return obstacle;
  if (viaAt >= 0) return { kind: "function", name: name! };
  const method = entered === null ? "" : nameOf(entered);
  return CONVERSIONS.test(method) || method === "next" || method === "return"
    ? { kind: "language", name: method }
    : callers[0];
}
