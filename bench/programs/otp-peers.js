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

/** `reply` says how a reply travels: `open` makes a slot for one, `put` fills it and `take` waits for it. No timeout. */
function effectCalls({ Effect, Queue }, count, reply) {
  return Effect.runPromise(
    Effect.gen(function* () {
      const mailbox = yield* Queue.unbounded();
      yield* Effect.fork(
        Effect.gen(function* () {
          for (let total = 0; ;) {
            const { amount, slot } = yield* Queue.take(mailbox);
            yield* reply.put(slot, (total += amount));
          }
        }),
      );
      let total = 0;
      for (let i = 0; i < count; i++) {
        const slot = yield* reply.open();
        yield* Queue.offer(mailbox, { amount: 1, slot });
        total = yield* reply.take(slot);
      }
      return total;
    }),
  );
}

export function effectDeferred(effect, count) {
  const { Deferred } = effect;
  return effectCalls(effect, count, { open: Deferred.make, put: Deferred.succeed, take: Deferred.await });
}

/** On Node 20 most of the time above goes on making Deferreds. One queue for all replies shows Effect without that. */
export function effectReplyQueue(effect, count) {
  const { Effect, Queue } = effect;
  const replies = Effect.succeed(Effect.runSync(Queue.unbounded()));
  return effectCalls(effect, count, { open: () => replies, put: Queue.offer, take: Queue.take });
}

export async function nactQuery({ dispatch, query, spawn, start, stop }, count) {
  const system = start();
  const counter = spawn(system, (total = 0, { amount, sender }) => (dispatch(sender, total + amount), total + amount));
  let total = 0;
  for (let i = 0; i < count; i++) total = await query(counter, (sender) => ({ amount: 1, sender }), 5000);
  stop(system);
  return total;
}
