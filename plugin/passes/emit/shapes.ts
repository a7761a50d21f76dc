// The table that lets a snapshot be shown to fit a unit's functions. See `passes/shape`.
import {
  type CallShape,
  digest,
  type FunctionShape,
  mix,
  type ParameterPath,
  type Target,
  type UnitShape,
  type VariableShape,
} from "../../../runtime/format.js";
import type { Compilation } from "../../compilation.js";
import type { Fn, SavedVariable, Variable } from "../../model.js";
import { needsHome } from "../lift.js";
import type { Callee } from "../shape/calls.js";
import type { Call, Shapes } from "../shape/model.js";
import { hashOfSources } from "../shape/origins.js";
import { pathTo } from "./table.js";

export function shapesOf(cx: Compilation, shapes: Shapes, members: Fn[]): UnitShape {
  const { functions } = cx.portable!;
  const rows = new Map(members.map((fn, i) => [fn, i]));
  const portablePath = (fn: Fn): string =>
    fn.parent!.parent === null ? functions.get(fn)!.label : `${portablePath(fn.parent!)}/${functions.get(fn)!.label}`;
  const targetOf = (callee: Callee): Target[] =>
    Array.isArray(callee) ? [callee] : rows.has(callee) ? [rows.get(callee)! + 1] : [];

  const callShape = ({
    label,
    line,
    identity,
    name,
    place,
    marks,
    cleanups,
    callee,
    given,
    branches,
    isUsed,
    constants,
  }: Call): CallShape => [
    label,
    cx.host.sourceLine(line),
    identity,
    name,
    place,
    marks,
    cleanups,
    (callee && targetOf(callee)[0]) ?? 0,
    given.flatMap(targetOf),
    branches.flatMap((fn) => rows.get(fn) ?? []),
    branches.length === 0 ? [] : [Number(isUsed), ...branches.map((fn) => hashOfSources(shapes.of(fn).results))],
    ...constants,
  ];

  function parameterOf(variable: Variable): ParameterPath | [] {
    const keys = shapes.parameters.get(variable);
    return keys && rows.has(variable.owner)
      ? [rows.get(variable.owner)!, Number(shapes.changed.has(variable)), ...keys]
      : [];
  }

  function functionShape(fn: Fn): FunctionShape {
    const { calls, suspending, others, createdAt, naming } = shapes.of(fn);
    const sites = fn.layout?.sites ?? [];
    const variables = new Map([...fn.captured, ...fn.variables].map((variable) => [variable.name, variable]));

    function variableShape({ name, ranges }: SavedVariable): VariableShape {
      const variable = variables.get(name);
      if (variable === undefined) return [portableLabel(cx, fn.locals.get(name)!), []];
      const origins: number[] = [];
      for (let site = ranges[0]!; site <= ranges.at(-1)!; site++) {
        const time = calls[sites[site - 1]!.call ?? -1]?.time;
        const origin = time === undefined ? undefined : shapes.origins.at(variable, time);
        if (origin !== undefined && origin !== (origins.at(-1) ?? 0)) origins.push(site, origin);
      }
      return ["", parameterOf(variable), ...origins];
    }

    // A call that cannot suspend, and is given nothing that can, has a site that no snapshot waits at.
    const needed = calls.filter(({ name, given }) => name !== 0 || given.length > 0);
    const numbers = new Map(needed.map((call, i) => [call, i + 1]));
    return [
      portablePath(fn) === pathTo(fn) ? "" : portablePath(fn),
      functions.get(fn)!.hash,
      cx.host.sourceLine(fn.node.loc?.start.line ?? 0),
      naming,
      [...(suspending.size > 0 ? suspending : others)],
      needed.map(callShape),
      sites.map(({ call, isRecent }) => 2 * (numbers.get(calls[call ?? -1]!) ?? 0) + Number(isRecent)),
      [
        ...(needsHome(fn) ? [["", []] as VariableShape] : []),
        ...fn.captured.map((variable): VariableShape => [
          "",
          parameterOf(variable),
          0,
          shapes.origins.at(variable, createdAt),
        ]),
      ],
      fn.layout?.variables.map(variableShape) ?? [],
    ];
  }

  const version = digest(cx.compiled.reduce((hash, fn) => mix(hash, functions.get(fn)!.hash), 1));
  return [version, ...members.map(functionShape)];
}

const translations = new WeakMap<Compilation, Map<string, string>>();

/** A temporary's label, which is a role and then that of an expression, as every build has it. It is empty if that is the same. */
function portableLabel(cx: Compilation, label: string): string {
  if (!translations.has(cx)) {
    const pairs = Array.from(
      cx.portable!.descriptions,
      ([node, portable]) => [cx.describe(node).label, portable.label] as const,
    );
    translations.set(cx, new Map(pairs.filter(([written, portable]) => written !== portable)));
  }
  const [, role = "", subject = ""] =
    /^\(((?:items|cursor|position|item|object|keys|key|switch) )?(.*)\)$/s.exec(label) ?? [];
  const portable = translations.get(cx)!.get(subject);
  return portable === undefined ? "" : `(${role}${portable})`;
}
