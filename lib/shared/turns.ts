// Giving the event loop a turn. A library that works in slices yields through here, so a virtual clock can tell that it
// is still busy.

// Taken at load: a test's fake timers must not stop work that has no delay.
const { setImmediate, MessageChannel } = globalThis;

function postMessageToSelf(callback: () => void): void {
  const { port1, port2 } = new MessageChannel();
  port1.addEventListener("message", () => (port1.close(), callback()));
  port1.start();
  port2.postMessage(null);
}

// Browsers have no `setImmediate`, and stretch a nested `setTimeout` to 4 ms.
const post: (callback: () => void) => void = setImmediate ?? postMessageToSelf;

let pending = 0;

/** Calls `callback` once promise jobs have run, and timers and I/O have had their chance. */
export function nextTurn(callback: () => void): void {
  pending++;
  post(() => {
    pending--;
    callback();
  });
}

/** Lets the event loop turn once. Resolves to whether a `nextTurn` callback is still waiting. */
export function passTurn(): Promise<boolean> {
  return new Promise((resolve) => post(() => resolve(pending > 0)));
}
