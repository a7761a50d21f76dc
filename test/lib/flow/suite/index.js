// One suite for every store.
import { describe } from "vitest";
import { harness } from "../support.js";
import { branches } from "./branches.js";
import { cancelling } from "./cancelling.js";
import { children } from "./children.js";
import { contexts } from "./contexts.js";
import { control } from "./control.js";
import { deploys } from "./deploys.js";
import { large } from "./large.js";
import { pinning } from "./pinning.js";
import { runs } from "./runs.js";
import { steps } from "./steps.js";
import { undelivered } from "./undelivered.js";
import { waits } from "./waits.js";

export function testStore(createStore) {
  for (const part of [
    steps,
    waits,
    branches,
    children,
    cancelling,
    runs,
    deploys,
    pinning,
    control,
    contexts,
    large,
    undelivered,
  ])
    describe(part.name, () => part(harness(createStore)));
}
