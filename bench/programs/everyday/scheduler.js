"use cps";
// Tasks with dependencies, shared out among workers: getters, private methods and `super`.

class Heap {
  #items = [];
  #cmp;
  constructor(cmp) {
    this.#cmp = cmp;
  }
  get size() {
    return this.#items.length;
  }
  peek() {
    return this.#items.at(0);
  }
  #less(i, j) {
    return this.#cmp(this.#items[i], this.#items[j]) < 0;
  }
  #swap(i, j) {
    [this.#items[i], this.#items[j]] = [this.#items[j], this.#items[i]];
  }
  push(x) {
    let i = this.#items.push(x) - 1;
    while (i > 0 && this.#less(i, (i - 1) >> 1)) {
      this.#swap(i, (i - 1) >> 1);
      i = (i - 1) >> 1;
    }
  }
  pop() {
    this.#swap(0, this.size - 1);
    const top = this.#items.pop();
    for (let i = 0; ;) {
      let m = i;
      for (const c of [2 * i + 1, 2 * i + 2]) if (c < this.size && this.#less(c, m)) m = c;
      if (m === i) return top;
      this.#swap(i, m);
      i = m;
    }
  }
}

class Span {
  constructor(start, end) {
    this.start = start;
    this.end = end;
  }
  start;
  end;
  get length() {
    return this.end - this.start;
  }
  overlaps(o) {
    return this.start < o.end && o.start < this.end;
  }
}

class Task {
  constructor(id, work, due) {
    this.id = id;
    this.work = work;
    this.due = due;
  }
  id;
  work;
  due;
  deps = [];
  next = [];
  span;
  cost() {
    return this.work;
  }
  get done() {
    return this.span !== undefined;
  }
  get ready() {
    return this.deps.every((d) => d.done);
  }
  get earliest() {
    return Math.max(0, ...this.deps.map((d) => d.span.end));
  }
  get slack() {
    return this.due - this.cost();
  }
}

class Review extends Task {
  cost() {
    return Math.ceil(super.cost() * 1.5);
  }
}

class Worker {
  spans = [];
  get free() {
    return this.spans.at(-1)?.end ?? 0;
  }
  get busy() {
    return this.spans.reduce((s, x) => s + x.length, 0);
  }
  take(t) {
    const start = Math.max(this.free, t.earliest),
      span = new Span(start, start + t.cost());
    if (this.spans.slice(-3).some((s) => s.overlaps(span))) throw new Error("clash");
    this.spans.push((t.span = span));
  }
}

class Scheduler {
  workers = Array.from({ length: 8 }, () => new Worker());
  queue = new Heap((a, b) => a.slack - b.slack || a.id - b.id);
  run(tasks) {
    tasks.filter((t) => t.ready).forEach((t) => this.queue.push(t));
    while (this.queue.size) {
      const t = this.queue.pop();
      this.workers.reduce((a, b) => (b.free < a.free ? b : a)).take(t);
      for (const n of t.next) if (n.ready) this.queue.push(n);
    }
    return this.workers.map((w) => w.busy);
  }
}

export function main(size) {
  let out = 0;
  for (let r = 0; r < size; r++) {
    const tasks = Array.from(
      { length: 4000 },
      (_, i) => new (i % 5 ? Task : Review)(i, 1 + ((i * 7) % 13), (i * 7919) % 5000),
    );
    for (const t of tasks.slice(300))
      for (const d of /* @__PURE__ */ new Set([t.id >> 1, t.id - 290])) {
        t.deps.push(tasks[d]);
        tasks[d].next.push(t);
      }
    out += Math.max(...new Scheduler().run(tasks));
  }
  return out;
}
