const STEPS = 8;

/**
 * Calls `onExpiry` after `ms`, unless the result is called first. It counts in steps, so a process that was frozen or
 * blocked gets to read what arrived meanwhile.
 */
export function deadline(ms: number, onExpiry: () => void): () => void {
  let left = STEPS;
  const timer = setInterval(() => {
    if (--left > 0) return;
    clearInterval(timer);
    onExpiry();
  }, ms / STEPS);
  return () => clearInterval(timer);
}
