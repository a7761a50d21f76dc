// The counter of otp.js in other systems. Each function makes `count` calls in a row, and gives the last reply.

/** The least that works: no timeout, no monitor, no fairness. */
export async function bareMailbox(count) {
  const mailbox = [];
  let wake = null;
  void (async () => {
    for (let total = 0; ;) {
      if (mailbox.length === 0) await new Promise((resolve) => (wake = resolve));
      const { amount, reply } = mailbox.shift();
      reply((total += amount));
    }
  })();
  const call = (amount) =>
    new Promise((reply) => {
      mailbox.push({ amount, reply });
      wake?.();
      wake = null;
    });
  let total = 0;
  for (let i = 0; i < count; i++) total = await call(1);
  return total;
}

/**
 * With no timeout. On Node 20, making a Deferred takes this version of Effect microseconds, and a `Queue.take` that has
 * to wait makes one too. That is much of its time.
 */
export function effectQueue({ Deferred, Effect, Queue }, count) {
  return Effect.runPromise(
    Effect.gen(function* () {
      const mailbox = yield* Queue.unbounded();
      yield* Effect.fork(
        Effect.gen(function* () {
          for (let total = 0; ;) {
            const { amount, slot } = yield* Queue.take(mailbox);
            yield* Deferred.succeed(slot, (total += amount));
          }
        }),
      );
      let total = 0;
      for (let i = 0; i < count; i++) {
        const slot = yield* Deferred.make();
        yield* Queue.offer(mailbox, { amount: 1, slot });
        total = yield* Deferred.await(slot);
      }
      return total;
    }),
  );
}

export async function nactQuery({ dispatch, query, spawn, start, stop }, count) {
  const system = start();
  const counter = spawn(system, (total = 0, { amount, sender }) => (dispatch(sender, total + amount), total + amount));
  let total = 0;
  for (let i = 0; i < count; i++) total = await query(counter, (sender) => ({ amount: 1, sender }), 5000);
  stop(system);
  return total;
}
