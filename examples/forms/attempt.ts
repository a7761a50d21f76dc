/**
 * A special form: `attempt(value, fallback)` gives `value`, or `fallback` if evaluating `value` throws.
 * No function could do that, because its arguments are evaluated before it runs. This one only gives it a type.
 */
export function attempt<T>(_value: T, _fallback: T): T {
  throw new Error("attempt is a special form. Compile its caller with the option forms, as build.ts does.");
}
