import { AsyncLocalStorage } from "node:async_hooks";
import { expect, test } from "vitest";

// It rests on how Node stores a context, so this is the test that a new Node can break.
test("a clean context is empty, even if the module was first imported in a request", async () => {
  const storages = [new AsyncLocalStorage(), new AsyncLocalStorage()];
  const look = () => storages.map((storage) => storage.getStore());
  await storages[0].run("ann", () =>
    storages[1].run(7, async () => {
      const { runClean } = await import("../../../dist/lib/shared/context.js?fresh");
      runClean(() => storages[0].enterWith("changed"));
      expect(runClean(look)).toEqual([undefined, undefined]);
      expect(await runClean(() => Promise.resolve().then(look))).toEqual([undefined, undefined]);
      expect(look()).toEqual(["ann", 7]);
    }),
  );
});
