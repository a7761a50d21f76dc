"use cps";
// The direct path: a pattern that makes no choice becomes a tree of closures. They are compiled, so a user's function
// may suspend inside them.
import { isCps } from "segno";
import { findMembers, isKeyed, keyedRest, MISSING, setRest } from "./data.js";
import { fieldReader, passes, plainTest, valueOf } from "./plain.js";
import { type Layout, restore, type Slots, type Test } from "./slots.js";
import { leastOf } from "./syntax/measure.js";
import type { Node, NodeOf } from "./syntax/nodes.js";
import { variables, withoutDoubleNot } from "./syntax/variables.js";
import { sequenceOf, takesAnything, type View, type ViewNode, viewOf } from "./views.js";

/** A function that is resumed twice must find the slots as it left them. */
function rewinding(see: View["see"]): View["see"] {
  return (value, slots) => {
    const saved = slots.slice();
    const seen = see(value, slots);
    restore(slots, saved);
    return seen;
  };
}

function viewTest(node: ViewNode, layout: Layout): Test {
  const view = viewOf(node, layout);
  const see = isCps("fn" in node ? node.fn : valueOf(node)) ? rewinding(view.see) : view.see;
  const tests = view.patterns.map((pattern) => testFor(pattern, layout));
  return (value, slots) => {
    const seen = see(value, slots);
    if (seen === MISSING) return false;
    for (let i = 0; i < tests.length; i++) if (!tests[i]!(seen, slots)) return false;
    return true;
  };
}

function orTest(node: NodeOf<"or">, layout: Layout): Test {
  const tests = node.patterns.map((pattern) => testFor(pattern, layout));
  const binds = variables(node).length > 0;
  return (value, slots) => {
    const saved = binds ? slots.slice() : null;
    for (let i = 0; i < tests.length; i++) {
      if (tests[i]!(value, slots)) return true;
      if (saved !== null) restore(slots, saved);
    }
    return false;
  };
}

/** Matches the values from `from` up to `to`. */
type RunTest = (values: readonly unknown[], from: number, to: number, slots: Slots) => boolean;

function runTest(node: NodeOf<"repeat">, layout: Layout): RunTest {
  const tests = takesAnything(node) ? [] : node.items.map((item) => testFor(item, layout));
  const count = node.count === null ? passes : testFor(node.count, layout);
  const size = node.items.length;
  return (values, from, to, slots) => {
    if ((to - from) % size !== 0) return false;
    if (tests.length > 0)
      for (let at = from; at < to; at++) if (!tests[(at - from) % size]!(values[at], slots)) return false;
    return count((to - from) / size, slots);
  };
}

function sequenceTest(node: NodeOf<"array" | "list">, layout: Layout): Test {
  const { items, itemsOf, restOf } = sequenceOf(node);
  const runAt = items.findIndex(({ tag }) => tag === "repeat");
  const run = runAt < 0 ? null : runTest(items[runAt] as NodeOf<"repeat">, layout);
  const before = (runAt < 0 ? items : items.slice(0, runAt)).map((item) => testFor(item, layout));
  const after = (runAt < 0 ? [] : items.slice(runAt + 1)).map((item) => testFor(item, layout));
  const rest = node.rest === null ? null : testFor(node.rest, layout);
  const least = leastOf(items);
  const most = run === null && rest === null ? least : Infinity;
  return (value, slots) => {
    const values = itemsOf(value);
    if (values === null || values.length < least || values.length > most) return false;
    for (let i = 0; i < before.length; i++) if (!before[i]!(values[i], slots)) return false;
    if (run === null) return rest === null || rest(restOf(values, least), slots);
    const end = values.length - after.length;
    if (!run(values, runAt, end, slots)) return false;
    for (let i = 0; i < after.length; i++) if (!after[i]!(values[end + i], slots)) return false;
    return true;
  };
}

function keyedTest(node: NodeOf<"object" | "map">, layout: Layout): Test {
  const keys = node.entries.map(({ key }) => valueOf(key));
  const readers = keys.map(fieldReader);
  const tests = node.entries.map(({ value }) => testFor(value, layout));
  const rest = node.rest === null ? null : testFor(node.rest, layout);
  const takesObjects = node.tag === "object";
  return (value, slots) => {
    if (!isKeyed(value) || !(takesObjects || value instanceof Map)) return false;
    for (let i = 0; i < tests.length; i++) if (!tests[i]!(readers[i]!(value), slots)) return false;
    return rest === null || rest(keyedRest(value, keys), slots);
  };
}

function setTest(node: NodeOf<"set">, layout: Layout): Test {
  const wanted = node.items.map(valueOf);
  const rest = node.rest === null ? null : testFor(node.rest, layout);
  return (value, slots) => {
    if (!(value instanceof Set)) return false;
    const taken = findMembers(value, wanted);
    return taken !== null && (rest === null || rest(setRest(value, taken), slots));
  };
}

function withAlias({ as }: { as: Node | null }, layout: Layout, test: Test): Test {
  if (as === null) return test;
  const bind = testFor(as, layout);
  return (value, slots) => bind(value, slots) && test(value, slots);
}

/** `given` must be a node that the plan calls direct. */
export function testFor(given: Node, layout: Layout): Test {
  const node = withoutDoubleNot(given);
  const plain = plainTest(node, layout);
  if (plain !== null) return plain;
  switch (node.tag) {
    case "array":
    case "list":
      return withAlias(node, layout, sequenceTest(node, layout));
    case "object":
    case "map":
      return withAlias(node, layout, keyedTest(node, layout));
    case "set":
      return withAlias(node, layout, setTest(node, layout));
    case "or":
      return orTest(node, layout);
    case "not": {
      const test = testFor(node.pattern, layout);
      return (value, slots) => {
        const saved = slots.slice();
        const fits = test(value, slots);
        restore(slots, saved);
        return !fits;
      };
    }
    default:
      return viewTest(node as ViewNode, layout);
  }
}
