const load = () => import("../programs/otp.js");
const loadPeers = () => import("../programs/otp-peers.js");

const peer = (name, library) => async (count) => {
  const run = (await loadPeers())[name];
  const args = library === undefined ? [count] : [await import(library), count];
  return () => run(...args);
};

const idle = (kind) => async (count) => {
  const { bytesEach } = await load();
  return () => bytesEach(kind, count);
};

const callsPast = (waiting) => async (count) => {
  const program = await load();
  return () => program.callsPast(waiting, count, program.timed);
};

const heapAfter = (share) => async (count) => {
  const program = await load();
  return () => program.callsPast(0, count * share, program.heapAfter);
};

export default [
  {
    name: "gen-server calls",
    size: 200_000,
    quick: 5000,
    expected: { quick: 5000, full: 200_000 },
    contenders: {
      "async/await mailbox": peer("bareMailbox"),
      async segno(count) {
        const { calls } = await load();
        return () => calls(count);
      },
      async "segno, callAsync"(count) {
        const [{ counter }, { callAsync, startAsync }] = await Promise.all([load(), import("segno/otp")]);
        return async () => {
          const server = await startAsync(counter);
          let total = 0;
          for (let i = 0; i < count; i++) total = await callAsync(server, 1);
          return total;
        };
      },
      nact: peer("nactQuery", "nact"),
    },
    targets: [{ against: "async/await mailbox", atMost: 3 }],
  },
  {
    name: "an idle process",
    size: 250_000,
    quick: 10_000,
    expected: { quick: 10_000, full: 250_000 },
    unit: "bytes",
    cold: true,
    contenders: {
      segno: idle("plain"),
      "segno, selective receive": idle("selective"),
      "segno, gen-server": idle("server"),
    },
    targets: [{ atMost: 700 }],
  },
  {
    name: "heap after gen-server calls",
    size: 2_000_000,
    quick: 100_000,
    unit: "MB",
    cold: true,
    contenders: { "segno, a hundredth as many": heapAfter(0.01), segno: heapAfter(1) },
    targets: [{ against: "segno, a hundredth as many", atMost: 1.1 }],
  },
  {
    name: "calls past a full mailbox",
    size: 1_000_000,
    quick: 5000,
    unit: "ms",
    contenders: { "segno, none waiting": callsPast(0), "segno, 100,000 waiting": callsPast(100_000) },
    targets: [{ of: "segno, 100,000 waiting", against: "segno, none waiting", atMost: 1.25 }],
  },
];
