"use cps";
// Statistics from a request log: grouping and counting in Maps.
const PATHS = ["/", "/cart", "/search", "/account", "/help", "/checkout", "/orders"];

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return groups;
}

function countBy(items, keyOf) {
  const counts = new Map();
  items.forEach((item) => {
    const key = keyOf(item);
    counts.set(key, (counts.get(key) ?? 0) + 1);
  });
  return counts;
}

function summarize(requests, window) {
  let score = 0;
  groupBy(requests, (request) => request.path).forEach((group, path) => {
    const statuses = countBy(group, (request) => request.status);
    const visitors = new Set(group.map((request) => request.user));
    const periods = groupBy(group, (request) => Math.floor(request.time / window));
    score += path.length * (statuses.get(500) ?? 0) + visitors.size + periods.size;
  });
  return score;
}

export function main(size) {
  const requests = Array.from({ length: 5000 }, (_, i) => ({
    path: PATHS[(i * i + (i >> 3)) % PATHS.length],
    user: `user-${(i * 7919) % 311}`,
    status: i % 23 === 0 ? 500 : i % 11 === 0 ? 404 : 200,
    time: i * 37,
  }));
  let checksum = 0;
  for (let round = 0; round < size; round++) checksum += summarize(requests, 1000 + round);
  return checksum;
}
