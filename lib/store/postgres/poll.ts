const POLL_INTERVAL = 100;

/** Stands in for `listen` behind a pooler: calls `look` again and again, one call at a time, until the result is called. */
export function poll(look: () => Promise<void>): () => void {
  let isStopped = false;
  const again = (): void => void (isStopped || timer.refresh());
  const timer = setTimeout(() => look().then(again, again), POLL_INTERVAL);
  return () => {
    isStopped = true;
    clearTimeout(timer);
  };
}
