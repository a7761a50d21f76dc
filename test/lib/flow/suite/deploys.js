// Edits to source files are tested in test/durability. Here a release differs in whether it has a binding.
import { Socket } from "node:net";
import { child, flow, step, waitFor } from "segno/flow";
import { expect, test } from "vitest";
import { eventually } from "../support.js";

function release(client, options) {
  const body = () => {
    "use cps";
    const held = client;
    return [waitFor("go"), held.connecting];
  };
  return flow("service", body, options);
}

export function deploys(setUp) {
  async function parked() {
    const fitting = release(new Socket());
    const world = await setUp([fitting]);
    const id = await world.engine.start(fitting);
    await world.rests(id);
    await world.engine.close();
    world.engine = await world.open({ flows: [release(undefined)] });
    const { problems } = await world.engine.check();
    await world.engine.signal(id, "go", "kept");
    await expect(world.engine.result(id)).rejects.toMatchObject({ code: "SEGNO_RUN_PARKED" });
    const { error } = await world.engine.status(id);
    expect([problems, error]).toEqual([[{ id, flow: "service", error }], expect.stringContaining("client")]);
    return { world, id };
  }

  test("a parked run keeps its signals, and goes on when a flow's migration fills the gap", async () => {
    const { world, id } = await parked();
    await world.engine.close();
    const migration = { binding: () => ({ value: { connecting: "migrated" } }) };
    const engine = await world.open({ flows: [release(undefined, { migration })] });
    expect(await engine.result(id)).toEqual(["kept", "migrated"]);
  });

  test("a parked run is offered again, and reported once", async () => {
    const gaps = [];
    const { world, id } = await parked();
    await world.engine.close();
    const migration = { binding: (gap) => (gaps.push(gap) < 3 ? undefined : { value: { connecting: "at last" } }) };
    const engine = await world.open({ flows: [release(undefined)], migration });
    await expect(engine.result(id)).rejects.toMatchObject({ code: "SEGNO_RUN_PARKED" });
    await eventually(async () => {
      await world.clock.advance(5000);
      expect(await engine.result(id)).toEqual(["kept", "at last"]);
    });
    expect([gaps.length, world.errors.length]).toEqual([3, 2]);
  });

  test("a flow's migration also fills gaps in its stored results", async () => {
    function returning(client, options) {
      const body = () => {
        "use cps";
        return client;
      };
      return flow("returning", body, options);
    }
    const old = returning(new Socket());
    const world = await setUp([old]);
    const id = await world.engine.start(old);
    await world.engine.result(id);
    const migration = { binding: () => ({ value: "migrated" }) };
    const engine = await world.open({ flows: [returning(undefined, { migration })] });
    expect(await engine.result(id)).toBe("migrated");
  });

  test("migrations are told the id and the input of a run, a fork and a child, whose history has moved on", async () => {
    function releaseWith(client, options) {
      const body = () => {
        "use cps";
        const held = client;
        for (const name of ["a", "b", "c"]) step(name, () => {});
        waitFor("go");
        return held.connecting;
      };
      return flow("service", body, options);
    }
    const old = releaseWith(new Socket());
    const parent = flow("parent", () => {
      "use cps";
      return child(old, new Set(["inner"]), { id: "child" });
    });
    const world = await setUp([old, parent], { history: 2 });
    await world.engine.start(old, new Set(["outer"]), { id: "run" });
    await world.engine.start(parent);
    for (const id of ["run", "child"]) await world.rests(id, { kind: "signal", name: "go" });
    await world.engine.fork("run", undefined, { id: "fork" });
    await world.engine.rewind("run", 3);
    for (const id of ["run", "fork"]) await world.rests(id, { kind: "signal", name: "go" });
    expect((await world.engine.history("fork")).map(({ seq }) => seq)).toEqual([4]);
    await expect(world.engine.rewind("run", 0)).rejects.toMatchObject({ code: "SEGNO_NO_CHECKPOINT" });
    await world.engine.close();

    const migration = { binding: ({ run }) => ({ value: { connecting: [run.id, ...run.input] } }) };
    const engine = await world.open({ flows: [releaseWith(undefined, { migration })] });
    const ids = ["run", "fork", "child"];
    for (const id of ids) await engine.signal(id, "go");
    expect(await Promise.all(ids.map((id) => engine.result(id)))).toEqual([
      ["run", "outer"],
      ["fork", "outer"],
      ["child", "inner"],
    ]);
  });

  test("force cancels a run that no code fits", async () => {
    const { world, id } = await parked();
    await world.engine.cancel(id, { force: true });
    await expect(world.engine.result(id)).rejects.toMatchObject({ code: "SEGNO_RUN_CANCELLED" });
  });

  test("a client without a run's code still learns why it failed", async () => {
    class Local extends Error {}
    const failing = flow("failing", () => {
      "use cps";
      step("fail", () => Promise.reject(new Local("declined")));
    });
    const world = await setUp([failing]);
    const id = await world.engine.start(failing);
    await expect(world.engine.result(id)).rejects.toBeInstanceOf(Local);
    const client = await world.open({ flows: [] });
    await expect(client.result(id)).rejects.toMatchObject({ code: "SEGNO_RUN_FAILED", message: "declined" });
  });
}
