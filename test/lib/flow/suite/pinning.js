// Which deployment a run goes to. Each release here signs its steps, and fits only runs whose client it has.
import { Socket } from "node:net";
import { flow, step, waitFor } from "segno/flow";
import { expect, test } from "vitest";
import { eventually } from "../support.js";

function release(sign, client) {
  const body = () => {
    "use cps";
    const [held, signatures] = [client, []];
    while (waitFor("next") !== "end") signatures.push(step("sign", sign));
    return held && signatures;
  };
  return flow("service", body);
}

const SIGNERS = { v1: () => "v1", v2: () => "v2", v3: () => "v3" };

/** Within a release, `sign` is stored by name, so it is the signer of the engine that runs it. */
const releaseOf = (name, fits = true) => release(SIGNERS[name].bind(), fits ? new Socket() : undefined);

export function pinning(setUp) {
  /** `world.engine` is a client, with no sweep to help the workers. */
  async function fleet() {
    const service = releaseOf("v1");
    const world = await setUp([service], { concurrency: 0, lease: 3_600_000 });
    const deploy = (name, fits) => world.open({ flows: [releaseOf(name, fits)], deployment: name, concurrency: 10 });
    async function sign(id) {
      const { length } = await world.engine.history(id);
      await world.engine.signal(id, "next");
      await eventually(async () => expect((await world.engine.history(id)).length).toBe(length + 2));
      await world.rests(id);
    }
    async function start() {
      const id = await world.engine.start(service);
      await world.rests(id);
      return id;
    }
    const end = async (id) => (await world.engine.signal(id, "next", "end"), world.engine.result(id));
    return { world, deploy, start, sign, end };
  }

  test("a run does not go back to an older deployment until the newer ones have gone", async () => {
    const { deploy, start, sign, end } = await fleet();
    await (await deploy("v1")).close();
    const second = await deploy("v2");
    const id = await start();
    await deploy("v1");
    for (let i = 0; i < 3; i++) await sign(id);
    const third = await deploy("v3");
    await second.close();
    for (let i = 0; i < 3; i++) await sign(id);
    await third.close();
    await sign(id);
    expect(await end(id)).toEqual(["v2", "v2", "v2", "v3", "v3", "v3", "v1"]);
  });

  test("a newer deployment that lacks the flow, or is a client, holds nothing back", async () => {
    const { world, deploy, start, sign, end } = await fleet();
    await deploy("v1");
    const second = await deploy("v2");
    const id = await second.start(releaseOf("v2"));
    await world.rests(id);
    await world.open({ deployment: "v3", concurrency: 10, flows: [flow("other", releaseOf("v3").body)] });
    await world.open({ deployment: "v4" });
    await second.close();
    await sign(id);
    expect([await end(id), await end(await start())]).toEqual([["v1"], []]);
  });

  test("a run that does not fit is left to an engine that it fits, and parked only once there is none", async () => {
    const { world, deploy, start, sign, end } = await fleet();
    const first = await deploy("v1");
    const [id, other] = [await start(), await start()];
    await first.close();
    await deploy("v2", false);
    await deploy("v3", false);
    const again = await deploy("v1");
    for (let i = 0; i < 4; i++) await sign(id);
    expect([await end(id), world.errors]).toEqual([["v1", "v1", "v1", "v1"], []]);

    await again.close();
    await expect(end(other)).rejects.toMatchObject({ code: "SEGNO_RUN_PARKED" });
    await eventually(() => expect(world.errors).toMatchObject([{ code: "SEGNO_RUN_PARKED" }]));
    await deploy("v1");
    expect(await world.engine.result(other)).toEqual([]);
  });

  test("a run that only older code fits stays parked until the newer code has gone", async () => {
    const { world, deploy, start, end } = await fleet();
    await (await deploy("v1")).close();
    const second = await deploy("v2");
    const id = await start();
    const third = await deploy("v3", false);
    await deploy("v1");
    await second.close();
    await expect(end(id)).rejects.toMatchObject({ code: "SEGNO_RUN_PARKED" });
    await third.close();
    expect(await world.engine.result(id)).toEqual([]);
  });
}
