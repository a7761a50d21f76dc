"use cps";
// The search path. A solver reads like a matcher that always guesses right: where a pattern could fit in several
// ways it calls `amb`, and where it does not fit it fails. It never changes the slots that it gets, so each choice
// point keeps its own under any strategy.
import { ensure, fail } from "../amb/backtracking.js";
import { amb, between } from "../amb/choices.js";
import { not, once } from "../amb/cut.js";
import { entriesOf, findMembers, isKeyed, keyedRest, lookUp, MISSING, setRest } from "./data.js";
import { testFor } from "./direct.js";
import { descend, type Path } from "./path.js";
import type { Plan } from "./plan.js";
import { type Slots, UNBOUND } from "./slots.js";
import { replaceAt, Subtrees } from "./subtrees.js";
import { leastOf } from "./syntax/measure.js";
import { isConstant, type Node, type NodeOf } from "./syntax/nodes.js";
import { withoutDoubleNot } from "./syntax/variables.js";
import { type Sequence, sequenceOf, takesAnything, type ViewNode, viewOf } from "./views.js";

/** Gives the slots of one solution, in each branch of the search that it runs in. */
export type Solver = (value: unknown, slots: Slots, path: Path) => Slots;

const STOP_THEN_GO_ON = [false, true];

const unchanged: Solver = (_, slots) => slots;

export function solverFor(root: Node, plan: Plan): Solver {
  const { layout } = plan;
  const named = new Map<string, Solver>();

  function direct(node: Node): Solver {
    const test = testFor(node, layout);
    return (value, slots) => {
      const next = slots.slice();
      ensure(test(value, next));
      // A user's function that is resumed again will write to `next` again.
      return plan.hasCalls ? next.slice() : next;
    };
  }

  /** Matches a repeat from `from` on, shortest first. It may go as far as `to`, and the last run of a sequence must. */
  function run(node: NodeOf<"repeat">, isLastRun: boolean) {
    const group = takesAnything(node) ? null : node.items.map(solver);
    const count = solver(node.count);
    const size = node.items.length;
    return (values: readonly unknown[], from: number, to: number, slots: Slots, path: Path) => {
      const most = Math.floor((to - from) / size);
      if (isLastRun) ensure(from + most * size === to);
      const least = isLastRun ? most : node.min;
      let rounds = 0;
      if (group === null) rounds = isLastRun ? most : between(least, most);
      else {
        for (; rounds < least || (rounds < most && amb(STOP_THEN_GO_ON)); rounds++) {
          for (let i = 0; i < size; i++) slots = group[i]!(values[from + rounds * size + i], slots, path);
        }
      }
      return { end: from + rounds * size, slots: count(rounds, slots, path) };
    };
  }

  function sequence({ items, rest, itemsOf, restOf }: Sequence): Solver {
    const lastRun = rest === null ? items.findLastIndex(({ tag }) => tag === "repeat") : items.length;
    const parts = items.map((item, i) =>
      item.tag === "repeat"
        ? { run: run(item, i === lastRun), reserved: leastOf(items.slice(i + 1)) }
        : { one: solver(item) },
    );
    const remainder = solver(rest);
    const least = leastOf(items);
    return (value, slots, path) => {
      const values = itemsOf(value);
      ensure(values !== null && (lastRun < 0 ? values.length === least : values.length >= least));
      let at = 0;
      for (let i = 0; i < parts.length; i++) {
        const part = parts[i]!;
        if (part.one !== undefined) slots = part.one(values[at++], slots, path);
        else ({ end: at, slots } = part.run(values, at, values.length - part.reserved, slots, path));
      }
      return rest === null ? slots : remainder(restOf(values, at), slots, path);
    };
  }

  function keyed(node: NodeOf<"object" | "map">): Solver {
    const constants = node.entries.flatMap(({ key }) => (isConstant(key) ? [key.value] : []));
    const entries = node.entries.map(({ key, value }) => ({ node: key, key: solver(key), value: solver(value) }));
    const remainder = solver(node.rest);
    const known = (key: Node, slots: Slots): unknown =>
      isConstant(key) ? key.value : key.tag === "logic" ? slots[layout.slotOf(key)] : UNBOUND;
    return (value, slots, path) => {
      ensure(isKeyed(value) && (node.tag === "object" || value instanceof Map));
      let taken = constants;
      for (const entry of entries) {
        const key = known(entry.node, slots);
        const pair = key === UNBOUND ? amb(entriesOf(value, taken)) : [key, lookUp(value, key)];
        if (key === UNBOUND) slots = entry.key(pair[0], slots, path);
        slots = entry.value(pair[1], slots, path);
        if (!isConstant(entry.node)) taken = [...taken, pair[0]];
      }
      return node.rest === null ? slots : remainder(keyedRest(value, taken), slots, path);
    };
  }

  function set(node: NodeOf<"set">): Solver {
    const constants = node.items.flatMap((item) => (isConstant(item) ? [item.value] : []));
    const others = node.items.filter((item) => !isConstant(item)).map(solver);
    const remainder = solver(node.rest);
    return (value, slots, path) => {
      ensure(value instanceof Set && value.size >= node.items.length);
      let taken = findMembers(value, constants) ?? fail();
      for (const other of others) {
        const member = amb(setRest(value, taken));
        slots = other(member, slots, path);
        taken = [...taken, member];
      }
      return node.rest === null ? slots : remainder(setRest(value, taken), slots, path);
    };
  }

  function subtree(node: NodeOf<"subtree">): Solver {
    const [context, inner] = [solver(node.context), solver(node.pattern)];
    return (value, slots, path) => {
      const place = amb(new Subtrees(value));
      if (node.context !== null) slots = context((other: unknown) => replaceAt(place, other), slots, path);
      return inner(place.value, slots, path);
    };
  }

  function view(node: ViewNode): Solver {
    const { see, patterns } = viewOf(node, layout);
    const solvers = patterns.map(solver);
    return (value, slots, path) => {
      const seen = see(value, slots);
      ensure(seen !== MISSING);
      for (let i = 0; i < solvers.length; i++) slots = solvers[i]!(seen, slots, path);
      return slots;
    };
  }

  function withAlias({ as }: { as: Node | null }, inner: Solver): Solver {
    const bind = solver(as);
    return as === null ? inner : (value, slots, path) => inner(value, bind(value, slots, path), path);
  }

  function solver(given: Node | null): Solver {
    if (given === null || given.tag === "wildcard") return unchanged;
    if (plan.isDirect(given)) return direct(given);
    const node = withoutDoubleNot(given);
    switch (node.tag) {
      case "array":
      case "list":
        return withAlias(node, sequence(sequenceOf(node)));
      case "scan":
        return sequence(sequenceOf(node));
      case "object":
      case "map":
        return withAlias(node, keyed(node));
      case "set":
        return withAlias(node, set(node));
      case "subtree":
        return subtree(node);
      case "or": {
        const branches = node.patterns.map(solver);
        const any: Solver = (value, slots, path) => amb(branches)(value, slots, path);
        return plan.canCommit(node) ? (value, slots, path) => once(() => any(value, slots, path)) : any;
      }
      case "not": {
        const inner = solver(node.pattern);
        return (value, slots, path) => not(() => inner(value, slots, path)) && slots;
      }
      case "reference":
        return (value, slots, path) =>
          named.get(node.name)!(value, slots, descend(path, node.name, value, "A named pattern"));
      default:
        return view(node as ViewNode);
    }
  }

  for (const [name, definition] of plan.definitions) named.set(name, solver(definition));
  return solver(root);
}
