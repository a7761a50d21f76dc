import { SegnoError } from "../errors.js";

/** Why a value has no record. The writer adds where it was found. */
export class Unstorable {
  readonly what: string;
  readonly remedy: string;

  constructor(what: string, remedy: string) {
    this.what = what;
    this.remedy = remedy;
  }
}

export function malformed(problem: string): SegnoError {
  return new SegnoError(
    "SEGNO_SNAPSHOT_ALTERED",
    `This snapshot was altered: ${problem}. Restore it from a good copy.`,
  );
}

/** The snapshot is sound, and the code that is loaded does not fit it. */
export function mismatch(problem: string, remedy: string): SegnoError {
  return new SegnoError("SEGNO_SNAPSHOT_MISMATCH", `This snapshot does not fit the code: ${problem}. ${remedy}`);
}

export function tooLarge(what: string, remedy: string): SegnoError {
  return new SegnoError("SEGNO_SNAPSHOT_LIMIT", `This snapshot is ${what}. ${remedy}`);
}

export function expectType(isRight: boolean, what: string): asserts isRight {
  if (!isRight) throw malformed(`a record does not hold ${what} where it should`);
}

export function instanceOf<T>(type: abstract new (...args: never[]) => T, value: unknown): T {
  expectType(value instanceof type, `a ${type.name}`);
  return value as T;
}

export function nullOr<T>(type: abstract new (...args: never[]) => T, value: unknown): T | null {
  return value === null ? null : instanceOf(type, value);
}

export function text(value: unknown): string {
  expectType(typeof value === "string", "text");
  return value as string;
}

export function count(value: unknown): number {
  expectType(Number.isSafeInteger(value) && (value as number) >= 0, "a whole number");
  return value as number;
}
