/** The state of a flow that holds many records. */
export const makeOrders = (length) =>
  Array.from({ length }, (_, id) => ({ id, customer: `customer ${id % 500}`, total: 10 + (id % 90), paid: 0 }));
