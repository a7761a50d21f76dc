// What a call may run. The functions that it is known to call count as part of it, and so does the constant data that
// may give steps their names. So a step is seen to move even if it moves into a helper or a list.
import { type CallShape, INDEXED } from "../../format.js";
import { dataMarkOf } from "../names/marks.js";
import type { CallPlace } from "../options.js";
import type { Definition } from "./definitions.js";
import { digitsOf, nameFor } from "./likeness.js";
import { moduleOf } from "./modules.js";
import { constantAt, resolveTarget } from "./targets.js";

/** Whether the call with this label has a string for its first argument. */
export const hasName = (label: string): boolean => /^[^(]*\("/.test(label);

/** The conditions of one call, with the values of their constants. */
export interface Guard {
  readonly call: CallShape;
  readonly text: string;
}

export interface Reach {
  /** By their names. */
  readonly calls: Map<string, CallPlace>;
  /** For each named call, the conditions on the way to it. */
  readonly guards: Map<string, Guard[]>;
  /** Each goes by the name that a step would have which was called after it. */
  readonly items: Map<string, [place: CallPlace, isIterated: boolean]>;
  /** The collections that it takes steps for, and those that it reads by position, under their names. */
  readonly tables: Map<string, unknown>;
  readonly indexed: Set<string>;
  readonly functions: Set<Definition>;
}

const placeIn = ({ unit, path }: Definition, call: string, line: number): CallPlace => ({
  module: moduleOf(unit),
  function: path,
  call,
  line,
});

function guardOf(owner: Definition, call: CallShape): Guard[] {
  const values = (call.slice(11) as string[][]).map((path) => {
    const { value } = constantAt(owner, path) ?? {};
    // Any other object may well be state.
    return Object(value) !== value || Array.isArray(value) ? dataMarkOf(value) : "";
  });
  return call[5][1] === 0 && values.length === 0 ? [] : [{ call, text: `${call[5][1]} ${values.join()}` }];
}

export function reachOf(owner: Definition, calls: readonly CallShape[]): Reach {
  const reach: Reach = {
    calls: new Map(),
    guards: new Map(),
    items: new Map(),
    tables: new Map(),
    indexed: new Set(),
    functions: new Set(),
  };
  const suspending = new Map<Definition, boolean>();

  /** Gives whether the call may suspend. One whose callee is unknown counts only where it is the function's own. */
  function add(inside: Definition, call: CallShape, outerGuard: Guard[]): boolean {
    const [label, line, identity, name, , , , callee, given] = call;
    const guard = [...outerGuard, ...guardOf(inside, call)];
    function enter(found: Definition | boolean): boolean {
      if (typeof found === "boolean") return found;
      if (!suspending.has(found)) {
        reach.functions.add(found);
        suspending.set(found, false).set(found, found.calls.filter((inner) => add(found, inner, guard)).length > 0);
      }
      return suspending.get(found)!;
    }

    const targets = given.flatMap((target) => resolveTarget(inside, target)).filter((found) => found !== true);
    const passesOn = targets.filter(enter).length > 0;
    const suspends = name !== 0 && (callee === 0 || resolveTarget(inside, callee).filter(enter).length > 0);
    if (suspends && (callee !== 0 || calls.includes(call))) {
      reach.calls.set(digitsOf(name), placeIn(inside, label, line));
      if (guard.length > 0 && hasName(label)) reach.guards.set(digitsOf(name), guard);
    }

    const namesSteps = suspends || passesOn;
    const isRead = namesSteps || (label === "" && identity === INDEXED);
    for (const constant of isRead ? given.flatMap((target) => constantAt(inside, target) ?? []) : []) {
      if (!namesSteps) reach.indexed.add(constant.name);
      else if (constant.isIterated) reach.tables.set(constant.name, constant.value);
      for (const item of namesSteps ? constant.items : []) {
        const text = JSON.stringify(item.name);
        // A lone string may be a secret, and this is for messages.
        const shown = typeof constant.value === "string" ? `the value of ${constant.name}` : `the item ${text}`;
        if (item.name !== "")
          reach.items.set(nameFor(`step(${text})`), [placeIn(inside, shown, line), constant.isIterated]);
        item.functions.forEach(enter);
      }
    }
    return namesSteps;
  }

  for (const call of calls) add(owner, call, []);
  return reach;
}

/** Whether a function may be called again by what it calls. */
export function mayRecur(definition: Definition): boolean {
  const { functions, calls } = reachOf(definition, definition.calls);
  return functions.has(definition) || [...calls.values()].some(({ call }) => /\.body\(/.test(call));
}
