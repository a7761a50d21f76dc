/** A value in a heap. Keep it to remove the value early. */
export interface HeapEntry<T> {
  readonly priority: number;
  readonly value: T;
}

interface Node<T> extends HeapEntry<T> {
  readonly arrival: number;
  index: number;
}

const precedes = <T>(a: Node<T>, b: Node<T>): boolean =>
  a.priority < b.priority || (a.priority === b.priority && a.arrival < b.arrival);

/** A priority queue: lowest priority first, and first in, first out among equals. Changes take O(log n). */
export class Heap<T> {
  readonly #nodes: Node<T>[] = [];
  #arrivals = 0;

  get size(): number {
    return this.#nodes.length;
  }

  push(priority: number, value: T): HeapEntry<T> {
    const node = { priority, value, arrival: this.#arrivals++, index: this.#nodes.length };
    this.#nodes.push(node);
    this.#settle(node, node.index);
    return node;
  }

  peek(): HeapEntry<T> | undefined {
    return this.#nodes[0];
  }

  pop(): HeapEntry<T> | undefined {
    const first = this.#nodes[0];
    if (first !== undefined) this.remove(first);
    return first;
  }

  /** Returns whether `entry` was still in this heap. */
  remove(entry: HeapEntry<T>): boolean {
    const { index } = entry as Node<T>;
    if (this.#nodes[index] !== entry) return false;
    const last = this.#nodes.pop()!;
    if (last !== entry) this.#settle(last, index);
    return true;
  }

  /** Moves the gap at `index` up or down until `node` fits in it. */
  #settle(node: Node<T>, index: number): void {
    const nodes = this.#nodes;
    for (let parent = (index - 1) >> 1; index > 0 && precedes(node, nodes[parent]!); parent = (index - 1) >> 1) {
      this.#place(nodes[parent]!, index);
      index = parent;
    }
    for (let child = 2 * index + 1; child < nodes.length; child = 2 * index + 1) {
      if (child + 1 < nodes.length && precedes(nodes[child + 1]!, nodes[child]!)) child++;
      if (!precedes(nodes[child]!, node)) break;
      this.#place(nodes[child]!, index);
      index = child;
    }
    this.#place(node, index);
  }

  #place(node: Node<T>, index: number): void {
    this.#nodes[index] = node;
    node.index = index;
  }
}
