"use cps";
// A route planner: breadth-first search of a graph, behind an LRU cache.
class LruCache {
  constructor(capacity) {
    this.capacity = capacity;
    this.entries = new Map();
  }

  getOrCompute(key, compute) {
    const value = this.entries.has(key) ? this.entries.get(key) : compute();
    this.entries.delete(key);
    this.entries.set(key, value);
    if (this.entries.size > this.capacity) this.entries.delete(this.entries.keys().next().value);
    return value;
  }
}

class Graph {
  edges = new Map();

  connect(from, to) {
    if (!this.edges.has(from)) this.edges.set(from, []);
    this.edges.get(from).push(to);
  }

  neighbors(node) {
    return this.edges.get(node) ?? [];
  }
}

function shortestPath(graph, start, goal) {
  const cameFrom = new Map([[start, null]]);
  const queue = [start];
  while (queue.length > 0 && !cameFrom.has(goal)) {
    const node = queue.shift();
    for (const next of graph.neighbors(node)) {
      if (cameFrom.has(next)) continue;
      cameFrom.set(next, node);
      queue.push(next);
    }
  }
  const path = [];
  for (let node = goal; node != null; node = cameFrom.get(node)) path.push(node);
  return path.reverse();
}

export function main(size) {
  const stations = 300;
  const graph = new Graph();
  for (let station = 0; station < stations; station++) {
    for (const next of [station + 1, station * 3, station + 17]) graph.connect(station, next % stations);
  }
  const cache = new LruCache(200);
  let seed = 1;
  const random = (limit) => (seed = (seed * 48_271) % 2_147_483_647) % limit;
  let checksum = 0;
  for (let trip = 0; trip < size; trip++) {
    const from = random(10) < 8 ? random(5) : random(stations);
    const to = random(20) * 15;
    checksum += cache.getOrCompute(`${from}>${to}`, () => shortestPath(graph, from, to)).length;
  }
  return checksum;
}
