// The engine's stack trace ends at the trampoline. The callers that are waiting on the heap belong there.
import { type FunctionRow, MODULE_UNIT } from "../format.js";
import { nameOf } from "../errors.js";
import { traitsOf } from "./origin.js";
import { type Callable, type Frame, rt, type Scope } from "./state.js";
import { rowOf, type Unit, unitOf, units } from "./units.js";

const amended = new WeakSet<object>();

const isCall = (line: string): boolean => /^\s+at /.test(line);

/** The file of the call at `index` in an error's stack, after any source map. */
function fileOfCall(error: Error | undefined, index: number): string {
  const line = String(error?.stack).split("\n").filter(isCall)[index] ?? "";
  return /^\s+at (?:.*? \()?(.*):\d+:\d+\)?$/.exec(line)?.[1] ?? "";
}

/** The file's real path, unless a bundler has hidden it. */
function fileOf({ file }: Unit): string {
  const path = fileOfCall(units.findLast((unit) => unit.file === file && unit.kind === MODULE_UNIT)?.loadedAt, 1);
  return path.endsWith(file.slice(file.lastIndexOf("/") + 1)) ? path : file;
}

/** A callback's label describes its place, and is no name. */
const nameIn = ([, label]: FunctionRow): string => (/^[^\s(:]+$/.test(label) ? label : "<anonymous>");

function waitingCalls(frame: Frame | null, bottom: Scope, limit: number): string[] {
  const lines: string[] = [];
  for (let scope = rt.scope; ; frame = scope.next, scope = scope.parent) {
    for (; frame !== null && lines.length < limit; frame = frame.next) {
      const [unit, row] = [unitOf(frame.code), rowOf(frame.code)];
      // Segno's own frames are no news to the reader.
      if (row === undefined || /^segno\/(runtime|lib)\//.test(unit!.file)) continue;
      lines.push(`    at ${nameIn(row)} (${fileOf(unit!)}:${row[4][(frame.point >> 1) - 1]![2]})`);
    }
    if (scope === bottom || lines.length >= limit) return lines;
  }
}

const GENERATED_NAME = / (?:Frame\.)?_(\S*)\$(?:direct|resume)\d* /;

/** A source map can name a function after the call that reached it, and that may be a call of a helper. */
const HELPER_NAME = / _(?:invoke|apply|link|lookUp|\S*\$(?:link|entry))\d* /;

const functionIn = (line: string): string | undefined => /^\s+at (?:\S*\.)?([^\s<]+) [([]/.exec(line)?.[1];

/**
 * Whether `line` only hands a call on to the same function's generated body. A source map puts that in column 1,
 * where a call inside a function does not otherwise stand.
 */
function callsOwnBody(line: string, above: string): boolean {
  const name = functionIn(line);
  if (name === undefined) return false;
  return name === GENERATED_NAME.exec(above)?.[1] || (isCall(above) && line.endsWith(":1)"));
}

function withSourceName(line: string): string {
  return line
    .replace(GENERATED_NAME, (_, name: string) => ` ${name || "<anonymous>"} `)
    .replace(HELPER_NAME, " <anonymous> ");
}

/**
 * `Error.captureStackTrace(error, fn)`, as `twin` was called for it. The engine drops every call if `fn` is not on the
 * stack, and a compiled function often is not: one of its generated functions runs in its place.
 */
export function cutTrace(capture: Callable, error: unknown, fn: unknown, twin: Callable): void {
  capture(error, typeof fn === "function" ? fn : twin);
  const linesOf = (): string[] => String((error as Error).stack).split("\n");
  if (traitsOf(fn) === undefined || linesOf().some(isCall)) return;
  capture(error, twin);
  const lines = linesOf();
  const own = lines.findIndex((line) => functionIn(withSourceName(line)) === nameOf(fn as object));
  if (own >= 0) (error as Error).stack = lines.filter((line, i) => i > own || !isCall(line)).join("\n");
}

let runtimeFolder: string | undefined;

/** Puts the calls in `frames` and under them into an error's stack, in place of the runtime's own. */
export function amendStack(error: unknown, frames: Frame | null, bottom: Scope): void {
  if (typeof error !== "object" || error === null || amended.has(error)) return;
  try {
    const { stack } = error instanceof Error && Object.hasOwn(error, "stack") ? error : { stack: "" };
    const lines = String(stack).split("\n");
    if (!lines.some(isCall)) return;
    amended.add(error);
    runtimeFolder ??= /.*(?=machine.stack-trace\.)/.exec(fileOfCall(new Error(), 0))?.[0] ?? "\0";
    const isOwn = (line: string): boolean => isCall(line) && line.includes(runtimeFolder!);
    const isIn = (line = "", file: string): boolean =>
      isCall(line) && line.includes(`${runtimeFolder}machine`) && line.includes(`${file}.`);
    const seam = lines.findIndex((line) => isIn(line, "trampoline"));
    const limit = (Error as { stackTraceLimit?: number }).stackTraceLimit ?? 10;
    // Calls that were under a resumed continuation have been captured since, and are among those that wait.
    const resumer = lines.findIndex((line) => isIn(line, "resume"));
    const end = seam < 0 ? lines.length : seam;
    const start = resumer < 0 ? end : Math.min(resumer, end);
    lines.splice(start, end - start, ...waitingCalls(frames, bottom, Math.min(limit, 1000)));
    // Normal code's call of a function is made again by the trampoline.
    const isFirstCall = (i: number): boolean => isIn(lines[i - 1], "calls") && isIn(lines[i - 2], "trampoline");
    (error as Error).stack = lines
      .filter((line, i) => !isOwn(line) && !isFirstCall(i))
      .filter((line, i, kept) => !callsOwnBody(line, kept[i - 1] ?? ""))
      .map((line) => (isCall(line) ? withSourceName(line) : line))
      .join("\n");
  } catch {
    // The error may be frozen, or the native stack nearly full. It must go on its way all the same.
  }
}
