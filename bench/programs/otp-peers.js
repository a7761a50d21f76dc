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

export async function nactQuery({ dispatch, query, spawn, start, stop }, count) {
  const system = start();
  const counter = spawn(system, (total = 0, { amount, sender }) => (dispatch(sender, total + amount), total + amount));
  let total = 0;
  for (let i = 0; i < count; i++) total = await query(counter, (sender) => ({ amount: 1, sender }), 5000);
  stop(system);
  return total;
}
