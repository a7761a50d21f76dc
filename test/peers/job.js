// `job.js begin|finish DRIVER PLACE`: a flow and a conversation, each across a kill.
import assert from "node:assert/strict";
import { writeSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { flow, openEngine, step, waitFor } from "segno/flow";
import { postgresStore } from "segno/store/postgres";
import { sqliteStore } from "segno/store/sqlite";
import { component, confirm, createApp, inform } from "segno/web";

const [phase, driver, place] = process.argv.slice(2);

const order = flow("order", (item) => {
  "use cps";
  const packed = step("pack", () => `${item}, packed in ${phase}`);
  return `${packed}, by ${waitFor("courier")}`;
});

const question = component({
  name: "question",
  flow() {
    "use cps";
    inform(confirm("Go on?") ? "Gone on" : "Stopped");
  },
});

const store = driver === "pg" ? postgresStore(place) : sqliteStore(place, { driver });
const engine = await openEngine({ flows: [order], store });
const app = await createApp({ pages: { "/": question }, store });
const { url } = await app.listen({ port: 0 });

async function request(query, method) {
  const headers = { cookie: `segno_owner=${"o".repeat(22)}` };
  return (await fetch(new URL(query, url), { method, headers })).text();
}

if (phase === "begin") {
  await engine.start(order, "tea", { id: "order" });
  while ((await engine.status("order")).status !== "waiting") await delay(10);
  assert.match(await request("/"), /Go on\?/);
  writeSync(1, "begun\n");
  process.kill(process.pid, "SIGKILL");
}

await engine.signal("order", "courier", "bicycle");
assert.equal(await engine.result("order"), "tea, packed in begin, by bicycle");
const [{ id }] = await app.conversations();
await request(`/?segno=${id}&on=sg2.yes`, "POST");
assert.match(await request(`/?segno=${id}`), /Gone on/);
await Promise.all([engine.close(), app.close()]);
console.log("finished");
