"use cps";
// A sales report: array pipelines over records.
const REGIONS = ["north", "south", "east", "west"];
const TAX = { north: 0.2, south: 0.07, east: 0.19, west: 0.1 };

const makeOrder = (id) => ({
  id,
  region: REGIONS[id % REGIONS.length],
  status: id % 7 === 0 ? "cancelled" : "paid",
  lines: Array.from({ length: 1 + (id % 5) }, (_, i) => ({
    sku: (id * 31 + i * 17) % 200,
    price: 2.5 + ((id * 13 + i * 7) % 90),
    quantity: 1 + ((id + i) % 4),
  })),
});

function report(orders, discount) {
  const invoices = orders
    .filter((order) => order.status === "paid")
    .map((order) => {
      const net = order.lines.reduce((sum, line) => sum + Math.round(line.price * line.quantity * (100 - discount)), 0);
      return { id: order.id, region: order.region, net, tax: Math.round(net * TAX[order.region]) };
    });
  const revenue = REGIONS.map((region) =>
    invoices.filter((invoice) => invoice.region === region).reduce((sum, { net, tax }) => sum + net + tax, 0),
  );
  const bulk = orders.filter((order) => order.lines.some((line) => line.quantity > 3 && line.price > 50));
  const large = invoices.find((invoice) => invoice.net > 80_000);
  return Math.max(...revenue) + bulk.length + (large?.id ?? 0);
}

export function main(size) {
  const orders = Array.from({ length: 2000 }, (_, id) => makeOrder(id));
  let checksum = 0;
  for (let round = 0; round < size; round++) checksum = (checksum + report(orders, round % 30)) % 1_000_000_007;
  return checksum;
}
