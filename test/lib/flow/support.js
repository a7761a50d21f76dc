import { openEngine, virtualClock } from "segno/flow";
import { expect, onTestFinished, vi } from "vitest";

export const START = 1_000_000;

/** Waits for real I/O, which a virtual clock does not. */
export const eventually = (assertion) => vi.waitFor(assertion, { timeout: 30_000, interval: 2 });

export const never = () => new Promise(() => {});

/** A step's function that stays in flight until `open` is called. `calls` has the context of each call. */
export function gate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  const calls = [];
  return {
    open,
    calls,
    pass: (context) => (calls.push(context), opened),
    reached: (times = 1) => eventually(() => expect(calls.length).toBe(times)),
  };
}

/** Gives `setUp(flows, options)`, which opens an engine on a new store, with a virtual clock, for one test. */
export const harness =
  (createStore) =>
  async (flows, options = {}) => {
    const store = await createStore();
    const clock = virtualClock(START);
    const errors = [];
    const engines = [];
    onTestFinished(() => Promise.all(engines.map((engine) => engine.close({ grace: 0 }))));

    async function open(more = {}) {
      const engine = await openEngine({ flows, store, clock, onError: (e) => errors.push(e), ...options, ...more });
      engines.push(engine);
      return engine;
    }

    const world = {
      clock,
      errors,
      open,
      engine: await open(),
      /** Cuts off the steps in flight, as a crash does, and goes on in a new engine. */
      async restart(whileDown) {
        await world.engine.close({ grace: 0 });
        await whileDown?.();
        world.engine = await open();
      },
      run: async (flow, input) => world.engine.result(await world.engine.start(flow, input)),
      /** Resolves once the run has been let go, and waits for these. */
      rests: (id, ...waitingFor) =>
        eventually(async () =>
          expect(await world.engine.status(id)).toMatchObject({
            status: "waiting",
            ...(waitingFor.length > 0 && { waitingFor }),
          }),
        ),
    };
    return world;
  };
