// A pool of workers that survives their crashes. The job of a worker that dies goes to another, up to three times.
"use cps";
import { call, cast, Down, type From, inspect, monitor, type Pid, receive, reply } from "segno/otp";
import { runProcess, self, send, type ServerRef, setLogger, sleep, spawn, startLink, supervisor } from "segno/otp";

const WORKERS = 3;
const MOST_TRIES = 3;

interface Job {
  readonly n: number;
  readonly from: From;
  readonly tries: number;
}

type Answer = { factors: number[]; tries: number } | { failed: string };

const POOL: ServerRef<number, Answer, Pid> = "pool";

/** It fails the first time for a multiple of 7, and always for 0. */
function factorize(n: number, tries: number): number[] {
  sleep(2);
  if (n === 0) throw new RangeError("0 has no factorization");
  if (n % 7 === 0 && tries === 1) throw new Error(`a passing fault on ${n}`);
  const factors = [];
  for (let divisor = 2; n > 1; divisor++) for (; n % divisor === 0; n /= divisor) factors.push(divisor);
  return factors;
}

/** It handles no errors: that is the supervisor's job, and the pool's. */
function work(): never {
  for (;;) {
    cast(POOL, self());
    const { n, from, tries } = receive<Job>();
    reply(from, { factors: factorize(n, tries), tries });
  }
}

class Pool {
  readonly #waiting: Job[] = [];
  /** Each worker, and the job that it has. */
  readonly #workers = new Map<Pid | string, Job | null>();

  init() {
    return { state: null };
  }

  /** There is no reply here: the worker gives it. */
  handleCall(n: number, from: From) {
    this.#waiting.push({ n, from, tries: 1 });
    return this.#dispatch();
  }

  handleCast(freeWorker: Pid) {
    if (!this.#workers.has(freeWorker)) monitor(freeWorker);
    this.#workers.set(freeWorker, null);
    return this.#dispatch();
  }

  handleInfo(message: unknown) {
    if (message instanceof Down) {
      const job = this.#workers.get(message.pid);
      this.#workers.delete(message.pid);
      if (job?.tries === MOST_TRIES) reply(job.from, { failed: String(message.reason) });
      else if (job) this.#waiting.unshift({ ...job, tries: job.tries + 1 });
    }
    return this.#dispatch();
  }

  #dispatch() {
    for (const [worker, current] of this.#workers) {
      const job = current === null ? this.#waiting.shift() : undefined;
      if (job === undefined) continue;
      this.#workers.set(worker, job);
      send(worker, job);
    }
    return { state: null };
  }
}

const workers = supervisor({
  intensity: 10,
  backoff: { initial: 1, max: 8 },
  children: Array.from({ length: WORKERS }, (_, id) => ({ id, start: () => spawn(work, { link: true }) })),
});

// If the pool itself crashes, the workers restart after it, and so introduce themselves again.
const tree = supervisor({
  strategy: "rest-for-one",
  children: [
    { id: "pool", start: () => startLink(new Pool(), undefined, { name: "pool" }) },
    { id: "workers", type: "supervisor", start: () => startLink(workers, undefined, { name: "workers" }) },
  ],
});

let crashes = 0;
setLogger(() => crashes++);

await runProcess(() => {
  startLink(tree);
  const me = self();
  const numbers = [12, 91, 0, 97, 360, 1001];
  for (const n of numbers) spawn(() => send(me, { n, answer: call(POOL, n) }), { link: true });

  for (const n of numbers) {
    const { answer } = receive<{ n: number; answer: Answer }>({ match: (message) => message.n === n });
    console.log(`${n}: ${"failed" in answer ? answer.failed : `${answer.factors.join(" × ")} (try ${answer.tries})`}`);
  }

  const running = () => inspect().tree[0]?.children?.[1]?.process?.children?.filter(({ pid }) => pid).length;
  while (running() !== WORKERS) sleep(1);
  console.log(`${crashes} crashes, and ${running()} workers are running`);
});
