// What a conversation holds across a call, with no registration.
import { call } from "segno/web";
import { expect, test } from "vitest";
import { appOf, question, sample, Tab } from "./support.js";

const PLANS = [{ id: "basic" }, { id: "pro" }];

function make(deps) {
  return sample({
    flow() {
      "use cps";
      const [{ outbox }, plan, url] = [deps, PLANS[1], new URL("https://a.invalid/")];
      url.searchParams.append("to", call(question, { text: "Who?" }));
      outbox.sent.push(`${PLANS.indexOf(plan)} ${url.search}`);
      call(question, { text: "More?" });
    },
  });
}

function makeMarked(deps) {
  "use cps";
  return sample({
    flow() {
      const [{ outbox }, plan, url] = [deps, PLANS[1], new URL("https://a.invalid/")];
      url.searchParams.append("to", call(question, { text: "Who?" }));
      outbox.sent.push(`${PLANS.indexOf(plan)} ${url.search}`);
      call(question, { text: "More?" });
    },
  });
}

test.each([make, makeMarked])(
  "a dependency, a list's entry and a URL are right after the back button: %#",
  async (factory) => {
    const deps = { outbox: { sent: [] } };
    const app = await appOf({ pages: { "/": factory(deps) } });
    const tab = await Tab.open(app);
    await tab.fire("ok", "ann");
    await tab.go(0);
    await tab.fire("ok", "bob");
    expect([app.errors, deps.outbox.sent]).toEqual([[], ["1 ?to=ann", "1 ?to=bob"]]);
  },
);
