import { Heap, type HeapEntry } from "../../shared/heap.js";
import { nextTurn } from "../../shared/turns.js";
import type { MemoryDatabase } from "../../store/internal.js";
import { mayTake } from "./deployments.js";
import { memoryParts } from "./memory-parts.js";
import { COMPONENT } from "./schema.js";
import type { Checkpoint, Ledger, Message, Run, Tables, Taker } from "./types.js";

interface Slot {
  run: Run;
  readonly ordinal: number;
  readonly checkpoints: Map<number, Checkpoint>;
  readonly messages: Map<number, Message>;
  alarm?: HeapEntry<Slot>;
}

function firstOf<T>(items: Iterable<T>, isWanted: (item: T) => boolean, limit: number): T[] {
  const found: T[] = [];
  for (const item of items) if (isWanted(item) && found.push(item) === limit) break;
  return found;
}

function memoryTables(): Tables {
  const slots = new Map<string, Slot>();
  const alarms = new Map<string, Heap<Slot>>();
  const slotOf = (id: string): Slot => slots.get(id)!;
  const deployments = new Map<string, number>();
  const engines = new Map<string, { deployment: number; flows: readonly string[]; until: number }>();
  let ordinals = 0;

  const live = (flow: string, realTime: number): number[] =>
    [...engines.values()].flatMap(({ deployment, flows, until }) =>
      until > realTime && flows.includes(flow) ? deployment : [],
    );

  function alarmsOf(flow: string): Heap<Slot> {
    if (!alarms.has(flow)) alarms.set(flow, new Heap());
    return alarms.get(flow)!;
  }

  function update(run: Run): void {
    const [slot, heap] = [slotOf(run.id), alarmsOf(run.flow)];
    slot.run = run;
    if (slot.alarm?.priority === run.wakeAt) return;
    if (slot.alarm !== undefined) heap.remove(slot.alarm);
    slot.alarm = run.wakeAt === null ? undefined : heap.push(run.wakeAt, slot);
  }

  function due(flow: string, now: number, { except, deployment, realTime }: Taker, limit: number): Run[] {
    const [heap, excepted, alive] = [alarmsOf(flow), new Set(except), live(flow, realTime)];
    const passed: Slot[] = [];
    const found: Run[] = [];
    while (found.length < limit && heap.size > 0 && heap.peek()!.priority <= now) {
      const slot = heap.pop()!.value;
      passed.push(slot);
      if (!excepted.has(slot.run.id) && mayTake(deployment, slot.run, alive)) found.push(slot.run);
    }
    for (const slot of passed) slot.alarm = heap.push(slot.run.wakeAt!, slot);
    return found;
  }

  const get = (id: string): Run | undefined => slots.get(id)?.run;

  return {
    ...memoryParts(),
    get,
    lock: get,
    lockBriefly: get,
    update,
    due,

    find({ ids, statuses, flow, after, limit = Infinity }) {
      const start = after === undefined ? 0 : (slots.get(after)?.ordinal ?? Infinity);
      const isWanted = ({ run, ordinal }: Slot): boolean =>
        ordinal > start && (statuses?.includes(run.status) ?? true) && (flow ?? run.flow) === run.flow;
      return firstOf(ids?.flatMap((id) => slots.get(id) ?? []) ?? slots.values(), isWanted, limit).map(
        ({ run }) => run,
      );
    },

    insert(run) {
      if (slots.has(run.id)) return false;
      slots.set(run.id, { run, ordinal: ++ordinals, checkpoints: new Map(), messages: new Map() });
      update(run);
      return true;
    },

    remove: (id) => void slots.delete(id),

    deployment: (name) => deployments.get(name) ?? deployments.set(name, deployments.size + 1).size,
    attend: (engine, deployment, flows, until) => void engines.set(engine, { deployment, flows, until }),
    withdraw: (engine) => void engines.delete(engine),
    live,

    earliest: (flows, taker) =>
      flows.map((flow) => ({
        flow,
        wakeAt: due(flow, Infinity, taker, 1)[0]?.wakeAt ?? null,
      })),

    renew(ids, owner, wakeAt) {
      for (const run of ids.map(get)) if (run?.owner === owner) update({ ...run, wakeAt });
    },

    unpark(flows, now, which) {
      for (const { run } of slots.values()) {
        if (run.status === "parked" && flows.includes(run.flow) && (which === "all" || run.misfits.length === 0))
          update({
            ...run,
            status: "running",
            error: null,
            owner: null,
            fence: run.fence + 1,
            wakeAt: now,
            misfits: [],
            leftTo: null,
          });
      }
    },

    checkpoint: (id, seq) => slots.get(id)?.checkpoints.get(seq),

    history: (id) =>
      [...(slots.get(id)?.checkpoints.values() ?? [])]
        .filter(({ seq }) => seq >= slotOf(id).run.oldest)
        .map(({ seq, at, event, waitingFor, snapshot, size }) => ({
          seq,
          at,
          event,
          waitingFor: structuredClone(waitingFor),
          bytes: size ?? snapshot.length,
        })),

    addCheckpoint: (id, checkpoint) => void slotOf(id).checkpoints.set(checkpoint.seq, checkpoint),

    dropCheckpoints(id, from, to) {
      for (let seq = from || 1; seq < to; seq++) slotOf(id).checkpoints.delete(seq);
    },

    messages(id, topics, limit) {
      const wanted = new Set(topics);
      return firstOf(slots.get(id)?.messages.values() ?? [], ({ topic }) => wanted.has(topic), limit);
    },

    countMessages(id, prefix) {
      const counts = new Map<string, number>();
      for (const { topic } of slotOf(id).messages.values())
        if (topic.startsWith(prefix)) counts.set(topic, (counts.get(topic) ?? 0) + 1);
      return Array.from(counts, ([topic, count]) => ({ topic, count }));
    },

    addMessage: (id, message) => void slotOf(id).messages.set(message.seq, message),
    dropMessage: (id, seq) => void slotOf(id).messages.delete(seq),
  };
}

export async function memoryLedger(database: MemoryDatabase): Promise<Ledger> {
  const tables = database.state(COMPONENT, memoryTables);
  // Without a turn of the event loop, a flow that never waits for long would starve timers and I/O.
  const inTurn = <T>(body: (tables: Tables) => T): Promise<T> => new Promise<void>(nextTurn).then(() => body(tables));
  return { read: inTurn, write: inTurn, attend: async () => {}, close: async () => {} };
}
