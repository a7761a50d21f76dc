// Finds the variables that each suspension point still needs, and gives them slots in its frame.
// A frame holds nothing else, so a dead value is neither kept alive nor written to a snapshot.
import type * as t from "@babel/types";
import { GUARDED } from "../../../runtime/format.js";
import { unreachable } from "../../ast/walk.js";
import type { Compilation } from "../../compilation.js";
import { eachStep, type Step } from "../../ir.js";
import type { Fn, FrameLayout, SavedVariable, Site } from "../../model.js";
import { type Effects, effectsOf } from "./effects.js";

/** Past this many slots at the average site, all sites share one list of variables. */
const WIDEST_AVERAGE = 12;

export function liveness(cx: Compilation): void {
  for (const fn of cx.compiled) {
    const sites: Site[] = [];
    eachStep(fn.steps, (step) => {
      if (step.kind === "call") step.site.point = 2 * sites.push(step.site) + (step.site.isGuarded ? GUARDED : 0);
    });
    if (sites.length > 0) fn.layout = layOut(sites, liveRanges(fn, sites, solve(fn)));
  }
}

/** A backward walk, repeated until the sets at the heads of loops stop growing. */
function solve(fn: Fn): Map<Site, bigint> {
  const bits = new Map([...fn.locals.keys()].map((name, i) => [name, 1n << BigInt(i)]));
  const cache = new Map<t.Node, Effects>();
  const atSite = new Map<Site, bigint>();
  const atLoopHead = new Map<Step, bigint>();
  const afterLabel = new Map<string, bigint>();
  /** What is needed if an exception is thrown here. */
  let onThrow = 0n;
  let grew = true;

  function beforeNode(node: t.Node, after: bigint): bigint {
    if (!cache.has(node)) cache.set(node, effectsOf(node, bits, afterLabel));
    const { reads, assigns, breaks } = cache.get(node)!;
    let live = reads | (after & ~assigns) | onThrow;
    for (const [label, assigned] of breaks) live |= (afterLabel.get(label) ?? 0n) & ~assigned;
    return live;
  }

  const beforeAll = (steps: Step[], after: bigint): bigint =>
    steps.reduceRight((live, step) => before(step, live), after);

  function before(step: Step, after: bigint): bigint {
    if ("label" in step) afterLabel.set(step.label, after);
    switch (step.kind) {
      case "plain":
        return beforeNode(step.node, after);
      case "call": {
        const saved = (after & ~(bits.get(step.target ?? "") ?? 0n)) | onThrow;
        atSite.set(step.site, saved);
        return beforeNode(step.expression, saved);
      }
      case "if":
        return beforeNode(step.test, beforeAll(step.consequent, after) | beforeAll(step.alternate, after));
      case "block":
        return beforeAll(step.body, after);
      case "loop": {
        const known = atLoopHead.get(step) ?? 0n;
        const head = beforeAll(step.body, known);
        grew ||= head !== known;
        atLoopHead.set(step, head);
        return head;
      }
      case "switch": {
        let fallen = after;
        let entered = step.cases.some(({ test }) => test === null) ? 0n : after;
        for (const { test, body } of step.cases.toReversed()) {
          fallen = beforeAll(body, fallen);
          entered |= fallen | (test === null ? 0n : beforeNode(test, 0n));
        }
        return beforeNode(step.discriminant, entered);
      }
      case "try": {
        const outer = onThrow;
        onThrow =
          (step.recover.reduceRight((live, node) => beforeNode(node, live), after) & ~bits.get(step.error)!) | outer;
        const live = beforeAll(step.body, after | onThrow);
        onThrow = outer;
        return live;
      }
      default:
        return unreachable(step);
    }
  }

  while (grew) {
    grew = false;
    beforeAll(fn.steps, 0n);
  }
  return atSite;
}

/** Looks only at what changes from one site to the next, so the work does not grow with sites times variables. */
function liveRanges(fn: Fn, sites: Site[], atSite: Map<Site, bigint>): SavedVariable[] {
  const names = [...fn.locals.keys()];
  const variables = new Map<number, SavedVariable>();
  let previous = 0n;
  for (let site = 1; site <= sites.length + 1; site++) {
    const live = site > sites.length ? 0n : atSite.get(sites[site - 1]!)!;
    for (const bit of bitsIn(live ^ previous)) {
      if (!variables.has(bit)) variables.set(bit, { name: names[bit]!, slot: 0, ranges: [] });
      const { ranges } = variables.get(bit)!;
      ranges.push(ranges.length % 2 === 0 ? site : site - 1);
    }
    previous = live;
  }
  return [...variables.values()];
}

function bitsIn(set: bigint): number[] {
  const digits = set.toString(16);
  const found: number[] = [];
  for (const { 0: digit, index } of digits.matchAll(/[^0]/g)) {
    for (let bit = 3; bit >= 0; bit--)
      if (parseInt(digit, 16) & (1 << bit)) found.push(4 * (digits.length - 1 - index) + bit);
  }
  return found.reverse();
}

/** Variables whose lives do not overlap share a slot. They come in the order in which they are first live. */
function layOut(sites: Site[], variables: SavedVariable[]): FrameLayout {
  const busyUntil: number[] = [];
  let occupied = 0;
  for (const variable of variables) {
    const [first, last] = [variable.ranges[0]!, variable.ranges.at(-1)!];
    const free = busyUntil.findIndex((until) => until < first);
    variable.slot = free < 0 ? busyUntil.length : free;
    busyUntil[variable.slot] = last;
    occupied += last - first + 1;
  }
  if (occupied > WIDEST_AVERAGE * sites.length && sites.length > 2) {
    variables.forEach((variable, slot) => (variable.slot = slot));
    return { sites, variables, slots: variables.length, isShared: true };
  }
  for (const { name, slot, ranges } of variables) {
    for (let i = 0; i < ranges.length; i += 2) {
      for (const { saved } of sites.slice(ranges[i]! - 1, ranges[i + 1])) {
        while (saved.length <= slot) saved.push(null);
        saved[slot] = name;
      }
    }
  }
  return { sites, variables, slots: busyUntil.length, isShared: false };
}
