"use cps";
// A warehouse that announces its changes: an event emitter, with listeners that come and go.
class Emitter {
  #listeners = new Map();

  on(event, listener) {
    this.#listeners.set(event, [...(this.#listeners.get(event) ?? []), listener]);
    return () => this.off(event, listener);
  }

  off(event, listener) {
    const others = this.#listeners.get(event).filter((other) => other !== listener);
    this.#listeners.set(event, others);
  }

  once(event, listener) {
    const stop = this.on(event, (...args) => {
      stop();
      listener(...args);
    });
  }

  emit(event, ...args) {
    this.#listeners.get(event)?.forEach((listener) => listener(...args));
  }
}

class Warehouse extends Emitter {
  stock = Array.from({ length: 50 }, () => 20);

  get isEmpty() {
    return this.stock.every((count) => count === 0);
  }

  take(item, count) {
    if (this.stock[item] < count) return this.emit("shortage", { item, missing: count - this.stock[item] });
    this.stock[item] -= count;
    this.emit("change", item, -count);
  }

  restock(item, count) {
    this.stock[item] += count;
    this.emit("change", item, count);
  }
}

class Ledger {
  moved = 0;

  record(_item, change) {
    this.moved += Math.abs(change);
  }
}

export function main(size) {
  const warehouse = new Warehouse();
  const ledger = new Ledger();
  let alerts = 0;
  warehouse.on("change", ledger.record.bind(ledger));
  warehouse.on("change", (item) => {
    if (warehouse.stock[item] === 0 && !warehouse.isEmpty) alerts++;
  });
  warehouse.on("shortage", ({ item, missing }) => {
    warehouse.once("change", () => alerts++);
    warehouse.restock(item, missing + 30);
  });
  for (let order = 0; order < size; order++) warehouse.take((order * 7) % 50, 1 + (order % 3));
  return ledger.moved + alerts;
}
