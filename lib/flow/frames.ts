// The library's only frames that a snapshot can hold. This file's path, the names of its functions and variables, and
// their waiting calls are part of the stored format: test/durability/fixtures holds runs that wait in each.
import { abort, deferCancel, promptTag, reset, shift } from "segno";
import {
  accept,
  branchAt,
  closed,
  type Group,
  isOver,
  nextBranch,
  paused,
  requestsOf,
  resultOf,
  running,
} from "./branches.js";
import { OUTSIDE_FLOW } from "./errors.js";
import { type Delivery, operatorOf, type Outcome, type Request, retire, Suspension } from "./requests.js";

const TAG = promptTag("flow", OUTSIDE_FLOW);

/** Runs `body` as a flow or a branch. It gives the result, or a `Suspension`. Only tail calls lead to the body. */
export function enter<Input>(body: (input: Input) => unknown, input: Input): unknown {
  "use cps";
  return reset(() => body(input), TAG);
}

/** Leaves the flow, or its innermost branch, past every `catch`. */
export const bailOut = (): never => abort(undefined, TAG, { isCancel: true });

/** Suspends the flow, or its innermost branch, until `request` is answered. */
export function ask<T>(request: Request): T {
  "use cps";
  const delivery = shift<Delivery>((k) => new Suspension(k, [request]), TAG, operatorOf(request));
  if (delivery === "cancel" && deferCancel(undefined, TAG)) return ask(request);
  retire(request);
  if (delivery === "cancel") return abort(undefined, TAG, { isCancel: true });
  if ("error" in delivery.outcome) throw delivery.outcome.error;
  return delivery.outcome.value as T;
}

/**
 * Runs branches by turns, each inside a prompt of its own, and asks for all that they ask for. They run on this stack,
 * so they see the handlers and bindings around it. No branch outlives the call, however it is left.
 */
export function join<T>(start: Group): T {
  "use cps";
  // A closure shares this variable, so an escape inside one branch leaves the others' progress alone, while a search
  // that comes back to a choice rewinds it.
  let group = start;

  function drive(): void {
    while (!isOver(group)) {
      const index = nextBranch(group);
      if (index < 0) {
        const delivery = shift<Delivery>((k) => new Suspension(k, requestsOf(group)), TAG, group.kind);
        group =
          delivery === "cancel" && deferCancel(undefined, TAG)
            ? { ...group, isDeferred: true }
            : accept(group, delivery);
        continue;
      }
      const { body, k, delivery } = branchAt(group, index);
      group = running(group, index);
      let outcome: Outcome;
      try {
        outcome = { value: body ? enter(body, undefined) : k!(delivery!) };
      } catch (error) {
        outcome = { error };
      }
      group = paused(group, index, outcome);
    }
  }

  try {
    drive();
  } finally {
    group = closed(group);
    drive();
    if (group.isCancelled) passOnCancellation(group);
    // If the cancellation waits for this very block, a branch's error must travel with it.
    if (group.isDeferred) resultOf(group);
  }
  return resultOf(group) as T;
}

/** If a branch failed, its error travels with the cancellation, where no `catch` can take it. */
function passOnCancellation(group: Group): void {
  "use cps";
  try {
    abort(undefined, TAG, { isCancel: true });
  } finally {
    resultOf(group);
  }
}
